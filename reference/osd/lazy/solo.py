"""A short run of one server, with the canonical choices, that keeps no record.

It rests on two facts.

- The server crosses each edge on which a request that it serves has a share. So the reset does all
  the striking, and no share is needed.
- In most phases the major edge is the only key edge, and Time-Forwarding does not recurse. S is
  then the critical subtree of its forecast. Every other phase is planned by `serving_phase`.
"""

from collections.abc import Collection
from typing import NamedTuple

from osd.exact import ZERO, Rational
from osd.forwarding import Forecast, Reading
from osd.instance import Instance
from osd.lazy.flows import Flow, Now, Room, fill, pour
from osd.lazy.forecast import grow
from osd.lazy.pieces import pieces
from osd.lazy.state import spine
from osd.request import Moment
from osd.serving import serving_phase
from osd.tree import Edge, Position

MOST_REQUESTS = 16
"""Each event visits all pending requests. With about so many, the general loop catches up."""


class Outcome(NamedTuple):
    """A phase, without the reasons for it. The server stops at the vertex `end`."""

    time: Rational
    served: list[str]
    distance: Rational
    end: str


def suits_solo(instance: Instance) -> bool:
    """Has it one server and few requests, on a tree whose lengths were not rounded?"""
    tree, few = instance.space.hst, len(instance.requests) <= MOST_REQUESTS
    return few and len(instance.servers) == 1 and tree is not None and tree.given is None


def solo_run(
    instance: Instance, reading: Reading
) -> tuple[list[Outcome], dict[str, Rational | None]]:
    """The phases and the service times of `run(instance, reading)`."""
    solo = _Solo(instance, reading)
    for request in instance.arrivals():
        solo.advance((request.time, ZERO))
        if request.at == solo.server:
            solo.served_at[request.id] = request.time
        else:
            solo.add(Flow(request.id, request.at, pieces(request)))
    solo.advance(None)
    return solo.phases, solo.served_at


class _Solo:
    def __init__(self, instance: Instance, reading: Reading) -> None:
        [self.server] = instance.servers
        self._tree = instance.tree
        self._reading = reading
        self._now: Now = ZERO, ZERO
        self._spine = spine(self._tree, Position(self.server))
        self._room: Room = {}
        self._flows: list[Flow] = []
        self.phases: list[Outcome] = []
        self.served_at: dict[str, Rational | None] = {r.id: None for r in instance.requests}

    def add(self, flow: Flow) -> None:
        """Lay the path of `flow` to its major edge. Counters that are missing start empty."""
        parent, length, room = self._tree.parent, self._tree.length, self._room
        path, vertex = [], flow.leaf
        while vertex not in self._spine:
            path.append(vertex)
            room.setdefault(vertex, length[vertex])
            vertex = parent[vertex]
        if length[path[-1]] < (upward := self._spine[vertex].length):
            path.append(vertex)
            room.setdefault(vertex, upward)
        flow.path = flow.ahead = path
        while flow.ahead and not room[flow.ahead[0]]:
            flow.ahead = flow.ahead[1:]
        self._flows.append(flow)

    def advance(self, until: Now | None) -> None:
        """Run all that happens before `until`, or to the end of time."""
        while self._now != until:
            for flow in self._flows:
                if not flow.ahead:
                    self._serve(self._major())
                    break
            else:
                now = pour(self._flows, self._room, self._now, until) if self._flows else until
                if now is None:
                    return
                self._now = now

    def _major(self) -> Edge:
        """The canonical one of the saturated major edges."""
        down, rank = self._tree.down, self._tree.rank
        tops = [flow.path[-1] for flow in self._flows if not flow.ahead]
        majors = [self._spine.get(top) or down[top] for top in tops]
        if len(majors) > 1:
            majors.sort(key=lambda e: (rank[e.name], e.upward))
            if self._reading == "memoryless":
                majors.sort(key=lambda e: e.length)
        return majors[0]

    def _serve(self, major: Edge) -> None:
        tree, top = self._tree, self._tree.far_end(major)
        behind = [flow for flow in self._flows if flow.path[-1] == top]
        if leaves := self._plain_tour(major, behind):
            distance, end = self._travel(major), top
            for vertex in {v for flow in behind if flow.leaf in leaves for v in flow.path[:-1]}:
                distance += 2 * tree.length[vertex]
        else:
            servers, critical = [Position(self.server)], {f.leaf for f in behind if not f.ahead}
            service = serving_phase(tree, servers, major, critical, self._forecast, self._reading)
            leaves, distance, end = {*service.leaves}, service.distance, service.servers[0].vertex
            self._travel(major)
        self.phases.append(Outcome(self._now[0], self._take(leaves), distance, end))
        self._move_to(end)

    def _plain_tour(self, major: Edge, behind: list[Flow]) -> Collection[str] | None:
        """The leaves that S reaches, if K = {`major`} and Time-Forwarding does not recurse."""
        requested = {flow.leaf for flow in behind}
        critical = {flow.leaf for flow in behind if not flow.ahead}
        if self._by_children(major, critical):
            return None
        if critical == requested:
            return critical
        future = self._forecast(major)
        if self._reading == "paper" and future.all_critical:
            return future.critical
        return None if self._by_children(major, future.critical) else future.critical

    def _travel(self, major: Edge) -> Rational:
        """Reset the counters on the way up to `major`. Returns the distance to its far end."""
        turn, distance = self._tree.parent[major.name], ZERO if major.upward else major.length
        for vertex, e in self._spine.items():
            distance += e.length
            self._room.pop(vertex, None)
            if vertex == turn:
                break
        return distance

    def _take(self, leaves: Collection[str]) -> list[str]:
        """Serve the requests at `leaves`, and reset their counters. Returns their ids."""
        served, left = [], []
        for flow in self._flows:
            if flow.leaf in leaves:
                served.append(flow.id)
                self.served_at[flow.id] = self._now[0]
                for vertex in flow.path:
                    self._room.pop(vertex, None)
            else:
                left.append(flow)
        self._flows = left
        return served

    def _move_to(self, vertex: str) -> None:
        self.server, self._spine = vertex, spine(self._tree, Position(vertex))
        pending, self._flows = self._flows, []
        if self._reading == "memoryless":
            self._room.clear()
            for flow in pending:
                self.add(flow)
                fill(flow.path, self._room, flow.poured(Moment(*self._now)))
            self._flows = []  # later requests may have filled what is ahead of earlier ones
        for flow in pending:
            self.add(flow)

    def _forecast(self, e: Edge) -> Forecast:
        top, room, now = self._tree.far_end(e), self._room.copy(), self._now
        behind = [flow for flow in self._flows if top in flow.path]
        flows = [flow.up_to(top) for flow in behind if top in flow.ahead]
        earlier = critical = frozenset([flow.leaf for flow in behind if top not in flow.ahead])
        while flows and not self._by_children(e, critical):
            if (event := pour(flows, room, now, None)) is None:
                return Forecast(None, critical, critical, all_critical=False)
            now, earlier = event, critical
            critical = critical.union([flow.leaf for flow in flows if not flow.ahead])
            flows = [flow for flow in flows if flow.ahead]
        return Forecast(Moment(*now), critical, earlier, all_critical=not flows)

    def _by_children(self, e: Edge, critical: Collection[str]) -> bool:
        """`over_saturated_by_children`. One path is too short for it."""
        tree = self._tree
        return len(critical) > 1 and grow(tree, {}, tree.far_end(e), critical) >= e.length
