"""The phases of a run, with the counters on the way to each, as the reader steps through them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from osd import HST, Position, Run, waiting
from osd.algorithm import Stepper
from osd.bookkeeping import after_phase
from osd.exact import ZERO
from osd.forwarding import Forwarding
from osd.major import child_edges
from osd.progress import tracked
from osd.record import Phase
from osd.waiting import Counters
from osd_check.report import values
from osd_check.report.values import Json

_ROOM = 100_000
"""The page ends its stretch of phases once they hold this many counters and requests."""
_SERVERS = 8
"""Counters are shown for the server that starts a phase and, around it, for this many more."""

State = Mapping[int, Counters]


def phases(run: Run, first: int, also: Collection[int]) -> dict[int, Json]:
    """A stretch of the phases of a canonical run on a tree, from `first`, and those in `also`."""
    replay, shown, used = Stepper(run.instance, run.reading), {}, 0
    around = range(len(replay.servers))[:_SERVERS]
    for i, phase in enumerate(tracked(run.phases, "report", "phases")):
        if i in also or (i >= first and used < _ROOM):
            earlier, time = replay.time, phase.moment.time
            states = []
            for stop in (earlier + (time - earlier) * j / 3 for j in (1, 2) if time > earlier):
                replay.wait(until=stop)
                states.append({phase.server: replay.counters(phase.server)})
            replay.wait()
            states.append({j: replay.counters(j) for j in sorted({*around, phase.server})})
            shown[i] = _phase(run, phase, states)
            if i >= first:
                used += sum(map(_size, states))
        elif i > max([first, *also]):
            break
        replay.wait()
        replay.serve(phase)
    return shown


def _size(state: State) -> int:
    return 10 + sum(len(counters.shares) + len(counters.pending) for counters in state.values())


def _phase(run: Run, phase: Phase, states: Sequence[State]) -> Json:
    tree, service = run.tree, phase.service
    after = {i: after_phase(c, i, phase, run.reading) for i, c in states[-1].items()}
    return {
        "server": phase.server,
        "waiting": [_frame(state, phase.servers_before) for state in states[:-1]],
        "before": _frame(states[-1], phase.servers_before),
        "after": _frame(after, service.servers),
        "major": values.edge(tree, service.major),
        "relevant": [tree.rank[e.name] for e in child_edges(tree, service.major)],
        "critical": values.edges(tree, service.critical.children),
        "keys": [values.edge(tree, e) for e in service.key_edges],
        "calls": [_call(tree, call) for call in service.calls()],
        "walk": list(_walk(tree, phase)),
        "tour": [tree.rank[leaf] for leaf in service.leaves],
        "served": phase.served,
        "distance": values.number(service.distance),
    }


def _frame(state: State, servers: Sequence[Position]) -> Json:
    any_one = next(iter(state.values()))
    tree, pending = any_one.tree, defaultdict(list)
    for request in any_one.pending:
        pending[tree.rank[request.at]].append(request.id)
    return {
        "moment": values.moment(any_one.now),
        "servers": [values.point(tree, server) for server in servers],
        "pending": pending,
        "counters": {i: _counters(counters) for i, counters in state.items()},
    }


def _counters(counters: Counters) -> list[Json]:
    tree, rows = counters.tree, []
    for e in sorted(counters.shares, key=lambda e: tree.rank[e.name]):
        weight = waiting.weight(counters, e)
        fill = {"weight": values.number(weight), "fill": values.part(weight, e.length)}
        rows.append(values.edge(tree, e) | fill | ({"full": True} if weight == e.length else {}))
    return rows


def _call(tree: HST, call: Forwarding) -> Json:
    future = call.forecast
    return {
        "edge": values.edge(tree, call.edge),
        "until": values.moment(future.moment) if future.moment else None,
        "critical": values.leaves(tree, future.critical),
        "g": values.edges(tree, call.g),
        "prefix": values.edges(tree, call.eligible) if len(call.eligible) < len(call.g) else None,
        "h": values.edges(tree, call.h),
        "edges": values.edges(tree, call.edges),
    }


def _walk(tree: HST, phase: Phase) -> Iterator[Json]:
    """Each stretch of an edge that a server covers, from one part of its height to another."""
    positions = list(phase.servers_before)
    for server, stop in phase.service.stops():
        start, positions[server] = positions[server], stop
        for e in tree.route(start, stop):
            length = tree.length[e.name]
            height = start.height if start.vertex == e.name else ZERO if e.upward else length
            ends = height, height + e.length if e.upward else height - e.length
            yield {"v": tree.rank[e.name], "span": [values.part(end, length) for end in ends]}
