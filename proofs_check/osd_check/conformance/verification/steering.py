"""The reference, stopped before each serving phase and told which choices to make."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from osd import Choices, Edge, Instance, Rational, Request, Run
from osd.algorithm import Stepper
from osd.choices import Trigger
from osd.forwarding import Forecast, Reading
from osd.record import Phase
from osd.serving import serving_phase

Order: TypeAlias = Sequence[Edge]
"""Some siblings, as one depth-first search takes them."""


class Plan(NamedTuple):
    """All free choices of one serving phase."""

    trigger: Trigger
    key_edges: frozenset[Edge]
    subsets: Mapping[Edge, Sequence[Edge]]
    orders: Sequence[Order]
    """Where several searches meet the same siblings, the outer search comes first."""
    tours: Mapping[Edge, tuple[str, ...]]

    def with_tours(self, phase: Phase) -> Phase:
        """The reference makes each tour in canonical order. Any depth-first order is legal."""
        visits = phase.service.visits
        if all(visit.tour == self.tours[visit.key_edge] for visit in visits):
            return phase
        visits = tuple(replace(visit, tour=self.tours[visit.key_edge]) for visit in visits)
        return replace(phase, service=replace(phase.service, visits=visits))


class _Planned(Choices):
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._orders: dict[frozenset[Edge], deque[Order]] = defaultdict(deque)
        for order in plan.orders:
            self._orders[frozenset(order)].append(order)

    def trigger(self, candidates: Sequence[Trigger]) -> Trigger:
        return self._plan.trigger

    def descend(self, e: Edge) -> bool:
        return e not in self._plan.key_edges

    def order(self, siblings: Sequence[Edge]) -> Sequence[Edge]:
        return self._orders[frozenset(siblings)].popleft()

    def subset(self, e: Edge, g: Sequence[Edge], length: Rational) -> Sequence[Edge]:
        return self._plan.subsets[e]


class Steered(Stepper):
    """The run of `instance` that begins with `plans`. It waits at the start of its next phase."""

    def __init__(self, instance: Instance, reading: Reading, plans: Iterable[Plan] = ()) -> None:
        super().__init__(instance, reading)
        self.reading = reading
        self.plans: list[Plan] = []
        self.due = self.wait()
        """The moment of the next phase, if there is one."""
        for plan in plans:
            self.serve(plan)

    def leaf_of(self, pending: str) -> str:
        return self._books.pending[pending].at

    def pending_at(self, leaves: Iterable[str]) -> list[Request]:  # type: ignore[override]
        return [request for leaf in leaves for request in self._books.pending_at(leaf)]

    def preview(self, plan: Plan, forward: Callable[[Edge], Forecast]) -> Phase:
        """The phase that `plan` makes. `forward` is `forecast` for its triggering server."""
        (server, major), critical = plan.trigger, self.critical_leaves(plan.trigger)
        service = serving_phase(
            self._tree, self.servers, major, critical, forward, self.reading, _Planned(plan)
        )
        served = tuple(request.id for request in self.pending_at(service.leaves))
        return plan.with_tours(Phase(self._now, server, self.servers, service, served))

    def serve(self, plan: Plan) -> None:  # type: ignore[override]
        super().serve(plan.with_tours(self.plan(_Planned(plan))))
        self.plans.append(plan)
        self.due = self.wait()

    def fork(self) -> "Steered":
        return Steered(self.instance, self.reading, self.plans)

    def completed(self) -> Run:
        """Run to the end, with canonical choices from here on."""
        return self.finish()
