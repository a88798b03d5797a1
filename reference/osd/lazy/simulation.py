"""The future of X_e with no arrivals, event by event, on copies of the counters."""

from collections.abc import Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import TypeAlias

from osd.lazy.backlog import Backlog
from osd.lazy.pieces import Piece, fills_at, piece_at
from osd.lazy.state import Level
from osd.request import Moment
from osd.tree import HST, Edge

Step: TypeAlias = tuple[Moment, list[str], bool]
"""A moment, the leaves that turn critical at it, and whether all are critical then."""

_Bend: TypeAlias = tuple[str, list[Piece], int]
"""A request's leaf and pieces, and the index of the piece that ends."""


class _Copy:
    """A counter that is full once rate·t + jumping·θ reaches `room`."""

    __slots__ = ("due", "jumping", "leaves", "rate", "room", "vertex")

    def __init__(self, level: Level) -> None:
        self.vertex = level.vertex
        self.room = level.length - level.base
        self.rate = level.rate
        self.jumping = level.jumping
        self.due: Moment | None = None
        self.leaves: list[str] = []  # those whose requests pour here


class Simulation:
    def __init__(self, tree: HST, e: Edge, levels: Mapping[str, Level], saturated: bool) -> None:
        self._tree = tree
        self._e = e
        self._top = tree.far_end(e)
        self._counters = levels
        self._copies: dict[str, _Copy] = {}
        self._filled = {self._top} if saturated else set()
        self._queue: list[tuple[Moment, int, _Copy | _Bend]] = []
        self._tickets = count()

    def run(self, backlog: Backlog, leaves: Sequence[str], now: Moment) -> Iterator[Step]:
        """`leaves` are those of X_e that have a request. The first step is the present."""
        critical = []
        for leaf in leaves:
            if copy := self._first_open(leaf):
                copy.leaves.append(leaf)
            else:
                critical.append(leaf)
        left = len(leaves) - len(critical)
        yield now, critical, not left

        for copy in self._copies.values():
            copy.due = fills_at(copy.room, copy.rate, copy.jumping, now.time)
            self._push(copy.due, copy)
            for leaf in copy.leaves:
                for request in backlog.at[leaf]:
                    if len(pieces := backlog.pieces[request.id]) > 1:
                        index = piece_at(pieces, now)
                        self._push(pieces[index].end, (leaf, pieces, index))
        while self._queue:
            now = self._queue[0][0]
            if fresh := self._step(now):
                left -= len(fresh)
                yield now, fresh, not left

    def _push(self, moment: Moment | None, subject: _Copy | _Bend) -> None:
        if moment:
            heappush(self._queue, (moment, next(self._tickets), subject))

    def _first_open(self, vertex: str) -> _Copy | None:
        """The first counter from `vertex` up to e that is not full."""
        while True:
            if vertex not in self._filled:
                if copy := self._copies.get(vertex):
                    return copy
                counter = self._counters.get(vertex)
                if counter is None:
                    length = self._e.length if vertex == self._top else self._tree.length[vertex]
                    counter = Level(vertex, length)
                if not counter.full:
                    copy = self._copies[vertex] = _Copy(counter)
                    return copy
            if vertex == self._top:
                return None
            vertex = self._tree.parent[vertex]

    def _step(self, now: Moment) -> list[str]:
        """Go to the next event. Returns the leaves that turn critical."""
        queue = self._queue
        filled, bends, changed, fresh = [], [], set(), []
        while queue and queue[0][0] == now:
            moment, _, subject = heappop(queue)
            if isinstance(subject, tuple):
                bends.append(subject)
            elif subject.due is moment:
                filled.append(subject)
                self._filled.add(subject.vertex)
        for full in filled:
            if copy := self._first_open(full.vertex):
                copy.room += full.room
                copy.rate += full.rate
                copy.jumping += full.jumping
                copy.leaves += full.leaves
                changed.add(copy)
            else:
                fresh += full.leaves
        for leaf, pieces, index in bends:
            if copy := self._first_open(leaf):
                old, new = pieces[index : index + 2]
                copy.room -= new.base - old.base
                copy.rate += new.rate - old.rate
                copy.jumping += new.jumping - old.jumping
                changed.add(copy)
                self._push(new.end, (leaf, pieces, index + 1))
        for copy in changed:
            copy.due = fills_at(copy.room, copy.rate, copy.jumping, now.time)
            self._push(copy.due, copy)
        return fresh
