"""The preemptive service algorithm, online: waiting and serving phases in turn."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from types import MappingProxyType

from osd.choices import CANONICAL, Choices, Trigger
from osd.contracts import ensure
from osd.embedding import embed
from osd.errors import InputError, quoted
from osd.exact import ZERO, Number, Rational, rational, total
from osd.forwarding import READINGS, Reading
from osd.instance import Instance, checked_servers, misplaced
from osd.lazy import Backlog, LazyCounters
from osd.real_servers import embedded_instance, real_run
from osd.record import Phase, Run
from osd.request import Moment, Request
from osd.schedule import Cost, delay_cost, price, service_times
from osd.serving import serving_phase
from osd.tree import HST, Position
from osd.waiting import Counters, Shares


class PreemptiveService:
    """The algorithm on an HST, for any number of servers. It sees only what has been submitted.

    With `record_counters`, each phase keeps all counters from before and after it.
    """

    def __init__(
        self,
        tree: HST,
        servers: Iterable[str],
        *,
        reading: Reading = "paper",
        choices: Choices = CANONICAL,
        record_counters: bool = False,
    ) -> None:
        if reading not in READINGS:
            raise InputError("reading", f"must be 'paper' or 'repaired', not {quoted(reading)}")
        self._tree = tree
        self._starts = checked_servers(tree, servers)
        self._reading = reading
        self._choices = choices
        self._record_counters = record_counters

        self._now = Moment(ZERO)
        self._settled = self._finished = False
        self._servers = tuple(Position(start) for start in self._starts)
        self._backlog = Backlog(tree)
        self._counters = [LazyCounters(tree, server, self._backlog) for server in self._servers]
        self._requests: list[Request] = []
        self._served_at: dict[str, Rational | None] = {}
        self._phases: list[Phase] = []

    @property
    def time(self) -> Rational:
        return self._now.time

    @property
    def servers(self) -> tuple[Position, ...]:
        return self._servers

    @property
    def pending(self) -> tuple[Request, ...]:
        return tuple(self._backlog.requests.values())

    @property
    def served_at(self) -> Mapping[str, Rational | None]:
        """When each request submitted so far was served. None if it is pending."""
        return MappingProxyType(self._served_at)

    @property
    def phases(self) -> tuple[Phase, ...]:
        return tuple(self._phases)

    def counters(self, server: int = 0) -> Counters:
        return self._counters[server].value()

    def submit(self, request: Request) -> None:
        """Advance to the time of `request`, and let it arrive."""
        cause = misplaced(self._tree, request)
        if request.id in self._served_at:
            cause = "its id is repeated"
        elif self._finished:
            cause = "the run is finished"
        elif request.time < self.time or (request.time == self.time and self._settled):
            cause = f"it arrives at {request.time}, but the run has gone past that time's arrivals"
        if cause:
            raise InputError(f"request {quoted(request.id)}", cause)

        self.advance(request.time)
        self._requests.append(request)
        if Position(request.at) in self._servers:
            self._served_at[request.id] = request.time
        else:
            self._served_at[request.id] = None
            self._backlog.add(request)
            for counters in self._counters:
                counters.add(request)

    def advance(self, time: Number) -> None:
        """Run all that happens before `time`. Requests may then still arrive at `time`."""
        until = Moment(rational(time, "time"))
        if until.time < self.time:
            raise InputError("time", f"cannot go back from {self.time} to {until.time}")
        if until.time > self.time:
            self._alternate(until.__gt__)
            self._pour(until)
            self._settled = False

    def settle(self) -> None:
        """Run the serving phases of the present time. No more requests can arrive at it."""
        self._alternate(lambda event: event.time == self.time)
        self._settled = True

    def finish(self) -> Run:
        """Run to the end of time, with no more arrivals."""
        return self._finish(Instance(self._tree, self._starts, self._requests))

    def _finish(self, instance: Instance) -> Run:
        self._alternate(lambda event: True)
        self._finished = True
        served_at = {r.id: self._served_at[r.id] for r in instance.requests}
        service = total(phase.service.distance for phase in self._phases)
        cost = Cost(service, delay_cost(instance.requests, served_at))
        return Run(instance, self._reading, self.phases, served_at, cost)

    def _alternate(self, due: Callable[[Moment], bool]) -> None:
        while self._waiting_phase(due):
            self._serving_phase()

    def _waiting_phase(self, due: Callable[[Moment], bool]) -> bool:
        """Pour, from event to event, until a major edge is saturated or no event is `due`."""
        while not any(counters.critical for counters in self._counters):
            events = [counters.next_event for counters in self._counters if counters.next_event]
            if not events or not due(event := min(events)):
                return False
            self._pour(event)
        return True

    def _pour(self, until: Moment) -> None:
        self._now = until
        for counters in self._counters:
            counters.pour(until)

    def _serving_phase(self) -> None:
        server, major = _chosen(
            self._choices,
            [
                Trigger(i, major)
                for i, counters in enumerate(self._counters)
                if counters.critical
                for major in counters.saturated_major_edges()
            ],
        )
        own, servers, before = self._counters[server], self._servers, self._shares()
        critical = own.critical_leaves(major)
        service = serving_phase(
            self._tree, servers, major, critical, own.forecast, self._reading, self._choices
        )

        served = tuple([r.id for leaf in service.leaves for r in self._backlog.take(leaf)])
        stops: list[list[Position]] = [[] for _ in servers]
        for i, stop in service.stops():
            stops[i].append(stop)
        for counters, own_stops in zip(self._counters, stops, strict=True):
            counters.strike_and_travel(served, own_stops)
        self._servers = service.servers
        self._served_at.update(dict.fromkeys(served, self.time))
        self._phases.append(
            Phase(self._now, server, servers, service, served, before, self._shares())
        )

    def _shares(self) -> tuple[Shares, ...] | None:
        return tuple(c.shares() for c in self._counters) if self._record_counters else None


@ensure(lambda candidates, result: result in candidates)
def _chosen(choices: Choices, candidates: Sequence[Trigger]) -> Trigger:
    return choices.trigger(candidates)


@ensure(lambda instance, result: result.cost == price(instance, result.schedule))
@ensure(lambda instance, result: result.served_at == service_times(instance, result.schedule))
@ensure(lambda result: result.cost.service <= result.on_tree.cost.service)
@ensure(lambda result: result.cost.delay <= result.on_tree.cost.delay)
def run(
    instance: Instance,
    reading: Reading = "paper",
    *,
    choices: Choices = CANONICAL,
    seed: int = 0,
    record_counters: bool = False,
) -> Run:
    """Run the algorithm on `instance`. `seed` picks the embedding of a general metric."""
    if not isinstance(instance.space, HST):
        tree, leaf_of = embed(instance.space, seed)
        on_tree = embedded_instance(instance, tree, leaf_of)
        tree_run = run(on_tree, reading, choices=choices, record_counters=record_counters)
        return real_run(instance, leaf_of, seed, tree_run)

    algorithm = PreemptiveService(
        instance.space,
        instance.servers,
        reading=reading,
        choices=choices,
        record_counters=record_counters,
    )
    for request in instance.arrivals():
        algorithm.submit(request)
    return algorithm._finish(instance)
