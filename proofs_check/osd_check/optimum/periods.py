"""A lower bound for instances that are too long to solve: cut time into short periods.

In each period, a schedule pays for its moves, and for the penalty that the period's own requests
gather until it ends. The search finds the least that this can be, with the servers starting
wherever suits them best. No cost is in two periods, so these add up.
"""

from collections.abc import Iterator, Sequence

from osd import Instance, Request
from osd.exact import ZERO, Rational
from osd_check.optimum.budget import Budget
from osd_check.optimum.problem import Found, Problem
from osd_check.optimum.search import by_search

_REQUESTS = 7
"""A period has at most this many. Leaving requests out only lowers the bound."""


class _Period(Problem):
    def __init__(self, whole: Problem, requests: Sequence[Request], end: Rational | None) -> None:
        servers = whole.starts[:_REQUESTS]
        super().__init__(Instance(whole.instance.space, servers, requests))
        anywhere = "?" + max(self.places, key=len)  # a start at distance 0 from every place
        self.starts = (anywhere,) * len(servers)
        self.distance = lambda a, b: ZERO if a == anywhere else whole.distance(a, b)
        self.end = end


def by_periods(problem: Problem, upper: Rational, budget: Budget) -> Found:
    lower = ZERO
    for period in _periods(problem):
        budget.held = 0
        lower += by_search(period, upper, budget).lower
        if budget.exhausted:
            break
    return Found(lower)


def _periods(problem: Problem) -> Iterator[_Period]:
    requests: list[Request] = []
    for arriving, end in zip(problem.arriving, [*problem.times[1:], None], strict=True):
        requests += [problem.requests[r] for r in arriving]
        if len(requests) >= _REQUESTS or end is None:
            yield _Period(problem, requests[:_REQUESTS], end)
            requests = []
