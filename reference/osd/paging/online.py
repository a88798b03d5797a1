"""Non-clairvoyant algorithms: what they are told, and when."""

from abc import ABC, abstractmethod
from collections import defaultdict, deque
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from osd.accrual import accrue
from osd.contracts import ensure
from osd.exact import Rational
from osd.paging.cache import Cache
from osd.paging.problem import Outcome, Paging, price_loads
from osd.request import Moment, Request


class NonClairvoyant(ABC):
    """An algorithm that is never handed a penalty. It acts by calling `cache.load`."""

    def on_requests(self, cache: Cache, pages: Sequence[str]) -> None:
        """Requests for `pages` have just arrived."""
        return

    @abstractmethod
    def on_alarm(self, cache: Cache, page: str) -> None:
        """The requests for `page` since its last alarm, had none been served, now cost its weight.

        A deadline always sets off an alarm, at the last moment at which it can be met.
        """


class Interval(NamedTuple):
    """Requests for one page, whose penalties add up to its weight at `end`. None is never."""

    page: str
    end: Moment | None
    requests: tuple[Request, ...]


@ensure(lambda problem, result: sum(len(i.requests) for i in result) == len(problem.requests))
def intervals(problem: Paging) -> list[Interval]:
    """Each page's requests, cut into intervals. They come by their end, and then by their start.

    Every request counts, whether or not its page is cached, so no algorithm has a part in this.
    """
    by_page: dict[str, deque[Request]] = defaultdict(deque)
    for request in problem.requests:
        by_page[request.at].append(request)
    found = {}
    for page, arrivals in by_page.items():
        while arrivals:
            end, requests = accrue(arrivals, problem.weight(page))
            found[requests[0].id] = Interval(page, end, requests)
    by_start = [found[r.id] for r in problem.requests if r.id in found]
    return sorted(by_start, key=lambda interval: (interval.end is None, interval.end))


def announce(
    algorithm: NonClairvoyant, cache: Cache, time: Rational, requests: Sequence[Request]
) -> None:
    """All the arrivals of one time."""
    cache.advance(time)
    for request in requests:
        cache.arrive(request.id, request.at)
    algorithm.on_requests(cache, [request.at for request in requests])


def sound(algorithm: NonClairvoyant, cache: Cache, time: Rational, page: str) -> None:
    """The end of one interval."""
    cache.advance(time)
    algorithm.on_alarm(cache, page)


def play(problem: Paging, algorithm: NonClairvoyant) -> Outcome:
    """Tell `algorithm` of the arrivals and alarms as they happen, and price what it loads."""
    cache = problem.cache()
    alarms = deque((i.end.time, i.page) for i in intervals(problem) if i.end)
    for time, requests in groupby(problem.requests, key=lambda request: request.time):
        while alarms and alarms[0][0] < time:
            sound(algorithm, cache, *alarms.popleft())
        announce(algorithm, cache, time, list(requests))
    for alarm in alarms:
        sound(algorithm, cache, *alarm)
    return price_loads(problem, cache.loads)
