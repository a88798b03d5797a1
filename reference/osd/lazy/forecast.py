"""`osd.forwarding.forecast`, from the lazy counters. It needs no shares, only their sums."""

from collections.abc import Iterable, Mapping
from heapq import heappop, heappush
from itertools import count

from osd.exact import ZERO, Rational
from osd.forwarding import Forecast
from osd.lazy.backlog import Backlog
from osd.lazy.pieces import fills_at
from osd.lazy.state import Counter, Stream
from osd.major import budget
from osd.request import Moment
from osd.tree import HST, Edge


class _Copy:
    """A counter that is full once rate·t + jumping·θ reaches `room`."""

    __slots__ = ("due", "jumping", "leaves", "rate", "room", "vertex")

    def __init__(self, counter: Counter) -> None:
        self.vertex = counter.vertex
        self.room = counter.length - counter.base
        self.rate = counter.rate
        self.jumping = counter.jumping
        self.due = counter.due
        self.leaves: list[str] = []  # those whose requests pour here


class Simulation:
    """The future of X_e with no arrivals. The real counters are only read."""

    def __init__(self, tree: HST, e: Edge, counters: Mapping[str, Counter], now: Moment) -> None:
        self._tree = tree
        self._e = e
        self._top = tree.far_end(e)
        self._counters = counters
        self._now = now
        self._copies: dict[str, _Copy] = {}
        self._filled: set[str] = set()
        self._queue: list[tuple[Moment, int, _Copy | tuple[Stream, int]]] = []
        self._tickets = count()
        self._f: dict[str, Rational] = {}
        self._f_of_children = {self._top: ZERO}

    def run(self, backlog: Backlog, streams: Mapping[str, Stream]) -> Forecast:
        leaves, critical = backlog.leaves_behind(self._e), []
        for leaf in leaves:
            if copy := self._first_open(leaf):
                copy.leaves.append(leaf)
                for request in backlog.at[leaf]:
                    stream = streams[request.id]
                    if stream.piece.end:
                        self._push(stream.piece.end, (stream, stream.index))
            else:
                critical.append(leaf)
        for copy in self._copies.values():
            self._push(copy.due, copy)

        fresh, earlier, enough = critical, len(critical), budget(self._e)
        while len(critical) < len(leaves) and self._grow(fresh) < enough:
            if not self._queue:
                return Forecast(None, frozenset(critical), frozenset(critical), False)
            fresh, earlier = self._step(), len(critical)
            critical += fresh
        everyone = len(critical) == len(leaves)
        return Forecast(self._now, frozenset(critical), frozenset(critical[:earlier]), everyone)

    def _push(self, moment: Moment | None, subject: _Copy | tuple[Stream, int]) -> None:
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
                    counter = Counter(vertex, length)
                if not counter.full:
                    copy = self._copies[vertex] = _Copy(counter)
                    return copy
            if vertex == self._top:
                return None
            vertex = self._tree.parent[vertex]

    def _step(self) -> list[str]:
        """Go to the next event. Returns the leaves that turn critical."""
        queue = self._queue
        now = self._now = queue[0][0]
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
        for stream, index in bends:
            if copy := self._first_open(stream.leaf):
                old, new = stream.pieces[index : index + 2]
                copy.room -= new.base - old.base
                copy.rate += new.rate - old.rate
                copy.jumping += new.jumping - old.jumping
                changed.add(copy)
                self._push(new.end, (stream, index + 1))
        for copy in changed:
            copy.due = fills_at(copy.room, copy.rate, copy.jumping, now.time)
            self._push(copy.due, copy)
        return fresh

    def _grow(self, leaves: Iterable[str]) -> Rational:
        """Add `leaves` to the critical subtree. Returns Σ f over child(e)."""
        f, below, tree = self._f, self._f_of_children, self._tree
        for vertex in leaves:
            while vertex != self._top:
                value = max(tree.length[vertex], below.get(vertex, ZERO))
                gain = value - f.get(vertex, ZERO)
                if not gain:
                    break
                f[vertex] = value
                vertex = tree.parent[vertex]
                below[vertex] = below.get(vertex, ZERO) + gain
        return below[self._top]
