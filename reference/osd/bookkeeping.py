"""What the algorithm asks of its counters, and the answers of the pure definitions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Protocol

from osd import forwarding, memoryless, waiting
from osd.choices import Trigger
from osd.exact import ZERO
from osd.forwarding import Forecast, Reading
from osd.record import Phase
from osd.request import Moment, Request
from osd.tree import HST, Edge, Position
from osd.waiting import Counters


class Bookkeeping(Protocol):
    """The pending requests, and the counters of all servers. `osd.lazy` is the fast one."""

    @property
    def pending(self) -> Mapping[str, Request]:
        """By id, in order of arrival."""

    def pending_at(self, leaf: str) -> Sequence[Request]: ...

    def counters(self, server: int) -> Counters: ...

    def triggers(self) -> list[Trigger]:
        """The major edges that may start a phase now, by server and then in canonical order."""

    def critical_leaves(self, trigger: Trigger) -> set[str]: ...

    def forecast(self, server: int, e: Edge) -> Forecast: ...

    def next_event(self) -> Moment | None:
        """A moment before which no major edge saturates. None if none ever will."""

    def pour(self, until: Moment) -> None:
        """Go on to `until`, which is not past the next event."""

    def add(self, request: Request) -> None:
        """`request` arrives now."""

    def end_phase(self, phase: Phase) -> None:
        """The requests of `phase` are served, and the servers make its moves."""


def may_start(state: Sequence[Counters], reading: Reading) -> list[Trigger]:
    """The saturated major edges of all servers. Under `memoryless`, only the shortest."""
    saturated = [
        Trigger(server, major)
        for server, counters in enumerate(state)
        for major in waiting.saturated_major_edges(counters)
    ]
    if saturated and reading == "memoryless":
        shortest = min(major.length for _, major in saturated)
        return [trigger for trigger in saturated if trigger.major.length == shortest]
    return saturated


def after_phase(counters: Counters, server: int, phase: Phase, reading: Reading) -> Counters:
    """The counters of `server` when `phase` is over."""
    left = waiting.strike(counters, set(phase.served))
    if reading == "memoryless":
        return memoryless.counters(left.tree, phase.service.servers[server], left.now, left.pending)
    return waiting.travel(left, [stop for i, stop in phase.service.stops() if i == server])


class LiteralBookkeeping:
    """The definitions alone. Everything is computed anew at each event."""

    def __init__(self, tree: HST, servers: Sequence[Position], reading: Reading) -> None:
        self._reading = reading
        self._state = [Counters(tree, server, Moment(ZERO), (), {}) for server in servers]

    @property
    def pending(self) -> Mapping[str, Request]:
        return {request.id: request for request in self._state[0].pending}

    def pending_at(self, leaf: str) -> Sequence[Request]:
        return [request for request in self._state[0].pending if request.at == leaf]

    def counters(self, server: int) -> Counters:
        return self._state[server]

    def triggers(self) -> list[Trigger]:
        return may_start(self._state, self._reading)

    def critical_leaves(self, trigger: Trigger) -> set[str]:
        return {r.at for r in waiting.critical_requests(self._state[trigger.server], trigger.major)}

    def forecast(self, server: int, e: Edge) -> Forecast:
        return forwarding.forecast(self._state[server], e)

    def next_event(self) -> Moment | None:
        return min(filter(None, map(waiting.next_event, self._state)), default=None)

    def pour(self, until: Moment) -> None:
        self._state = [
            memoryless.counters(c.tree, c.server, until, c.pending)
            if self._reading == "memoryless"
            else waiting.pour(c, until)
            for c in self._state
        ]

    def add(self, request: Request) -> None:
        self._state = [replace(c, pending=(*c.pending, request)) for c in self._state]

    def end_phase(self, phase: Phase) -> None:
        self._state = [self.after_phase(c, i, phase) for i, c in enumerate(self._state)]

    def after_phase(self, counters: Counters, server: int, phase: Phase) -> Counters:
        """Section 4 leaves this rule open. Override it to try another."""
        return after_phase(counters, server, phase, self._reading)
