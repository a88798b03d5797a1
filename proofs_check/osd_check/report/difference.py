"""A foreign trace beside a legal run, at the first phase where they differ."""

from collections import defaultdict
from collections.abc import Sequence

from osd import HST, Position, Run, Trace, trace_of
from osd.formats.trace_json import TracePhase, position_of
from osd_check.conformance import Verification
from osd_check.report import values
from osd_check.report.values import Json


def difference(tree: HST, foreign: Trace, verification: Verification) -> Json:
    """The sides are drawn only if they are on `tree`: a foreign embedding may be another."""
    number, legal = verification.phase, verification.run
    fields: Json = {"verdict": str(verification).splitlines(), "phase": number, "sides": []}
    if number is None or legal is None:
        return fields
    ours = trace_of(legal, detail=False).phases
    both = {
        "A legal run": ours[number : number + 1],
        "Your trace": foreign.phases[number : number + 1],
    }
    return fields | {
        "drawn": legal.tree == tree,
        "pending": _pending(legal.on_tree, number, [p for side in both.values() for p in side]),
        "sides": [_side(title, legal.on_tree, number, side) for title, side in both.items()],
    }


def _pending(run: Run, number: int, phases: Sequence[TracePhase]) -> dict[int, list[str]]:
    """What has arrived by the earlier of the two phases, and was not served before."""
    now = min((phase.time for phase in phases), default=None)
    later = {name for phase in run.phases[number:] for name in phase.served}
    pending = defaultdict(list)
    for r in run.instance.requests:
        if (now is None or r.time <= now) and (r.id in later or run.served_at[r.id] is None):
            pending[run.tree.rank[r.at]].append(r.id)
    return pending


def _side(title: str, run: Run, number: int, phases: Sequence[TracePhase]) -> Json:
    tree = run.tree
    if not phases:
        last = run.phases[number - 1].service.servers if number else None
        servers = last or [Position(start) for start in run.instance.servers]
        return {"title": title, "leaves": [], "servers": [values.point(tree, p) for p in servers]}
    (phase,) = phases
    places, served = [position_of(place) for place in phase.servers], set(phase.served)
    return {
        "title": title,
        "time": values.number(phase.time),
        "served": phase.served,
        "service": values.number(phase.service),
        "places": [str(place) for place in places],
        "leaves": values.leaves(tree, (r.at for r in run.instance.requests if r.id in served)),
        "servers": [values.point(tree, place) for place in places if tree.has_point(place)],
    }
