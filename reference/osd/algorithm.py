"""The preemptive service algorithm, online: waiting and serving phases in turn."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from types import MappingProxyType

from osd.bookkeeping import Bookkeeping, LiteralBookkeeping
from osd.choices import CANONICAL, Choices, Trigger
from osd.contracts import ensure, require
from osd.embedding import embed
from osd.errors import InputError, quoted
from osd.exact import ZERO, Number, Rational, rational, total
from osd.forwarding import Forecast, Reading, check_reading
from osd.instance import Instance, checked_servers
from osd.lazy import Memoryless, WithHistory
from osd.progress import meter
from osd.real_servers import real_run
from osd.record import Phase, Run
from osd.request import Moment, Request
from osd.schedule import Cost, delay_cost, price, service_times
from osd.serving import serving_phase
from osd.tree import HST, Edge, Position
from osd.waiting import Counters, Shares


class PreemptiveService:
    """The algorithm on an HST, for any number of servers. It sees only what has been submitted.

    With `record_counters`, each phase keeps all counters from before and after it. With `literal`,
    the counters are the pure definitions: True, or a subclass that changes one of them.
    """

    def __init__(
        self,
        tree: HST,
        servers: Iterable[str],
        *,
        reading: Reading = "paper",
        choices: Choices = CANONICAL,
        record_counters: bool = False,
        literal: bool | type[LiteralBookkeeping] = False,
    ) -> None:
        check_reading(reading)
        self._tree = tree
        self._starts = checked_servers(tree, servers)
        self._reading = reading
        self._choices = choices
        self._record_counters = record_counters

        self._now = Moment(ZERO)
        self._settled = self._finished = False
        self._servers = tuple(Position(start) for start in self._starts)
        self._books: Bookkeeping
        if literal:
            kind = literal if isinstance(literal, type) else LiteralBookkeeping
            self._books = kind(tree, self._servers, reading)
        elif reading == "memoryless":
            self._books = Memoryless(tree, self._servers)
        else:
            self._books = WithHistory(tree, self._servers)
        self._requests: list[Request] = []
        self._served_at: dict[str, Rational | None] = {}
        self._phases: list[Phase] = []
        self._count_served: Callable[[int], object] = lambda served: None

    # The algorithm.

    def _waiting_phase(self, due: Callable[[Moment], bool]) -> list[Trigger]:
        """Figure 4: pour until a major edge is saturated, or until no event is `due`."""
        while not (triggers := self._books.triggers()):
            event = self._books.next_event()
            if event is None or not due(event):
                break
            self._pour(event)
        return triggers

    def _plan(self, triggers: Sequence[Trigger], choices: Choices) -> Phase:
        """Figure 5, from one of the saturated major edges."""
        server, major = trigger = _chosen(choices, triggers)
        critical, forward = self.critical_leaves(trigger), partial(self.forecast, server)
        service = serving_phase(
            self._tree, self._servers, major, critical, forward, self._reading, choices
        )
        served = [r.id for leaf in service.leaves for r in self._books.pending_at(leaf)]
        return Phase(self._now, server, self._servers, service, tuple(served))

    def _carry_out(self, phase: Phase) -> None:
        before = self._shares()
        self._books.end_phase(phase)
        self._servers = phase.service.servers
        self._served_at.update(dict.fromkeys(phase.served, self.time))
        if before:
            phase = replace(phase, shares_before=before, shares_after=self._shares())
        self._phases.append(phase)
        self._count_served(len(phase.served))

    def _alternate(self, due: Callable[[Moment], bool]) -> None:
        while triggers := self._waiting_phase(due):
            self._carry_out(self._plan(triggers, self._choices))

    def _pour(self, until: Moment) -> None:
        self._now = until
        self._books.pour(until)

    def _shares(self) -> tuple[Shares, ...] | None:
        if not self._record_counters:
            return None
        return tuple(self.counters(server).shares for server in range(len(self._servers)))

    # Driving it.

    def submit(self, request: Request) -> None:
        """Advance to the time of `request`, and let it arrive."""
        cause = self._tree.misplaced(request.at)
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
            self._books.add(request)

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

    # Looking at it.

    @property
    def time(self) -> Rational:
        return self._now.time

    @property
    def servers(self) -> tuple[Position, ...]:
        return self._servers

    @property
    def pending(self) -> tuple[Request, ...]:
        return tuple(self._books.pending.values())

    @property
    def served_at(self) -> Mapping[str, Rational | None]:
        """When each request submitted so far was served. None if it is pending."""
        return MappingProxyType(self._served_at)

    @property
    def phases(self) -> tuple[Phase, ...]:
        return tuple(self._phases)

    def counters(self, server: int = 0) -> Counters:
        return self._books.counters(server)

    def pending_at(self, leaf: str) -> tuple[Request, ...]:
        return tuple(self._books.pending_at(leaf))

    def triggers(self) -> list[Trigger]:
        """The saturated major edges that may start a phase now. The canonical one is first."""
        return self._books.triggers()

    def critical_leaves(self, trigger: Trigger) -> set[str]:
        return self._books.critical_leaves(trigger)

    def forecast(self, server: int, e: Edge) -> Forecast:
        """What Time-Forwarding(`e`) would see in the counters of `server`."""
        return self._books.forecast(server, e)


class Stepper(PreemptiveService):
    """The run of an instance on a tree, one phase at a time: `wait`, look, and `serve`."""

    def __init__(
        self,
        instance: Instance,
        reading: Reading = "paper",
        *,
        choices: Choices = CANONICAL,
        record_counters: bool = False,
        literal: bool | type[LiteralBookkeeping] = False,
    ) -> None:
        super().__init__(
            instance.tree,
            instance.servers,
            reading=reading,
            choices=choices,
            record_counters=record_counters,
            literal=literal,
        )
        self.instance = instance
        self._arrivals = deque(instance.arrivals())

    def wait(self, until: Number | None = None) -> Moment | None:
        """Let requests arrive, and stop just before the next phase. Returns its moment.

        Returns None if there is none, or none before the time `until`. It has then stopped at
        `until`, after that time's arrivals.
        """
        end = None if until is None else Moment(rational(until, "until"))
        while self._arrivals and (end is None or self._arrivals[0].time <= end.time):
            arrival = Moment(self._arrivals[0].time)
            if arrival > self._now and self._waiting_phase(arrival.__gt__):
                return self._now
            self.submit(self._arrivals.popleft())
        if end is None:
            return self._now if self._waiting_phase(lambda event: True) else None
        if end > self._now and self._waiting_phase(end.__gt__):
            return self._now
        self.advance(end.time)
        return None

    def plan(self, choices: Choices | None = None) -> Phase:
        """The phase that `wait` has stopped before, made with `choices`. Nothing changes."""
        if not (triggers := self.triggers()):
            raise InputError("", "no major edge is saturated; wait for a phase first")
        return self._plan(triggers, choices or self._choices)

    @require(lambda self, phase: phase is None or phase.moment == self._now)
    @require(lambda self, phase: phase is None or phase.servers_before == self.servers)
    def serve(self, phase: Phase | None = None) -> None:
        """Carry out a phase that `plan` has just given, or else the default one."""
        self._carry_out(phase or self.plan())

    def finish(self) -> Run:
        """Run the rest of the instance."""
        with meter("run", "requests served", len(self.instance.requests)) as self._count_served:
            while self._arrivals:
                self.submit(self._arrivals.popleft())
                self._count_served(0)
            return self._finish(self.instance)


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
    literal: bool | type[LiteralBookkeeping] = False,
) -> Run:
    """Run the algorithm on `instance`. `seed` picks the embedding of a general metric."""
    if instance.space.hst:
        return Stepper(
            instance, reading, choices=choices, record_counters=record_counters, literal=literal
        ).finish()
    embedding = embed(instance.space, seed)
    on_tree = run(
        embedding.on_tree(instance),
        reading,
        choices=choices,
        record_counters=record_counters,
        literal=literal,
    )
    return real_run(instance, embedding.leaf_of, seed, on_tree)
