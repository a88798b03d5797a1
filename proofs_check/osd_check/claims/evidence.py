"""What claims read. Each part is computed when a claim first asks for it, and then kept."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import osd
from osd import HST, Instance, Move, Position, Run
from osd.forwarding import Reading
from osd_check.claims.comparator import Against, Comparator, comparator_for
from osd_check.optimum.undercut import check_lower_bound

T = TypeVar("T")

SECONDS = 2.0
"""The default time for each search for an optimum."""
_SHORT_RUN = 1000
"""One server's counters are recorded up to this many requests: they take room for phases times
requests. No claim reads those of several servers, and those of `memoryless` can be worked out."""


@dataclass(frozen=True)
class Evidence:
    """One run and its comparator.

    `instance`, `tree`, `run` and `comparator` are on the HST: for a general metric, on the tree
    embedded with `seed`. Their twins named `given` are in the space as it was given.
    """

    given: Instance
    reading: Reading = "paper"
    against: Against = None
    seed: int = 0
    seconds: float = SECONDS
    record: Run | None = None
    """A run of `given` to judge in place of the canonical one."""
    steps: int | None = None
    _derived: dict[object, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    @cached_property
    def given_run(self) -> Run:
        short = len(self.given.requests) <= _SHORT_RUN and len(self.given.servers) == 1
        counters = short and self.reading != "memoryless"
        return self.record or osd.run(
            self.given, self.reading, seed=self.seed, record_counters=counters
        )

    @cached_property
    def given_comparator(self) -> Comparator:
        return self._checked(self.given, self.given_run, self.against)

    @cached_property
    def run(self) -> Run:
        return self.given_run.on_tree

    @cached_property
    def instance(self) -> Instance:
        return self.given if self.given.space.hst else self.run.instance

    @cached_property
    def tree(self) -> HST:
        return self.instance.tree

    @cached_property
    def comparator(self) -> Comparator:
        if not (embedded := self.given_run.embedded):
            return self.given_comparator
        against = self.against
        if against is not None and not callable(against):
            against = [
                Move(time, server, Position(embedded.leaf_of[to.vertex]))
                for time, server, to in self.given_comparator.schedule
            ]
        return self._checked(self.instance, self.run, against)

    def _checked(self, instance: Instance, run: Run, against: Against) -> Comparator:
        found = comparator_for(instance, against, self.seconds, self.steps)
        if found.lower:
            check_lower_bound(instance, found.lower, run.schedule, "the algorithm's run")
        return found

    @property
    def compared(self) -> bool:
        """Has anything asked for `comparator` yet? To find one can take `seconds`."""
        return "comparator" in vars(self)

    def derived(self, derive: Callable[["Evidence"], T]) -> T:
        """`derive(self)`, computed once however many claims need it."""
        if derive not in self._derived:
            self._derived[derive] = derive(self)
        result: T = self._derived[derive]
        return result
