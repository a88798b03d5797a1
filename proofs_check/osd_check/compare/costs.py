"""What each algorithm pays on one instance, and its ratio to the optimum."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from osd import Cost, Instance, Rational, price, run
from osd.ball_growing import ball_growing
from osd.exact import ONE
from osd.forwarding import READINGS
from osd.schedule import Schedule
from osd_check.optimum import optimum
from osd_check.optimum.undercut import check_lower_bound

BALL_GROWING, PROGRAM = "ball-growing", "program"
ALGORITHMS = (*READINGS, BALL_GROWING, PROGRAM)
STEPS = 20_000
"""For the optimum of a generated instance. Unlike seconds, they are the same on every machine."""


class Bounds(NamedTuple):
    """A number that is known exactly if the two are equal. None is infinity."""

    lower: Rational | None
    upper: Rational | None


def rising(x: Rational | None) -> tuple[bool, Rational]:
    """A key that sorts infinity last."""
    return x is None, x or Rational(0)


@dataclass(frozen=True)
class Result:
    """The costs on one instance, by algorithm. The optimum is from `lower` to `upper`."""

    name: str
    costs: Mapping[str, Cost]
    lower: Rational
    upper: Rational

    def ratio(self, algorithm: str) -> Bounds:
        """A cost of 0 is optimal."""
        cost = self.costs[algorithm].total
        return Bounds(*(cost / x if x else None if cost else ONE for x in (self.upper, self.lower)))


def our_schedule(algorithm: str, instance: Instance, seed: int) -> Schedule | None:
    """None if we have no such algorithm for `instance`. `seed` picks the embedding of a metric."""
    if algorithm in READINGS:
        return run(instance, algorithm, seed=seed).schedule
    one_on_a_tree = instance.space.hst and len(instance.servers) == 1
    return ball_growing(instance) if algorithm == BALL_GROWING and one_on_a_tree else None


def result_of(
    name: str,
    instance: Instance,
    schedules: Mapping[str, Schedule],
    seconds: float | None,
    steps: int | None,
) -> Result:
    """The limits are for the optimum. Each schedule bounds it from above, too."""
    best = optimum(instance, seconds=seconds, steps=steps)
    costs = {algorithm: price(instance, moves) for algorithm, moves in schedules.items()}
    cheapest = min(costs, key=lambda algorithm: costs[algorithm].total)
    check_lower_bound(instance, best.lower, schedules[cheapest], f"the schedule of {cheapest}")
    return Result(name, costs, best.lower, min(best.cost.total, costs[cheapest].total))
