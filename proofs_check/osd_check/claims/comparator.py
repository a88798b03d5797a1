"""The offline schedule that stands for the paper's OPT."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from osd import Cost, Instance, Move, Rational, price
from osd.exact import ZERO
from osd.schedule import Schedule
from osd_check.optimum import good_schedule, optimum
from osd_check.optimum.undercut import check_lower_bound

_GREEDY_IN_TIME = 1000
"""With more requests, the search may run out of time before it has even a greedy schedule."""

NOT_OPTIMAL = "against a schedule that is not proven optimal"

Against: TypeAlias = Schedule | Callable[[Instance], Schedule] | None
"""A feasible schedule, a function that makes one, or None to look for the optimum."""


@dataclass(frozen=True)
class Comparator:
    """A feasible schedule. The optimum costs between `lower` and `cost.total`."""

    schedule: tuple[Move, ...]
    """Its servers stop only at vertices."""
    cost: Cost
    lower: Rational
    source: Literal["given", "found"]

    @property
    def optimal(self) -> bool:
        """Is it proven to be an optimum?"""
        return self.lower == self.cost.total

    @property
    def bounds(self) -> tuple[Rational, Rational]:
        """Bounds on what a claim calls OPT. A given schedule plays that part itself."""
        return self.cost.total if self.source == "given" else self.lower, self.cost.total

    @property
    def caveats(self) -> tuple[str, ...]:
        """The note for a claim that speaks of an optimal schedule and was checked on this one."""
        return () if self.optimal else (NOT_OPTIMAL,)


def comparator_for(
    instance: Instance, against: Against, seconds: float, steps: int | None = None
) -> Comparator:
    if against is None:
        best = optimum(instance, seconds=seconds, steps=steps)
        found = _priced(instance, best.schedule, best.lower, "found")
        if best.proven or len(instance.requests) <= _GREEDY_IN_TIME:
            return found
        greedy = _priced(instance, good_schedule(instance), best.lower, "found")
        check_lower_bound(instance, best.lower, greedy.schedule, "a greedy schedule")
        return min(found, greedy, key=lambda comparator: comparator.cost.total)
    return _priced(instance, against(instance) if callable(against) else against, ZERO, "given")


def _priced(
    instance: Instance, schedule: Schedule, lower: Rational, source: Literal["given", "found"]
) -> Comparator:
    """A stop inside an edge serves nothing, so skipping it costs no more."""
    cost = price(instance, schedule)
    moves = tuple([move for move in schedule if not move.to.height])
    if len(moves) < len(schedule):
        cost = price(instance, moves)
    return Comparator(moves, cost, lower, source)
