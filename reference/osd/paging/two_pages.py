"""The instance of section 5.2 on which the threshold reduction fails."""

from osd.exact import Rational
from osd.paging.cache import Load
from osd.paging.problem import Outcome, Paging, price_loads
from osd.penalty import Penalty
from osd.request import Request


def two_pages(W: int, rounds: int, *, capped: bool = False) -> Paging:
    """One slot. A page of weight W is requested at even times, one of weight 1 at odd times.

    After a delay of 1 a request costs its page's weight. It goes on at that rate unless `capped`.
    """
    weights = {"heavy": W, "light": 1}
    penalty = {
        page: Penalty(points=[(1, w)]) if capped else Penalty(rate=w) for page, w in weights.items()
    }
    pages = ["heavy", "light"] * rounds
    requests = [Request(f"r{t}", page, t, penalty[page]) for t, page in enumerate(pages)]
    return Paging(requests, 1, start=["heavy"], weights=weights)


def keep_heavy(problem: Paging, period: int) -> Outcome:
    """Keep the heavy page, but swap the light one in and out once a `period`, and at the end."""
    end = len(problem.requests) - 1
    times = map(Rational, [*range(period - 1, end, period), end])
    loads = [x for t in times for x in (Load(t, "light", "heavy"), Load(t, "heavy", "light"))]
    return price_loads(problem, loads)
