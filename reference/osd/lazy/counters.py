"""One server's counters, kept up by an event queue.

A server reaches each vertex by one edge, so a counter is filed under its edge's far end. A request
then fills the counters of its leaf and of that leaf's ancestors, in turn, up to its major edge.
"""

from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from itertools import count

from osd import forwarding, waiting
from osd.contracts import slow_ensure, slow_snapshot
from osd.exact import ZERO, Rational
from osd.forwarding import Forecast
from osd.lazy.backlog import Backlog
from osd.lazy.forecast import Forecaster
from osd.lazy.pieces import fills_at
from osd.lazy.state import Counter, Stream, spine
from osd.request import Moment, Request
from osd.tree import HST, Edge, Position
from osd.waiting import Counters, Shares


def _agrees(lazy: "LazyCounters", literal: Counters) -> bool:
    """Are the state, the critical requests and the next event those of the definition?"""
    critical = {r.id for r in literal.pending if not waiting.nearest_unsaturated(literal, r)}
    if lazy.value() != literal or critical != lazy.critical.keys():
        return False
    event = waiting.next_event(literal)
    return event is None or (lazy.next_event is not None and lazy.next_event <= event)


class LazyCounters:
    def __init__(self, tree: HST, server: Position, backlog: Backlog) -> None:
        self._tree = tree
        self._backlog = backlog
        self._now = Moment(ZERO)
        self._counters: dict[str, Counter] = {}
        self._streams: dict[str, Stream] = {}
        self._queue: list[tuple[Moment, int, Counter | Stream]] = []
        self._tickets = count()
        self._changed: set[Counter] = set()
        self._server, self._spine = server, spine(tree, server)
        self._forecaster = Forecaster(tree, backlog, self._counters)
        self.critical: dict[str, str] = {}
        """The far end of the major edge of each request that is saturated up to it."""
        self.next_event: Moment | None = None

    def value(self) -> Counters:
        pending = tuple(self._backlog.requests[name] for name in self._streams)
        return Counters(self._tree, self._server, self._now, pending, self.shares())

    def shares(self) -> Shares:
        shares = {}
        for vertex, counter in self._counters.items():
            parts = counter.shares.copy()
            if not counter.full:
                for name, stream in counter.reached.items():
                    parts[name] = counter.share(stream, stream.poured(self._now))
            if not all(parts.values()):
                parts = {name: share for name, share in parts.items() if share}
            if parts:
                shares[self._edge_to(vertex)] = parts
        return shares

    @slow_ensure(lambda self, result: result == waiting.saturated_major_edges(self.value()))
    def saturated_major_edges(self) -> list[Edge]:
        edges = map(self._edge_to, set(self.critical.values()))
        return sorted(edges, key=lambda e: (self._tree.rank[e.name], e.upward))

    @slow_ensure(
        lambda self, major, result: (
            result == {r.at for r in waiting.critical_requests(self.value(), major)}
        )
    )
    def critical_leaves(self, major: Edge) -> set[str]:
        return {s.leaf for s in self._counters[self._tree.far_end(major)].reached.values()}

    @slow_ensure(lambda self, e, result: result == forwarding.forecast(self.value(), e))
    def forecast(self, e: Edge) -> Forecast:
        counter = self._counters.get(self._tree.far_end(e))
        return self._forecaster.forecast(e, counter is not None and counter.full, self._now)

    @slow_ensure(lambda self: _agrees(self, self.value()))
    def add(self, request: Request) -> None:
        """`request`, which is in the backlog, arrives now."""
        stream = Stream(request.id, request.at, self._backlog.pieces[request.id])
        self._streams[request.id] = stream
        self._forecaster.note((request.at,))
        if end := stream.piece.end:
            heappush(self._queue, (end, next(self._tickets), stream))
        self._flow(stream, request.at, ZERO)
        self._reschedule()

    @slow_snapshot(lambda self: self.value(), name="before")
    @slow_ensure(lambda self, until, OLD: _agrees(self, waiting.pour(OLD.before, until)))
    def pour(self, until: Moment) -> None:
        """Go to `until`, which is not past `next_event`."""
        self._now = until
        if until != self.next_event:
            return
        filled, queue = [], self._queue
        while queue and queue[0][0] == until:
            moment, _, subject = heappop(queue)
            if isinstance(subject, Counter):
                if subject.due is moment:
                    subject.full, subject.due = True, None
                    filled.append((subject, [*subject.reached.values()]))
            elif subject.id in self._streams:
                self._next_piece(subject)
        for counter, streams in filled:
            onward = self._onward(counter.vertex)
            counter.base, counter.rate, counter.jumping = counter.length, ZERO, 0
            for stream in streams:
                poured = stream.poured(until)
                counter.shares[stream.id] = counter.share(stream, poured)
                if onward is None:
                    stream.into = None
                    self.critical[stream.id] = counter.vertex
                else:
                    self._flow(stream, onward, poured, counter.length)
        self._reschedule()

    @slow_snapshot(lambda self: self._before_phase(), name="before")
    @slow_ensure(
        lambda self, served, stops, OLD: _agrees(
            self, waiting.travel(waiting.strike(OLD.before, served), stops)
        )
    )
    def strike_and_travel(self, served: Iterable[str], stops: Sequence[Position]) -> None:
        """The end of a serving phase. The `served` requests have left the backlog."""
        counters, parent = self._counters, self._tree.parent
        opened = set()  # the counters that may have stopped or started being full
        for name in served:
            stream = self._streams.pop(name)
            self._stop(stream)
            self._forecaster.note((stream.leaf,))
            vertex: str | None = stream.leaf
            while vertex is not None:
                if counter := counters.get(vertex):
                    counter.reached.pop(name, None)
                    if share := counter.shares.pop(name, None):
                        counter.base -= share
                        self._changed.add(counter)
                        if counter.full:
                            opened.add(counter)
                vertex = parent.get(vertex)

        left = self._travel(stops) if stops else {}
        for vertex in left.keys() & counters.keys():
            counter, length = counters[vertex], self._edge_to(vertex).length
            if not counter.reached or counter.full or left[vertex] or counter.longest >= length:
                opened.add(counter)
            else:
                counter.reset(self._now, length)
                self._changed.add(counter)
        lifted = {name: self._streams[name] for name in self.critical}
        for counter in opened:
            lifted.update(counter.reached)
        for stream in lifted.values():
            self._lift(stream)
        for counter in opened:
            self._cap(counter, left.get(counter.vertex))
        for stream in lifted.values():
            self._flow(stream, stream.leaf, stream.poured(self._now))
        self._reschedule()

    def _before_phase(self) -> Counters:
        """`value`, once the served requests have left the backlog."""
        pending = tuple(self._backlog.requests.values())
        return Counters(self._tree, self._server, self._now, pending, self.shares())

    def _edge_to(self, vertex: str) -> Edge:
        return self._spine.get(vertex) or self._tree.down[vertex]

    def _onward(self, vertex: str) -> str | None:
        """Where the counter at `vertex` overflows to. None if its edge is the major one."""
        if vertex in self._spine:
            return None
        parent = self._tree.parent[vertex]
        if parent in self._spine and self._tree.length[vertex] >= self._spine[parent].length:
            return None
        return parent

    def _flow(self, stream: Stream, vertex: str, poured: Rational, came: Rational = ZERO) -> None:
        """Let `stream`, which `came` by an edge so long, run to the first counter not full."""
        while True:
            counter = self._counters.get(vertex)
            if counter is None:
                counter = self._counters[vertex] = Counter(vertex, self._edge_to(vertex).length)
            counter.reached[stream.id] = stream
            if came > counter.longest:
                counter.longest = came
            if not counter.full:
                break
            if (onward := self._onward(vertex)) is None:
                stream.into = None
                self.critical[stream.id] = vertex
                return
            vertex, came = onward, counter.length
        base, rate, jumping, _ = stream.piece
        stream.into = counter
        counter.shares[stream.id] = counter.shares.get(stream.id, ZERO) - poured
        counter.base += base - poured
        counter.rate += rate
        counter.jumping += jumping
        self._changed.add(counter)

    def _stop(self, stream: Stream) -> None:
        """Undo the pouring of `stream`, and settle its share."""
        if (counter := stream.into) is None:
            del self.critical[stream.id]
            return
        base, rate, jumping, _ = stream.piece
        poured = stream.poured(self._now)
        counter.shares[stream.id] = counter.share(stream, poured)
        counter.base -= base - poured
        counter.rate -= rate
        counter.jumping -= jumping
        self._changed.add(counter)

    def _lift(self, stream: Stream) -> None:
        """Undo all of `_flow`."""
        self._stop(stream)
        vertex: str | None = stream.leaf
        while vertex in self._counters and stream.id in self._counters[vertex].reached:
            del self._counters[vertex].reached[stream.id]
            vertex = self._tree.parent.get(vertex)

    def _next_piece(self, stream: Stream) -> None:
        old = stream.piece
        stream.index += 1
        new = stream.piece = stream.pieces[stream.index]
        if new.end:
            heappush(self._queue, (new.end, next(self._tickets), stream))
        if counter := stream.into:
            counter.base += new.base - old.base
            counter.rate += new.rate - old.rate
            counter.jumping += new.jumping - old.jumping
            self._changed.add(counter)

    def _travel(self, stops: Sequence[Position]) -> dict[str, Rational]:
        """Move the server. For each counter whose edge changes, the least length that was left."""
        tree, left = self._tree, dict[str, Rational]()
        for start, stop in zip((self._server, *stops), stops, strict=False):
            for vertex, height in (start, stop):
                if height:
                    upper, above = tree.parent[vertex], tree.length[vertex] - height
                    left[vertex] = min(left.get(vertex, height), height)
                    left[upper] = min(left.get(upper, above), above)
                else:
                    left[vertex] = ZERO
            for e in tree.route(start, stop)[:-1]:
                left[tree.far_end(e)] = ZERO
        self._server, self._spine = stops[-1], spine(tree, stops[-1])
        self._forecaster.note(left)
        return left

    def _cap(self, counter: Counter, cap: Rational | None) -> None:
        """Bring up to date a counter that nothing pours into."""
        self._changed.add(counter)
        if cap is not None and counter.base > cap:
            scale = cap / counter.base
            counter.shares = {name: x * scale for name, x in counter.shares.items()} if cap else {}
            counter.base = cap
        counter.length = self._edge_to(counter.vertex).length
        counter.full = counter.base == counter.length

    def _reschedule(self) -> None:
        queue, time = self._queue, self._now.time
        for counter in self._changed:
            if not (counter.base or counter.reached):
                counter.due = None
                del self._counters[counter.vertex]
            elif not counter.full:
                room = counter.length - counter.base
                due = counter.due = fills_at(room, counter.rate, counter.jumping, time)
                if due:
                    heappush(queue, (due, next(self._tickets), counter))
            else:
                counter.due = None
        self._changed.clear()
        while queue:
            moment, _, subject = queue[0]
            if (
                subject.due is moment
                if isinstance(subject, Counter)
                else subject.id in self._streams
            ):
                break
            heappop(queue)
        self.next_event = queue[0][0] if queue else None
