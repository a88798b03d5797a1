"""The rounds that the integer model needs, and when each request may be served."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from osd import Rational
from osd_check.optimum.budget import Budget
from osd_check.optimum.problem import Problem


class Window(NamedTuple):
    """What a request pays in each of some consecutive stages. The stage after the last is never."""

    place: str
    penalties: Mapping[int, Rational]


class Stages(NamedTuple):
    """Stage t is the round `rounds[t]`, in which requests may be served at `open[t]`."""

    rounds: Sequence[int]
    open: Sequence[Sequence[str]]
    windows: Sequence[Window]


def stages_of(problem: Problem, budget: Budget) -> Stages:
    """A round is left out if no penalty grows before the next: its moves can wait for that one."""
    waits = [
        (problem.places[r], _affordable(problem, r, arrival, budget))
        for arrival, arriving in enumerate(problem.arriving)
        for r in arriving
    ]
    ends = {i for _, paid in waits for i in paid if paid[i] != paid.get(i + 1)} | {problem.never}
    rounds = sorted(ends)[:-1]
    windows = [
        Window(place, {bisect_left(rounds, i): paid[i] for i in paid if i in ends})
        for place, paid in waits
    ]
    places: list[set[str]] = [set() for _ in ends]
    for place, penalties in windows:
        for t in penalties:
            places[t].add(place)
    return Stages(rounds, [sorted(some) for some in places[:-1]], windows)


def _affordable(problem: Problem, r: int, arrival: int, budget: Budget) -> dict[int, Rational]:
    """No optimum lets a request pay more than a trip there and back on its arrival would cost."""
    trip = 2 * max(problem.distance(problem.places[r], other) for other in problem.sites)
    penalties = {}
    for round_ in range(arrival, problem.never + 1):
        budget.spend(holding=200)
        penalty = problem.penalty(r, round_)
        if penalty is None or penalty > trip:
            break
        penalties[round_] = penalty
    return penalties
