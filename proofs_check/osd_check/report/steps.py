"""The phases of a run, with the counters on the way to each, as the reader steps through them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from osd import HST, Choices, Position, PreemptiveService, Run, waiting
from osd.choices import Trigger
from osd.exact import ZERO
from osd.forwarding import Forwarding
from osd.major import child_edges
from osd.record import Phase
from osd.waiting import Counters
from osd_check.report import values
from osd_check.report.values import Json

_ROOM = 100_000
"""The page ends its stretch of phases once they hold this many counters and requests."""
_SERVERS = 8
"""Counters are shown for the server that starts a phase and, around it, for this many more."""

State = Mapping[int, Counters]


class _Replay(Choices):
    """The canonical run again, keeping the counters around the phases that are shown."""

    def __init__(self, run: Run, first: int, also: Collection[int]) -> None:
        self._run, self._first, self._also = run, first, also
        self._algorithm = PreemptiveService(
            run.tree, run.instance.servers, reading=run.reading, choices=self
        )
        self._next, self._used = 0, 0
        self.states: dict[int, list[State]] = defaultdict(list)

    def play(self) -> None:
        arrivals, earlier = self._run.instance.arrivals()[::-1], ZERO
        for phase in self._run.phases:
            time = phase.moment.time
            for stop in (earlier + (time - earlier) * i / 3 for i in (1, 2) if time > earlier):
                while arrivals and arrivals[-1].time <= stop:
                    self._algorithm.submit(arrivals.pop())
                self._algorithm.advance(stop)
                self._look(others=0)
            earlier = time
        while arrivals:
            self._algorithm.submit(arrivals.pop())
        self._algorithm.finish()

    def trigger(self, candidates: Sequence[Trigger]) -> Trigger:
        self._look(others=_SERVERS)
        self._next += 1
        return super().trigger(candidates)

    def _look(self, others: int) -> None:
        i = self._next
        if i in self.states or i in self._also or (i >= self._first and self._used < _ROOM):
            shown = {*range(len(self._run.instance.servers))[:others], self._run.phases[i].server}
            state = {server: self._algorithm.counters(server) for server in sorted(shown)}
            self.states[i].append(state)
            if i >= self._first:
                self._used += 10 + sum(len(c.shares) + len(c.pending) for c in state.values())


def phases(run: Run, first: int, also: Collection[int]) -> dict[int, Json]:
    """A stretch of the phases of a canonical run on a tree, from `first`, and those in `also`."""
    replay = _Replay(run, first, also)
    replay.play()
    return {i: _phase(run.tree, run.phases[i], states) for i, states in replay.states.items()}


def _phase(tree: HST, phase: Phase, states: Sequence[State]) -> Json:
    service = phase.service
    after = {i: _after(phase, i, counters) for i, counters in states[-1].items()}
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


def _after(phase: Phase, server: int, counters: Counters) -> Counters:
    stops = [to for i, to in phase.service.stops() if i == server]
    return waiting.travel(waiting.strike(counters, set(phase.served)), stops)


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
