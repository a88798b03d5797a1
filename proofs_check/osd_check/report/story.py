"""The paper's story as tables. Every figure is the price of a schedule that was computed."""

from collections.abc import Callable, Iterator, Mapping
from math import isqrt
from typing import NamedTuple, TypeAlias

from osd import Instance, Move, Position, Rational, price, run
from osd.ball_growing import ball_growing
from osd.examples import example, offline_schedule
from osd.forwarding import READINGS
from osd.paging import OPPONENTS, adversary, preemptive_paging, reduction
from osd.paging.two_pages import keep_heavy, two_pages
from osd.schedule import Schedule


class Row(NamedTuple):
    """The offline schedule's cost on one instance, and what each algorithm pays there."""

    case: Mapping[str, int | str]
    offline: Rational
    costs: Mapping[str, Rational]

    @property
    def ratios(self) -> dict[str, Rational]:
        return {name: cost / self.offline for name, cost in self.costs.items()}


Rows: TypeAlias = Iterator[Row]


class Chapter(NamedTuple):
    title: str
    rows: Callable[[bool], Rows]
    """Given True, it goes on to larger instances."""


def _doubling(first: int, last: int, large: bool) -> list[int]:
    """The powers of two from `first` to `last`, and one more if `large`."""
    return [2**i for i in range(first.bit_length() - 1, last.bit_length() + large)]


def _family(
    name: str, rivals: Mapping[str, Callable[[Instance], Schedule]], **parameters: int
) -> Row:
    instance = example(name, **parameters)
    costs = {rival: price(instance, plan(instance)).total for rival, plan in rivals.items()}
    costs |= {reading: run(instance, reading).cost.total for reading in READINGS}
    return Row(parameters, price(instance, offline_schedule(name, **parameters)).total, costs)


def _star(name: str, large: bool) -> Rows:
    for ties in (1, 0):
        for size in _doubling(4, 32, large):
            yield _family(name, {"ball growing": ball_growing}, n=2 * size, W=size, ties=ties)


def _by_deadline(instance: Instance) -> Schedule:
    """Figure 3 with no regard to locality: a trip from home takes the next two deadlines."""
    (home,) = instance.servers
    due = sorted((r.penalty.deadline, r.at) for r in instance.requests if r.penalty.deadline)
    trips = (due[i : i + 2] for i in range(0, len(due), 2))
    return [
        Move(trip[0][0], 0, Position(leaf))
        for trip in trips
        for leaf in [*(leaf for _, leaf in trip), home]
    ]


def _figure_3(large: bool) -> Rows:
    for m in _doubling(2, 8, large):
        yield _family("figure-3", {"ball growing": ball_growing, "by deadline": _by_deadline}, m=m)


def _burst(large: bool) -> Rows:
    return (_family("burst", {}, n=n) for n in _doubling(4, 64, large))


def _star_burst(large: bool) -> Rows:
    return (_family("star-burst", {}, n=3 * r, rounds=r) for r in _doubling(4, 16, large))


def _threshold(large: bool) -> Rows:
    for penalty in ("capped", "linear"):
        for W in (4, 16, 64, 256, 1024)[: 4 + large]:
            problem = two_pages(W, W, capped=penalty == "capped")
            costs = {
                "threshold": reduction(problem).cost.total,
                "preemptive": preemptive_paging(problem).cost.total,
            }
            for period in [W] if penalty == "capped" else dict.fromkeys([W, 2 * isqrt(W)]):
                case: dict[str, int | str] = {"penalty": penalty, "W": W, "period": period}
                yield Row(case, keep_heavy(problem, period).cost.total, costs)


def _lower_bound(large: bool) -> Rows:
    for name, opponent in OPPONENTS.items():
        for W in _doubling(4, 16, large):
            game = adversary(opponent(), W, phases=W)
            costs = {
                "non-clairvoyant": game.online.cost.total,
                "repaired": preemptive_paging(game.problem, "repaired").cost.total,
            }
            yield Row({"algorithm": name, "W": W}, game.offline.cost.total, costs)


CHAPTERS: Mapping[str, Chapter] = {
    "figure-1": Chapter(
        "Figure 1: ball growing falls behind, and preemptive service does not",
        lambda large: _star("figure-1", large),
    ),
    "figure-2": Chapter(
        "Figure 2: the same with deadlines", lambda large: _star("figure-2", large)
    ),
    "figure-3": Chapter("Figure 3: preemptive service must heed locality", _figure_3),
    "burst": Chapter("The burst: the algorithm as printed falls behind at depth 2", _burst),
    "star-burst": Chapter("The burst with ties: it does so on a star too", _star_burst),
    "threshold": Chapter(
        "Two pages: the threshold reduction, against serving the light page once a period",
        _threshold,
    ),
    "lower-bound": Chapter(
        "Theorem 25, in W phases: no algorithm keeps up unless it sees the deadlines", _lower_bound
    ),
}
