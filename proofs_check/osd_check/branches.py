"""Which branches of the algorithm a run reached, read from its record."""

from collections.abc import Iterator

from osd import HST, Run
from osd.critical import f_of_children
from osd.forwarding import Forwarding
from osd.major import budget
from osd.record import Phase
from osd.tree import total_length

BRANCHES = {
    "served-on-arrival": "a request arrives where a server stands",
    "never-served": "a request pays its limit",
    "phase-in-jump": "a jump or a deadline starts a phase",
    "phases-at-one-moment": "two phases happen at the same moment",
    "major-down": "the major edge is crossed downward",
    "major-up": "the major edge is crossed upward",
    "several-key-edges": "the key edges lie beneath the major edge",
    "cut-tie": "an edge is exactly as long as the longest cut beneath it",
    "preemptive": "a request is served before it is critical",
    "forward-into-jump": "Time-Forwarding stops inside a jump or a deadline",
    "forward-forever": "Time-Forwarding never over-saturates its edge",
    "over-saturated-by-children": "Time-Forwarding finds G(e)",
    "h-smaller-than-g": "H(e) leaves out a part of G(e)",
    "recursion": "Time-Forwarding recurses",
    "recursion-serves": "a recursive call reaches a request that its caller would not",
    "second-level-g": "a recursive call finds a G(e) of its own",
    "several-servers-move": "active cover moves more than one server",
    "server-inside-edge": "a server stops inside an edge",
    "major-segment": "the major edge is a segment",
    "other-server-tours": "a server other than the triggering one arrives first",
}


def branches(run: Run) -> frozenset[str]:
    """The keys of `BRANCHES` that `run` reached."""
    served = {name for phase in run.phases for name in phase.served}
    others = [time for name, time in run.on_tree.served_at.items() if name not in served]
    checks = [
        ("served-on-arrival", any(time is not None for time in others)),
        ("never-served", None in others),
        ("phases-at-one-moment", len({phase.moment for phase in run.phases}) < len(run.phases)),
        *(check for phase in run.phases for check in _of_phase(run.tree, phase)),
    ]
    return frozenset(name for name, reached in checks if reached)


def _of_phase(tree: HST, phase: Phase) -> Iterator[tuple[str, bool]]:
    service, critical = phase.service, phase.service.critical
    major = service.major
    yield "phase-in-jump", phase.moment.theta > 0
    yield "major-up" if major.upward else "major-down", True
    yield "major-segment", major.length < tree.length[major.name]
    yield "several-key-edges", len(service.visits) > 1
    yield "cut-tie", any(f_of_children(critical, e) == e.length for e in critical.children)
    yield "preemptive", len(service.leaves) > sum(not c for c in critical.children.values())
    yield "server-inside-edge", any(server.height for server in service.servers)
    for visit in service.visits:
        yield "several-servers-move", sum(map(bool, visit.cover.distances)) > 1
        yield "other-server-tours", visit.cover.arrived != phase.server
    for call in service.calls():
        yield from _of_call(call, phase)


def _of_call(call: Forwarding, phase: Phase) -> Iterator[tuple[str, bool]]:
    moment = call.forecast.moment
    yield "forward-forever", moment is None
    yield "forward-into-jump", moment is not None and moment > phase.moment and moment.theta > 0
    yield "over-saturated-by-children", bool(call.g)
    yield "h-smaller-than-g", bool(call.calls) and total_length(call.g) > budget(call.edge)
    yield "recursion", bool(call.calls)
    for inner in call.calls:
        yield "recursion-serves", not inner.forecast.critical <= call.forecast.critical
        yield "second-level-g", bool(inner.g)
