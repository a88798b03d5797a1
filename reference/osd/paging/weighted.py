"""Weighted paging with delay as k servers on a star (Theorem 26)."""

from collections.abc import Iterator

from osd.algorithm import run
from osd.contracts import ensure
from osd.exact import total
from osd.forwarding import Reading
from osd.paging.cache import Load
from osd.paging.problem import Outcome, Paging, price_loads
from osd.record import Run
from osd.schedule import price


def preemptive_paging(problem: Paging, reading: Reading = "paper") -> Outcome:
    """Run the preemptive service algorithm on the problem's star, and let the cache follow."""
    return follow(problem, run(problem.star(), reading))


@ensure(lambda on_star, result: result.cost.delay <= on_star.cost.delay)
@ensure(
    lambda problem, on_star, result: (
        result.cost.service
        <= price(on_star.instance, on_star.schedule, given_lengths=True).service
        + total(map(problem.weight, problem.start)) / 2
    )
)
def follow(problem: Paging, on_star: Run) -> Outcome:
    """The cache that goes with a run on the problem's star, priced on the weights as given."""
    return price_loads(problem, _loads(problem, on_star))


def _loads(problem: Paging, on_star: Run) -> Iterator[Load]:
    """Each server has a slot, which keeps its page until that server reaches another page.

    If the page is cached already, or a slot is empty, the server first trades slots with that one.
    """
    held = [v if v in problem.start else None for v in on_star.instance.servers]
    for time, server, (page, height) in on_star.schedule:
        if height or not on_star.tree.is_leaf(page):
            continue
        slot = next((held.index(x) for x in (page, None) if x in held), server)
        if held[slot] != page:
            yield Load(time, page, held[slot])
        held[slot] = held[server]
        held[server] = page
