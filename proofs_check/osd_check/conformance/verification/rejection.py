"""Why a stated phase follows from none of the states that the earlier phases can leave."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from msgspec import structs

from osd.record import Phase
from osd_check.conformance.verification.phases import PhaseSearch
from osd_check.conformance.verification.stated import Stated
from osd_check.conformance.verification.steering import State
from osd_check.conformance.verification.verdict import Mismatch, furthest, listed
from osd_check.system.budget import Budget

_DETAIL = {
    "theta": "trigger",
    "server": "trigger",
    "major_edge": "trigger",
    "key_edges": "key-edges",
    "forwarding": "calls",
    "moves": "moves",
}
"""The optional fields of a phase, and their rules."""


def why_not(states: Sequence[State], stated: Stated, steps: Budget) -> tuple[State, Mismatch]:
    """The state that comes closest, and its mismatch. Detail is put back until nothing fits."""
    if longer := PhaseSearch(states[0], stated, steps.anew(), "some").longer_edge():
        return states[0], longer
    stages = _stages(stated)
    _, _, bare = next(stages)
    searches = {state: PhaseSearch(state, bare, steps.anew(), "some") for state in states}
    if (fit := _first_fit(searches)) is None:
        failed = {m: state for state, search in searches.items() for m in search.mismatches}
        mismatch = furthest(failed)
        return failed[mismatch], mismatch
    for name, rule, stage in stages:
        state, phase = fit
        fit = _first_fit({s: PhaseSearch(s, stage, steps.anew(), "some") for s in states})
        if fit is None:
            message = f"{name} fits no legal phase that has the fields checked before it"
            return state, Mismatch(rule, message, f"for example {_detail(rule, phase)}")
    raise AssertionError("a phase was rejected, but every field of it fits")


def _stages(stated: Stated) -> Iterator[tuple[str, str, Stated]]:
    fields = structs.replace(stated.fields, **dict.fromkeys(_DETAIL))
    yield "", "", replace(stated, fields=fields, real_visits={})
    for name, rule in _DETAIL.items():
        if (value := getattr(stated.fields, name)) is not None:
            fields = structs.replace(fields, **{name: value})
            yield f"`{name}`", rule, replace(stated, fields=fields, real_visits={})
    yield "`moves` of the whole trace", "moves", stated


def _first_fit(searches: dict[State, PhaseSearch]) -> tuple[State, Phase] | None:
    found = ((state, phase) for state, search in searches.items() for phase in search.matches())
    return next(found, None)


def _detail(rule: str, phase: Phase) -> str:
    service = phase.service
    if rule == "trigger":
        return (
            f"theta {phase.moment.theta}, server {phase.server}, "
            f"major edge {service.major} of length {service.major.length}"
        )
    if rule == "key-edges":
        return listed(service.key_edges)
    if rule == "calls":
        return listed(
            f"{call.edge} until {call.forecast.moment or 'the end of time'} with critical "
            f"{listed(sorted(call.forecast.critical))}, G {listed(call.g)} and H {listed(call.h)}"
            for call in service.calls()
        )
    return listed((f"server {server} to {to}" for server, to in service.stops()), most=16)


def summary(phase: Phase) -> str:
    """The required fields of `phase`, in words."""
    return (
        f"at time {phase.moment.time} serve {listed(sorted(phase.served))}, "
        f"move {phase.service.distance} and end at {listed(phase.service.servers)}"
    )
