"""The bookkeeping of `memoryless`: one table of in(x) for the downward edges serves all servers.

What a server adds is its *spine*: the edges by which it reaches the vertices above it. While the
algorithm waits, all that flows into such a vertex flows into that edge, as a saturated child that
is not shorter would be a major edge. So only the shortest of them, the *gate*, has to be watched.
"""

from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import count

from osd import forwarding, memoryless, waiting
from osd.bookkeeping import may_start
from osd.choices import Trigger
from osd.contracts import slow_ensure
from osd.exact import ZERO, Rational, total
from osd.forwarding import Forecast
from osd.lazy.backlog import Backlog
from osd.lazy.forecast import Forecaster
from osd.lazy.pieces import fills_at
from osd.lazy.state import Level, spine
from osd.record import Phase
from osd.request import Moment, Request
from osd.tree import HST, Edge, Position
from osd.waiting import Counters


class _Inflow(Level):
    """in(x) for the edge x above `vertex`. The root has length 0, and is never full."""

    __slots__ = ("above", "feeding", "gate", "spines")

    def __init__(self, vertex: str, length: Rational, above: "_Inflow | None") -> None:
        super().__init__(vertex, length)
        self.above = above
        self.feeding: dict[Rational, set[_Inflow]] = {}
        """The full children, by length."""
        self.spines: dict[int, Edge] = {}
        self.gate: Rational | None = None


class Memoryless:
    def __init__(self, tree: HST, servers: Sequence[Position]) -> None:
        self._tree = tree
        self._now = Moment(ZERO)
        self._backlog = Backlog(tree)
        self._table = {tree.root: _Inflow(tree.root, ZERO, None)}
        self._forecaster = Forecaster(tree, self._backlog, self._table)
        self._queue: list[tuple[Moment, int, _Inflow | tuple[Request, int]]] = []
        self._tickets = count()
        self._changed: set[_Inflow] = set()
        self._alarmed: set[_Inflow] = set()  # a superset of where saturated major edges end or hang
        self._servers = list(servers)
        self._spines: list[dict[str, Edge]] = [{} for _ in servers]
        self.pending = self._backlog.requests
        for server, position in enumerate(servers):
            self._move(server, position)

    def pending_at(self, leaf: str) -> Sequence[Request]:
        return self._backlog.at.get(leaf, ())

    def counters(self, server: int) -> Counters:
        pending = tuple(self.pending.values())
        return memoryless.counters(self._tree, self._servers[server], self._now, pending)

    @slow_ensure(lambda self, result: result == may_start(self._literal(), "memoryless"))
    def triggers(self) -> list[Trigger]:
        if not self._alarmed:
            return []
        found = []
        for flow in self._alarmed:
            for server, e in flow.spines.items():
                if self._is_saturated(flow, e):
                    found.append(Trigger(server, e))
                found += [
                    Trigger(server, self._tree.down[child.vertex])
                    for length, children in flow.feeding.items()
                    if length >= e.length
                    for child in children
                    if server not in child.spines
                ]
        shortest, rank = min([major.length for _, major in found]), self._tree.rank
        found = [trigger for trigger in found if trigger.major.length == shortest]
        return sorted(found, key=lambda t: (t.server, rank[t.major.name], t.major.upward))

    @slow_ensure(
        lambda self, trigger, result: (
            result
            == {r.at for r in waiting.critical_requests(self.counters(trigger[0]), trigger[1])}
        )
    )
    def critical_leaves(self, trigger: Trigger) -> set[str]:
        leaves, stack = set(), [self._table[self._tree.far_end(trigger.major)]]
        while stack:
            flow = stack.pop()
            if not flow.feeding:
                leaves.add(flow.vertex)
            for length, children in flow.feeding.items():
                if length < trigger.major.length:
                    stack += children
        return leaves

    @slow_ensure(
        lambda self, server, e, result: result == forwarding.forecast(self.counters(server), e)
    )
    def forecast(self, server: int, e: Edge) -> Forecast:
        flow = self._inflow(self._tree.far_end(e))
        if e == self._tree.down[e.name]:
            return self._forecaster.forecast(e, flow.full, self._now)
        if self._is_saturated(flow, e):
            return self._forecaster.forecast(e, True, self._now)
        return forwarding.forecast(self.counters(server), e)  # no phase asks for this

    def next_event(self) -> Moment | None:
        queue = self._queue
        while queue:
            moment, _, subject = queue[0]
            if (
                subject[0].id in self.pending
                if isinstance(subject, tuple)
                else subject.due is moment
            ):
                return moment
            heappop(queue)
        return None

    @slow_ensure(lambda self: self._agrees())
    def pour(self, until: Moment) -> None:
        self._now, queue = until, self._queue
        while queue and queue[0][0] == until:
            moment, _, subject = heappop(queue)
            if isinstance(subject, tuple):
                self._bend(*subject)
            elif subject.due is moment and subject.gate is None:
                self._fill(subject)
            elif subject.due is moment:
                self._changed.add(subject)
        if self._changed:
            self._reschedule()

    @slow_ensure(lambda self: self._agrees())
    def add(self, request: Request) -> None:
        self._backlog.add(request)
        self._forecaster.note((request.at,))
        base, rate, jumping, end = self._backlog.pieces[request.id][0]
        if end:
            heappush(self._queue, (end, next(self._tickets), (request, 0)))
        self._shift(self._inflow(request.at), base, rate, jumping)
        self._reschedule()

    @slow_ensure(lambda self: self._agrees())
    def end_phase(self, phase: Phase) -> None:
        leaves = phase.service.leaves
        self._forecaster.note(leaves)
        for leaf in leaves:
            self._backlog.take(leaf)
            self._empty(self._table[leaf])
        for server, position in enumerate(phase.service.servers):
            if position != self._servers[server]:
                self._move(server, position)
        self._changed |= self._alarmed
        self._alarmed.clear()
        self._reschedule()

    def _literal(self) -> list[Counters]:
        return [self.counters(server) for server in range(len(self._servers))]

    def _agrees(self) -> bool:
        """Is each row of the table the in(x) of the definition?"""
        tree, now, pending = self._tree, self._now, tuple(self.pending.values())
        return all(
            flow.at(now) == memoryless.inflow(tree, now, pending, tree.down[vertex])
            and flow.full == (flow.at(now) >= flow.length)
            for vertex, flow in self._table.items()
            if flow.above
        )

    def _inflow(self, vertex: str) -> _Inflow:
        if (flow := self._table.get(vertex)) is None:
            above = self._inflow(self._tree.parent[vertex])
            flow = self._table[vertex] = _Inflow(vertex, self._tree.length[vertex], above)
        return flow

    def _is_saturated(self, flow: _Inflow, e: Edge) -> bool:
        """`e` is on a spine, and ends at `flow`. What children as long as `e` send is lost."""
        if not 0 < e.length <= (inflow := flow.at(self._now)):
            return False
        lost = [c for length, full in flow.feeding.items() if length >= e.length for c in full]
        return inflow - total(child.at(self._now) - child.length for child in lost) >= e.length

    def _shift(self, flow: _Inflow, base: Rational, rate: Rational, jumping: int) -> None:
        """Add a linear function to `flow`, and on through the edges that are full."""
        while True:
            flow.base += base
            flow.rate += rate
            flow.jumping += jumping
            if not (flow.full and flow.above):
                self._changed.add(flow)
                return
            flow = flow.above

    def _bend(self, request: Request, index: int) -> None:
        if pieces := self._backlog.pieces.get(request.id):
            old, new = pieces[index : index + 2]
            if new.end:
                heappush(self._queue, (new.end, next(self._tickets), (request, index + 1)))
            change = new.base - old.base, new.rate - old.rate, new.jumping - old.jumping
            self._shift(self._table[request.at], *change)

    def _fill(self, flow: _Inflow) -> None:
        assert flow.above
        flow.full, flow.due = True, None
        flow.above.feeding.setdefault(flow.length, set()).add(flow)
        self._shift(flow.above, flow.base - flow.length, flow.rate, flow.jumping)

    def _empty(self, flow: _Inflow) -> None:
        """Take away all that the requests at this leaf have poured."""
        base, rate, jumping = flow.base, flow.rate, flow.jumping
        while True:
            before = flow.base - flow.length, flow.rate, flow.jumping
            flow.base -= base
            flow.rate -= rate
            flow.jumping -= jumping
            self._changed.add(flow)
            if not (flow.full and flow.above):
                return
            if flow.at(self._now) < flow.length:
                flow.full = False
                (full := flow.above.feeding[flow.length]).remove(flow)
                if not full:
                    del flow.above.feeding[flow.length]
                base, rate, jumping = before
            flow = flow.above

    def _move(self, server: int, position: Position) -> None:
        old, new = self._spines[server], spine(self._tree, position)
        self._servers[server], self._spines[server] = position, new
        for vertex in old | new:
            if (e := new.get(vertex)) is not old.get(vertex):
                flow = self._inflow(vertex)
                if e:
                    flow.spines[server] = e
                else:
                    del flow.spines[server]
                flow.gate = min([x.length for x in flow.spines.values()], default=None)
                self._changed.add(flow)

    def _reschedule(self) -> None:
        now = self._now
        for flow in self._changed:
            flow.due, gate = None, flow.gate
            if gate is None:
                if flow.full:
                    continue
                limit = flow.length
            elif (flow.feeding and max(flow.feeding) >= gate) or (gate and flow.at(now) >= gate):
                self._alarmed.add(flow)
                continue
            else:
                limit = gate
            if due := fills_at(limit - flow.base, flow.rate, flow.jumping, now.time):
                flow.due = due
                heappush(self._queue, (due, next(self._tickets), flow))
        self._changed.clear()  # `pop` would keep the set's largest size, and search all of that
