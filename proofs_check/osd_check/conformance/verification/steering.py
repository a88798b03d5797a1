"""The reference, stopped before each serving phase and told which choices to make."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from osd import Choices, Edge, Instance, Rational, Request
from osd.algorithm import Stepper
from osd.choices import Trigger
from osd.forwarding import Reading
from osd.record import Phase

Order: TypeAlias = Sequence[Edge]
"""Some siblings, as one depth-first search takes them."""


class Plan(Choices):
    """All free choices of one serving phase. It can be followed once.

    `tours` has the key edges. Where several searches meet the same siblings, the outer search comes
    first in `orders`.
    """

    def __init__(
        self,
        trigger: Trigger,
        tours: Mapping[Edge, tuple[str, ...]],
        subsets: Mapping[Edge, Sequence[Edge]],
        orders: Iterable[Order],
    ) -> None:
        self._trigger = trigger
        self._tours = tours
        self._subsets = subsets
        self._orders: dict[frozenset[Edge], deque[Order]] = defaultdict(deque)
        for order in orders:
            self._orders[frozenset(order)].append(order)

    def trigger(self, candidates: Sequence[Trigger]) -> Trigger:
        return self._trigger

    def descend(self, e: Edge) -> bool:
        return e not in self._tours

    def order(self, siblings: Sequence[Edge]) -> Sequence[Edge]:
        return self._orders[frozenset(siblings)].popleft()

    def subset(self, e: Edge, g: Sequence[Edge], length: Rational) -> Sequence[Edge]:
        return self._subsets[e]

    def phase_of(self, stepper: Stepper) -> Phase:
        """The reference makes each tour in canonical order. Any depth-first order is legal."""
        phase = stepper.plan(self)
        visits = [replace(v, tour=self._tours[v.key_edge]) for v in phase.service.visits]
        assert {*phase.service.leaves} == {leaf for visit in visits for leaf in visit.tour}
        return replace(phase, service=replace(phase.service, visits=tuple(visits)))


class State:
    """The run of `instance` that begins with `phases`. It waits at the start of its next phase."""

    def __init__(self, instance: Instance, reading: Reading, phases: Iterable[Phase] = ()) -> None:
        self.reading = reading
        self.stepper = Stepper(instance, reading)
        self.leaf_of = {request.id: request.at for request in instance.requests}
        self.phases: list[Phase] = []
        self.due = self.stepper.wait()
        """The moment of the next phase, if there is one."""
        for phase in phases:
            self.serve(phase)

    @property
    def has_history(self) -> bool:
        """Do the counters depend on more than where the servers stand and what is pending?"""
        return self.reading != "memoryless"

    def pending_at(self, leaves: Iterable[str]) -> list[Request]:
        return [request for leaf in sorted(leaves) for request in self.stepper.pending_at(leaf)]

    def serve(self, phase: Phase) -> None:
        self.stepper.serve(phase)
        self.phases.append(phase)
        self.due = self.stepper.wait()

    def fork(self) -> "State":
        return State(self.stepper.instance, self.reading, self.phases)
