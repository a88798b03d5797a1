"""A lower bound for instances that are too long to solve: cut time into periods.

In each period, a schedule pays for its moves, and for the penalty that the period's own requests
gather until it ends. We bound the least that this can be, with the servers starting wherever suits
them best. No cost is in two periods, so these add up, and a period costs at least its two halves.

Nor does the whole cost less than the requests of one period as an instance of their own. That
matters if they can wait beyond the period's end.
"""

from bisect import bisect_left
from collections.abc import Callable, Generator, Iterator
from functools import partial
from itertools import chain, pairwise
from typing import TypeAlias

from osd import Instance, price
from osd.exact import ZERO, Rational, total
from osd_check.optimum.heuristic import good_schedule
from osd_check.optimum.problem import Found, Problem
from osd_check.optimum.search import by_search
from osd_check.optimum.solver.model import by_solver
from osd_check.system.budget import Budget

_Method: TypeAlias = Callable[[Problem, Rational, Budget], Iterator[Found]]


class _Coarse(Problem):
    """At most `rounds` rounds, each of which merges several of the instance's own.

    Service in one is charged as if it came at its start, so no schedule costs more than it did.
    """

    def __init__(
        self, instance: Instance, rounds: int, free_start: bool = False, end: Rational | None = None
    ) -> None:
        super().__init__(instance, free_start=free_start, end=end)
        step = -(-self.never // rounds)
        blocks = range(0, self.never, step)
        self.arriving = [tuple(chain(*self.arriving[i : i + step])) for i in blocks]
        self.times, self.never = self.times[::step], len(blocks)

    def penalty(self, request: int, round_: int) -> Rational | None:
        if round_ < self.never and self.times[round_] < self.requests[request].time:
            return ZERO
        return super().penalty(request, round_)


class Periods:
    """`bounds[level][i]` is for period i of a level. Each level has periods twice as long.

    Those of level 0 have at most `shortest` requests. Leaving others out only lowers the bound.
    The solver begins with as many rounds as a period of `first_level` has requests.
    """

    def __init__(self, problem: Problem, shortest: int = 7, first_level: int = 2) -> None:
        self.shortest, self.first_level = shortest, first_level
        self.bounds = [[ZERO] * len(range(0, len(problem.requests), self.shortest))]
        while len(self.bounds[-1]) > 1:
            self.bounds.append(self.bounds[-1][::2])

    def by_search(self, problem: Problem, upper: Rational, budget: Budget) -> Iterator[Found]:
        yield from self._level(0, self.shortest, by_search, problem, upper, budget)

    def by_solver(self, problem: Problem, upper: Rational, budget: Budget) -> Iterator[Found]:
        """Long periods with coarse rounds suit patient requests, and short ones suit urgent ones.

        So shorten the periods while that helps, and then begin again with twice the rounds.
        """
        relaxed, top = partial(by_solver, relaxed=True), len(self.bounds) - 1
        for finest in range(self.first_level, top):
            before = ZERO
            for level in range(top, finest - 1, -1):
                rounds = self.shortest << finest
                summed = yield from self._level(level, rounds, relaxed, problem, upper, budget)
                if summed < before:
                    break
                before = summed

    def _level(
        self,
        level: int,
        rounds: int,
        method: _Method,
        problem: Problem,
        upper: Rational,
        budget: Budget,
    ) -> Generator[Found, None, Rational]:
        """Yield bounds on the whole, and return the sum of what `method` found in the periods."""
        periods = partial(_periods, problem, self.shortest << level, rounds, budget)
        whole, summed = self.bounds[-1], ZERO
        for i, part, end in periods():
            with budget.part(1 if end is None else 1 / 2) as share:
                found = Found(ZERO)
                for found in method(_Coarse(part, rounds, i > 0, end), upper, share):
                    self._raise(level, i, found.lower)
                    yield Found(whole[0])
                summed += found.lower
        for _, part, _ in periods() if level < len(self.bounds) - 1 else ():
            if (its_upper := price(part, good_schedule(part)).total) > whole[0]:
                with budget.part(1 / 2) as share:
                    for found in method(_Coarse(part, rounds), its_upper, share):
                        whole[0] = max(whole[0], found.lower)
                        yield Found(whole[0])
        return summed

    def _raise(self, level: int, i: int, bound: Rational) -> None:
        for bounds in self.bounds[level:]:
            bounds[i] = max(bounds[i], bound)
            i //= 2
            bound = total(bounds[2 * i : 2 * i + 2])


def _periods(
    problem: Problem, size: int, places: int, budget: Budget
) -> Iterator[tuple[int, Instance, Rational | None]]:
    """The number, the requests and the end of each period that has at most so many places."""
    requests = problem.requests
    firsts = [*(arriving[0] for arriving in problem.arriving), len(requests)]
    cuts = [firsts[bisect_left(firsts, r)] for r in range(0, len(requests), size)]
    for i, (first, after) in enumerate(pairwise([*cuts, len(requests)])):
        if budget.exhausted:
            return
        own = requests[first : min(after, first + size)]
        if 0 < len({request.at for request in own}) <= places:
            end = requests[after].time if after < len(requests) else None
            yield i, Instance(problem.instance.space, problem.starts, own), end
