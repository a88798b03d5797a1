"""The format `osd-trace/1`: its declarations, and the trace of a run.

A field with a default is optional detail. A trace may have further fields, which are ignored.
"""

from collections.abc import Iterable
from typing import Literal, TypeAlias

from msgspec import Struct

from osd import limits
from osd.algorithm import run
from osd.contracts import require, slow_ensure
from osd.exact import Rational, total
from osd.formats import json_text
from osd.formats.instance_json import TreeRows
from osd.forwarding import Forwarding, Reading
from osd.instance import Instance
from osd.lazy.solo import solo_run, suits_solo
from osd.record import Phase, Run
from osd.schedule import Cost, Move, delay_cost, price
from osd.tree import Edge, Position

Place: TypeAlias = str | tuple[str, Rational]


class TraceEdge(Struct, frozen=True):
    """An edge by its lower vertex, as the server crosses it. A segment has a shorter length."""

    edge: str
    direction: Literal["down", "up"]
    length: Rational


class TraceCall(Struct, frozen=True):
    """One call of Time-Forwarding. `until` is a moment [t, θ], or null for the end of time."""

    edge: TraceEdge
    until: tuple[Rational, Rational] | None
    critical: list[str]
    G: list[TraceEdge]
    H: list[TraceEdge]


class TraceMove(Struct, frozen=True):
    """At `time`, `server` goes by a shortest route to a vertex, or to [vertex, height] above it."""

    time: Rational
    server: int
    to: Place


class TracePhase(Struct, frozen=True, omit_defaults=True):
    """A serving phase: the set of requests served, the distance moved, and where servers end."""

    time: Rational
    served: list[str]
    service: Rational
    servers: list[Place]
    theta: Rational | None = None
    server: int | None = None
    major_edge: TraceEdge | None = None
    key_edges: list[TraceEdge] | None = None
    forwarding: list[TraceCall] | None = None
    moves: list[TraceMove] | None = None


class TraceCost(Struct, frozen=True):
    service: Rational
    delay: Rational
    total: Rational


class Trace(Struct, frozen=True, omit_defaults=True):
    """A run. For a general metric the phases are on `tree`; the rest is the real servers'."""

    format: Literal["osd-trace/1"]
    reading: Reading
    phases: list[TracePhase]
    served_at: dict[str, Rational | None]
    cost: TraceCost
    cost_on_given_lengths: TraceCost | None = None
    seed: int | None = None
    tree: TreeRows | None = None
    leaves: dict[str, str] | None = None
    cost_on_tree: TraceCost | None = None
    moves: list[TraceMove] | None = None


def read_trace(text: str) -> Trace:
    """The trace in this JSON text."""
    return json_text.convert(json_text.parse(text), Trace, digits=limits.TRACE_DIGITS)


def write_trace(trace: Trace) -> str:
    """The JSON text of `trace`."""
    return json_text.page(trace)


def trace_of(run: Run, *, detail: bool = True) -> Trace:
    """The trace of `run`. Without `detail`, its phases have only the required fields."""
    embedded = run.embedded
    given = price(run.instance, run.schedule, given_lengths=True) if run.tree.given else None
    return Trace(
        "osd-trace/1",
        run.reading,
        [_phase(phase, detail) for phase in run.phases],
        dict(run.served_at),
        trace_cost(run.cost),
        cost_on_given_lengths=trace_cost(given) if given else None,
        seed=embedded.seed if embedded else None,
        tree=list(run.tree.rows) if embedded else None,
        leaves=dict(embedded.leaf_of) if embedded else None,
        cost_on_tree=trace_cost(embedded.run.cost) if embedded else None,
        moves=trace_moves(embedded.schedule) if embedded else None,
    )


@require(lambda instance: suits_solo(instance))
@slow_ensure(
    lambda instance, reading, result: result == trace_of(run(instance, reading), detail=False)
)
def solo_trace(instance: Instance, reading: Reading) -> Trace:
    """The trace without detail, by the short loop of `osd.lazy.solo`."""
    outcomes, served_at = solo_run(instance, reading)
    phases = [TracePhase(x.time, sorted(x.served), x.distance, [x.end]) for x in outcomes]
    cost = Cost(total([x.distance for x in outcomes]), delay_cost(instance.requests, served_at))
    return Trace("osd-trace/1", reading, phases, served_at, trace_cost(cost))


def _phase(phase: Phase, detail: bool) -> TracePhase:
    service = phase.service
    servers = [place_of(server) for server in service.servers]
    required = phase.moment.time, sorted(phase.served), service.distance, servers
    if not detail:
        return TracePhase(*required)
    return TracePhase(
        *required,
        theta=phase.moment.theta,
        server=phase.server,
        major_edge=trace_edge(service.major),
        key_edges=[trace_edge(e) for e in service.key_edges],
        forwarding=[_call(call) for call in service.calls()],
        moves=trace_moves(phase.moves()),
    )


def _call(call: Forwarding) -> TraceCall:
    moment = call.forecast.moment
    return TraceCall(
        trace_edge(call.edge),
        (moment.time, moment.theta) if moment else None,
        sorted(call.forecast.critical),
        [trace_edge(e) for e in call.g],
        [trace_edge(e) for e in call.h],
    )


def trace_edge(e: Edge) -> TraceEdge:
    return TraceEdge(e.name, "up" if e.upward else "down", e.length)


def trace_moves(moves: Iterable[Move]) -> list[TraceMove]:
    return [TraceMove(time, server, place_of(to)) for time, server, to in moves]


def trace_cost(cost: Cost) -> TraceCost:
    return TraceCost(cost.service, cost.delay, cost.total)


def place_of(position: Position) -> Place:
    return (position.vertex, position.height) if position.height else position.vertex


def position_of(place: Place) -> Position:
    return Position(place) if isinstance(place, str) else Position(*place)
