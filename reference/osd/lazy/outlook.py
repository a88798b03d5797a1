"""When each downward edge will saturate if nothing arrives, kept from one forecast to the next.

A leaf turns critical for e when the last edge on its path saturates. So with each vertex's children
in order of saturation, a forecast visits only what it finds critical. An edge's moment depends on
its own subtree alone, and stands until something changes there. It is worked out only as far as
someone asks: until then a lower bound holds its place.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import count
from typing import TypeAlias

from osd.exact import ZERO, Rational
from osd.lazy.backlog import Backlog
from osd.lazy.pieces import Piece, fills_at, piece_at
from osd.request import Moment
from osd.tree import HST, Edge

Bounds: TypeAlias = Iterator[tuple[Moment, bool]]
"""Rising lower bounds on a moment. The last is exact, and says so, unless it never comes."""

_START = Moment(ZERO)
_tickets = count()  # they break ties in the heaps


class _Siblings:
    """The children of one vertex that have one length, and requests beneath them."""

    def __init__(self) -> None:
        self.members: dict[str, Bounds] = {}
        self._first: list[tuple[Moment, int, str, Bounds, bool]] = []  # exact, and in order
        self._rest: list[tuple[Moment, int, str, Bounds, bool]] = []  # a heap

    def renew(self, child: str, bounds: Bounds | None) -> None:
        while self._first:
            heappush(self._rest, self._first.pop())
        if bounds is None:
            self.members.pop(child, None)
        else:
            self.members[child] = bounds
            heappush(self._rest, (_START, next(_tickets), child, bounds, False))

    def since(self, n: int, by: Moment) -> tuple[list[str], Moment | None]:
        """The children after the first `n` that saturate `by` then, and a bound for the next."""
        first, rest = self._first, self._rest
        while rest and rest[0][0] <= by:
            _, ticket, child, bounds, exact = entry = heappop(rest)
            if self.members.get(child) is not bounds:
                continue
            if exact:
                first.append(entry)
            elif better := next(bounds, None):
                heappush(rest, (better[0], ticket, child, bounds, better[1]))
        children: list[str] = []
        for i in range(n, len(first)):
            moment, _, child, _, _ = first[i]
            if moment > by:
                return children, moment
            children.append(child)
        return children, rest[0][0] if rest else None


class Region:
    """The part of X_e that saturated edges connect to the far end of e, as time goes on."""

    def __init__(self, siblings: dict[str, dict[Rational, _Siblings]], top: str, below: Rational):
        self._siblings = siblings
        self._below = below
        self._reached = [top]
        self._queue: list[tuple[Moment, int, _Siblings, int]] = []
        self.unreached = 1
        """The vertices on its border that have requests beneath them."""
        self.next_event: Moment | None = None

    def grow(self, now: Moment) -> list[str]:
        """Go on to `now`. Returns the leaves that join."""
        queue, reached, leaves = self._queue, self._reached, []
        while queue and queue[0][0] <= now:
            _, _, siblings, n = heappop(queue)
            self._admit(siblings, n, now)
        while reached:
            self.unreached -= 1
            if (vertex := reached.pop()) not in self._siblings:
                leaves.append(vertex)
                continue
            for length, siblings in self._siblings[vertex].items():
                if length < self._below and siblings.members:
                    self.unreached += len(siblings.members)
                    self._admit(siblings, 0, now)
        self.next_event = queue[0][0] if queue else None
        return leaves

    def _admit(self, siblings: _Siblings, n: int, now: Moment) -> None:
        children, bound = siblings.since(n, now)
        self._reached += children
        if bound:
            heappush(self._queue, (bound, next(_tickets), siblings, n + len(children)))


class Outlook:
    """`weight` gives the present counter at a vertex."""

    def __init__(self, tree: HST, backlog: Backlog, weight: Callable[[str], Rational]) -> None:
        self._tree = tree
        self._backlog = backlog
        self._weight = weight
        self._now = _START
        self._siblings: dict[str, dict[Rational, _Siblings]] = {}
        self.changed = set(backlog.at)
        """The vertices at which requests came or went, or a counter lost weight."""

    def look(self, e: Edge, saturated: bool, now: Moment) -> tuple[Moment | None, Region]:
        """When `e`, with requests in X_e, is saturated, and its region, which has yet to grow."""
        self._now = now
        self._forget()
        bounds = [(now, True)] if saturated else self._saturation(e)
        moment = next((moment for moment, exact in bounds if exact), None)
        return moment, Region(self._siblings, self._tree.far_end(e), e.length)

    def _forget(self) -> None:
        tree, stale = self._tree, set()
        for vertex in self.changed:
            while vertex not in stale and vertex != tree.root:
                stale.add(vertex)
                e, parent = tree.down[vertex], tree.parent[vertex]
                siblings = self._siblings.setdefault(parent, defaultdict(_Siblings))[e.length]
                siblings.renew(vertex, self._saturation(e) if vertex in self._backlog else None)
                vertex = parent
        self.changed.clear()

    def _saturation(self, e: Edge) -> Bounds:
        """The first step reads the present counter, and takes the first step of all beneath it.

        So later steps, in later forecasts, read nothing but the future.
        """
        top, now = self._tree.far_end(e), self._now
        room, rate, jumping = e.length - self._weight(top), ZERO, 0
        if room <= 0:
            yield now, True
            return
        region = Region(self._siblings, top, e.length)
        bends: list[tuple[Moment, int, list[Piece], int]] = []
        while True:
            for leaf in region.grow(now):
                for request in self._backlog.at[leaf]:
                    pieces = self._backlog.pieces[request.id]
                    index = piece_at(pieces, now)
                    new = pieces[index]
                    room += new.rate * now.time + new.jumping * now.theta
                    rate, jumping = rate + new.rate, jumping + new.jumping
                    if new.end:
                        heappush(bends, (new.end, next(_tickets), pieces, index))
            while bends and bends[0][0] == now:
                _, ticket, pieces, index = heappop(bends)
                old, new = pieces[index : index + 2]
                room -= new.base - old.base
                rate, jumping = rate + new.rate - old.rate, jumping + new.jumping - old.jumping
                if new.end:
                    heappush(bends, (new.end, ticket, pieces, index + 1))
            due = fills_at(room, rate, jumping, now.time)
            events = [*filter(None, (due, region.next_event, bends[0][0] if bends else None))]
            if not events:
                return
            now = min(events)
            yield now, now == due
            if now == due:
                return
