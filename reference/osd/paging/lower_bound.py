"""The adversary of Theorem 25, and algorithms for it to play against."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from osd.errors import InputError, quoted
from osd.exact import ONE, Rational
from osd.paging.cache import Cache, Load
from osd.paging.online import NonClairvoyant, announce, intervals, sound
from osd.paging.policies import LRU
from osd.paging.problem import Outcome, Paging, price_loads
from osd.paging.reduction import Reduction
from osd.penalty import Penalty
from osd.request import Request

HEAVY = "p0"
_EPSILON = ONE / 2


@dataclass(frozen=True)
class Game:
    """The instance that the adversary ends up with, and what each side pays on it."""

    problem: Paging
    online: Outcome
    offline: Outcome

    @property
    def ratio(self) -> Rational:
        return self.online.cost.total / self.offline.cost.total


def adversary(algorithm: NonClairvoyant, W: int, phases: int) -> Game:
    """Play with one slot, a page of weight W, and W² pages of weight 1.

    A phase lasts W + 1. A request that is never made critical gets the end as its deadline.
    """
    for name, value in (("W", W), ("phases", phases)):
        if not (isinstance(value, int) and value >= 1):
            raise InputError(name, f"must be a positive integer, not {quoted(value)}")
    light = [f"p{i}" for i in range(1, W * W + 1)]
    weights = {HEAVY: Rational(W), **dict.fromkeys(light, ONE)}
    end = Rational(phases * (W + 1))
    cache = Cache(1, weights=weights)
    requests: dict[str, Request] = {}
    offline: list[tuple[Rational, str]] = []

    def make(page: str, time: Rational, critical: Rational) -> Request:
        request = Request(f"{page}@{time}", page, time, Penalty(deadline=critical - time))
        requests[request.id] = request
        return request

    def call_heavy(time: Rational) -> None:
        announce(algorithm, cache, time, [make(HEAVY, time, time)])
        sound(algorithm, cache, time, HEAVY)

    for start in map(Rational, range(0, int(end), W + 1)):
        announce(algorithm, cache, start, [make(page, start, end) for page in light])
        call_heavy(start + _EPSILON)
        for t in range(1, W + 1):
            unserved = next((page for page in cache.waiting if page != HEAVY), None)
            if unserved is None:
                break
            make(unserved, start, start + t)  # the same request, whose deadline is now settled
            sound(algorithm, cache, start + t, unserved)
            call_heavy(start + t + _EPSILON)
            offline.append((start, unserved))
        offline.append((start + _EPSILON, HEAVY))

    problem = Paging(requests.values(), 1, weights=weights)
    for interval in intervals(problem):
        if interval.end and interval.end.time == end:
            sound(algorithm, cache, end, interval.page)
    online = price_loads(problem, cache.loads)
    offline += [(end, page) for page in light]
    return Game(problem, online, price_loads(problem, one_slot_loads(offline)))


def one_slot_loads(visits: Sequence[tuple[Rational, str]]) -> list[Load]:
    """The loads by which one slot, empty at first, holds each page from the time beside it."""
    return [
        Load(time, page, last)
        for last, (time, page) in zip([None, *(page for _, page in visits)], visits, strict=False)
        if page != last
    ]


class Piggyback(NonClairvoyant):
    """For one slot. On an alarm it serves that page last, and the longest waiting pages before it.

    It serves as many pages as the one that it evicts weighs, or with `everything` all that wait.
    """

    def __init__(self, *, everything: bool = False) -> None:
        self._everything = everything

    def on_alarm(self, cache: Cache, page: str) -> None:
        if page not in cache.waiting:
            return
        budget = len(cache.waiting) if self._everything else sum(map(cache.weight, cache.pages))
        others = (other for other in cache.waiting if other != page)
        for each in [*islice(others, max(0, int(budget) - 1)), page]:
            cache.load(each, next(iter(cache.pages), None))


OPPONENTS: Mapping[str, Callable[[], NonClairvoyant]] = {
    "threshold": lambda: Reduction(LRU()),
    "piggyback": Piggyback,
    "serve-all": lambda: Piggyback(everything=True),
}
