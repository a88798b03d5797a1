"""The bookkeeping of `paper` and `repaired`, in which each server's counters have a history."""

from collections.abc import Sequence

from osd.choices import Trigger
from osd.forwarding import Forecast
from osd.lazy.backlog import Backlog
from osd.lazy.counters import LazyCounters
from osd.record import Phase
from osd.request import Moment, Request
from osd.tree import HST, Edge, Position
from osd.waiting import Counters


class WithHistory:
    def __init__(self, tree: HST, servers: Sequence[Position]) -> None:
        self._backlog = Backlog(tree)
        self._each = [LazyCounters(tree, server, self._backlog) for server in servers]
        self.pending = self._backlog.requests

    def pending_at(self, leaf: str) -> Sequence[Request]:
        return self._backlog.at.get(leaf, ())

    def counters(self, server: int) -> Counters:
        return self._each[server].value()

    def triggers(self) -> list[Trigger]:
        found = []
        for server, counters in enumerate(self._each):
            if counters.critical:
                found += [Trigger(server, major) for major in counters.saturated_major_edges()]
        return found

    def critical_leaves(self, trigger: Trigger) -> set[str]:
        return self._each[trigger.server].critical_leaves(trigger.major)

    def forecast(self, server: int, e: Edge) -> Forecast:
        return self._each[server].forecast(e)

    def next_event(self) -> Moment | None:
        first = None
        for counters in self._each:
            if (event := counters.next_event) and (first is None or event < first):
                first = event
        return first

    def pour(self, until: Moment) -> None:
        for counters in self._each:
            counters.pour(until)

    def add(self, request: Request) -> None:
        self._backlog.add(request)
        for counters in self._each:
            counters.add(request)

    def end_phase(self, phase: Phase) -> None:
        for leaf in phase.service.leaves:
            self._backlog.take(leaf)
        stops: list[list[Position]] = [[] for _ in self._each]
        for server, stop in phase.service.stops():
            stops[server].append(stop)
        for counters, own in zip(self._each, stops, strict=True):
            counters.strike_and_travel(phase.served, own)
