"""Which branches of the algorithm a run reached, read from its record."""

from collections.abc import Iterator, Mapping

from osd import HST, Request, Run
from osd.critical import f_of_children
from osd.forwarding import Forwarding
from osd.major import budget
from osd.record import Phase
from osd.request import Moment
from osd.tree import total_length

BRANCHES = {
    "served-on-arrival": "a request arrives where a server stands",
    "never-served": "a request pays its limit",
    "zero-penalty-served": "a phase serves a request whose penalty is always 0",
    "arrival-at-phase": "a request arrives at the instant of the phase that serves it",
    "jumps-side-by-side": "a phase serves two requests that are jumping at its instant",
    "phase-in-jump": "a jump or a deadline starts a phase",
    "phases-at-one-moment": "two phases happen at the same moment",
    "major-down": "the major edge is crossed downward",
    "major-up": "the major edge is crossed upward",
    "major-tie": "the edge before the major edge, seen from the server, is as long",
    "several-key-edges": "the key edges lie beneath the major edge",
    "cut-tie": "an edge is exactly as long as the longest cut beneath it",
    "preemptive": "a request is served before it is critical",
    "forward-into-jump": "Time-Forwarding stops inside a jump or a deadline",
    "forward-forever": "Time-Forwarding never over-saturates its edge",
    "over-saturated-by-children": "Time-Forwarding finds G(e)",
    "h-smaller-than-g": "H(e) leaves out a part of G(e)",
    "h-mixed-lengths": "H(e) has edges of different lengths",
    "g-beyond-prefix": "G(e) is long enough without its last edge",
    "recursion": "Time-Forwarding recurses",
    "recursion-serves": "a recursive call reaches a request that its caller would not",
    "second-level-g": "a recursive call finds a G(e) of its own",
    "second-level-recursion": "a recursive call recurses",
    "co-located-servers": "a phase begins with two servers at one point",
    "several-servers-move": "active cover moves more than one server",
    "server-inside-edge": "a server stops inside an edge",
    "major-segment": "the major edge is a segment",
    "segment-budget": "Time-Forwarding rounds up the budget of a segment",
    "other-server-tours": "a server other than the triggering one arrives first",
}


def branches(run: Run) -> frozenset[str]:
    """The keys of `BRANCHES` that `run` reached."""
    requests = {request.id: request for request in run.instance.requests}
    served = {name for phase in run.phases for name in phase.served}
    others = [time for name, time in run.on_tree.served_at.items() if name not in served]
    checks = [
        ("served-on-arrival", any(time is not None for time in others)),
        ("never-served", None in others),
        ("phases-at-one-moment", len({phase.moment for phase in run.phases}) < len(run.phases)),
        *(check for phase in run.phases for check in _of_served(requests, phase)),
        *(check for phase in run.phases for check in _of_phase(run.tree, phase)),
    ]
    return frozenset(name for name, reached in checks if reached)


def _of_served(requests: Mapping[str, Request], phase: Phase) -> Iterator[tuple[str, bool]]:
    served, time = [requests[name] for name in phase.served], phase.moment.time
    yield "zero-penalty-served", any(r.penalty.limit == 0 for r in served)
    yield "arrival-at-phase", any(r.time == time for r in served)
    if phase.moment.theta:
        yield "jumps-side-by-side", sum(r.is_jumping(Moment(time)) for r in served) > 1


def _of_phase(tree: HST, phase: Phase) -> Iterator[tuple[str, bool]]:
    service, critical = phase.service, phase.service.critical
    major = service.major
    yield "phase-in-jump", phase.moment.theta > 0
    yield "major-up" if major.upward else "major-down", True
    yield "major-segment", major.length < tree.length[major.name]
    approach = tree.route(phase.servers_before[phase.server], tree.short_of(major))
    yield "major-tie", any(e.length == major.length for e in approach)
    yield "several-key-edges", len(service.visits) > 1
    yield "cut-tie", any(f_of_children(critical, e) == e.length for e in critical.children)
    yield "preemptive", len(service.leaves) > sum(not c for c in critical.children.values())
    yield "co-located-servers", len({*phase.servers_before}) < len(phase.servers_before)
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
    yield "h-mixed-lengths", len({e.length for e in call.h}) > 1
    yield "g-beyond-prefix", total_length(call.g[:-1]) >= budget(call.edge)
    yield "segment-budget", call.edge.length < budget(call.edge)
    yield "recursion", bool(call.calls)
    for inner in call.calls:
        yield "recursion-serves", not inner.forecast.critical <= call.forecast.critical
        yield "second-level-g", bool(inner.g)
        yield "second-level-recursion", bool(inner.calls)
