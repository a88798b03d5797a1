"""The rounds that the integer model needs, and what waiting costs in each."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from osd.exact import ZERO, Rational
from osd_check.optimum.problem import Problem
from osd_check.system.budget import Budget


class Window(NamedTuple):
    """The requests at one place that stage `first` is the first to find. They are served together.

    `waiting` is what they add by waiting beyond a stage, unless that is 0. None is too much.
    """

    place: str
    first: int
    waiting: Mapping[int, Rational | None]


class Stages(NamedTuple):
    """Stage t is the round `rounds[t]`, in which it may pay to serve requests at `open[t]`."""

    rounds: Sequence[int]
    open: Sequence[Sequence[str]]
    windows: Sequence[Window]


def stages_of(problem: Problem, budget: Budget) -> Stages:
    """A round is left out if no penalty grows before the next: its moves can wait for that one."""
    waits = [
        (problem.places[r], arrival, dict(_waiting(problem, r, arrival, budget)))
        for arrival, arriving in enumerate(problem.arriving)
        for r in arriving
    ]
    rounds = sorted({round_ for _, _, waiting in waits for round_ in waiting})
    joined: dict[tuple[str, int], dict[int, Rational | None]] = defaultdict(dict)
    for place, arrival, waiting in waits:
        for round_, more in waiting.items():
            costs, t = joined[place, bisect_left(rounds, arrival)], bisect_left(rounds, round_)
            so_far = costs.get(t, ZERO)
            costs[t] = None if more is None or so_far is None else so_far + more
    places: list[set[str]] = [set() for _ in rounds]
    for (place, first), costs in joined.items():
        for t in range(first, max(costs) + 1):
            places[t].add(place)
    windows = [Window(place, first, costs) for (place, first), costs in joined.items()]
    return Stages(rounds, [sorted(some) for some in places], windows)


def _waiting(
    problem: Problem, r: int, arrival: int, budget: Budget
) -> Iterator[tuple[int, Rational | None]]:
    """No optimum lets a request pay more than a trip there and back on its arrival would cost."""
    trip = 2 * max(problem.distance(problem.places[r], other) for other in problem.sites)
    paid = ZERO
    for round_ in range(arrival, problem.never):
        budget.spend(holding=200)
        due = problem.penalty(r, round_ + 1)
        if due is None or due > trip:
            yield round_, None
            return
        if due > paid:
            yield round_, due - paid
        paid = due
