"""The costs of the example families in closed form, each beside the run that it describes.

That a run costs what its form says is checked size by size, and is not proved.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import NamedTuple

from sympy import floor

from osd import Cost, Rational, price, run
from osd.ball_growing import ball_growing
from osd.examples import example, offline_schedule
from osd.paging import reduction
from osd.paging.two_pages import keep_heavy, two_pages
from osd_check.prove.symbolic import Expression, whole

n, W, m, c, rounds = whole("n W m c rounds")

STAR_OFFLINE = 2 * (W + n - 1)
STAR_BALLS = 2 * (W + 1) * (n - 1)
FIGURE_1_TIED_BALLS = 2 * (W + 1) * (n - 2) + 2
FIGURE_2_TIED_BALLS = (W + 1) * (n - 1) + 2 * floor((n - 1) / 2)
FIGURE_2_PREEMPTIVE = 8 * W - 2
"""With n = 2W, from W = 4 on."""
FIGURE_3_OFFLINE = 4 * m**2 + 8 * c * m
FIGURE_3_BALLS = m**2 * (8 * c * m + 2 * m + 2)
FIGURE_3_PREEMPTIVE = 8 * m**2
BURST_DELAY = (8 * n**2 + n - 1) / (1600 * n**2)
BURST_OFFLINE = 12 * n + 5 + BURST_DELAY
BURST_PAPER = 2 * n**2 + 23 * n + BURST_DELAY / (10 * n)
STAR_BURST_OFFLINE = 6 * rounds + 2 * n + 1
STAR_BURST_PAPER = 2 * rounds * (n + 3)
STAR_BURST_REPAIRED = 14 * rounds - 1
"""With n = 3 · rounds."""
PAGES_THRESHOLD = W * (W + 1)
PAGES_CAPPED_OFFLINE = 3 * W
PAGES_LINEAR_OFFLINE = W**2 / 2 + W + 2
"""The two pages have W rounds."""


class Sample(NamedTuple):
    """`form` says what `who` pays on one member of a family."""

    form: Expression
    who: str
    family: str
    parameters: Mapping[str, int]

    def predicted(self) -> Rational:
        value = self.form.subs({x: self.parameters[x.name] for x in self.form.free_symbols})
        return Rational(value.p, value.q)

    def measured(self) -> Rational:
        """Of ball growing the paper gives the service cost, and of the others the total."""
        family, parameters = self.family, self.parameters
        instance = example(family, **parameters)
        if family == "two-pages":
            return _paging(self.who, parameters["W"], bool(parameters["capped"])).total
        costs: Mapping[str, Callable[[], Rational]] = {
            "offline": lambda: price(instance, offline_schedule(family, **parameters)).total,
            "ball growing": lambda: price(instance, ball_growing(instance)).service,
            "paper": lambda: run(instance, "paper").cost.total,
            "repaired": lambda: run(instance, "repaired").cost.total,
        }
        return costs[self.who]()


def _paging(who: str, weight: int, capped: bool) -> Cost:
    problem = two_pages(weight, weight, capped=capped)
    return (keep_heavy(problem, weight) if who == "offline" else reduction(problem, "lru")).cost


def samples(most: int) -> Iterator[Sample]:
    """Every form, on the members of its family whose free parameters are at most `most`."""
    sizes, powers = range(3, most + 1), [2**i for i in range(1, most.bit_length())]
    for size, weight in product(sizes, powers):
        for family, tied in ("figure-1", FIGURE_1_TIED_BALLS), ("figure-2", FIGURE_2_TIED_BALLS):
            star = {"n": size, "W": weight}
            yield Sample(STAR_OFFLINE, "offline", family, star)
            yield Sample(STAR_BALLS, "ball growing", family, {**star, "ties": 0})
            yield Sample(tied, "ball growing", family, star)
    for weight, reading in product(powers[1:], ("paper", "repaired")):
        yield Sample(FIGURE_2_PREEMPTIVE, reading, "figure-2", {"n": 2 * weight, "W": weight})
    for width, budget in product(powers, (1, *powers)):
        if budget < width:
            tree = {"m": width, "c": budget}
            yield Sample(FIGURE_3_OFFLINE, "offline", "figure-3", tree)
            yield Sample(FIGURE_3_BALLS, "ball growing", "figure-3", tree)
            yield Sample(FIGURE_3_PREEMPTIVE, "paper", "figure-3", tree)
            yield Sample(FIGURE_3_PREEMPTIVE, "repaired", "figure-3", tree)
    for size in sizes:
        yield Sample(BURST_OFFLINE, "offline", "burst", {"n": size})
        yield Sample(BURST_PAPER, "paper", "burst", {"n": size})
        star = {"n": 3 * size, "rounds": size}
        yield Sample(STAR_BURST_OFFLINE, "offline", "star-burst", star)
        yield Sample(STAR_BURST_PAPER, "paper", "star-burst", star)
        yield Sample(STAR_BURST_REPAIRED, "repaired", "star-burst", star)
    for weight, capped in product(powers, (0, 1)):
        pages = {"W": weight, "rounds": weight, "capped": capped}
        offline = PAGES_CAPPED_OFFLINE if capped else PAGES_LINEAR_OFFLINE
        yield Sample(offline, "offline", "two-pages", pages)
        yield Sample(PAGES_THRESHOLD, "threshold", "two-pages", pages)
