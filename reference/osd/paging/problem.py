"""An instance of paging with delay, and the one function that prices a solution."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType

from osd import limits
from osd.errors import InputError, quoted
from osd.exact import ONE, Number, Rational, rational, total
from osd.instance import Instance
from osd.paging.cache import Cache, Load
from osd.request import Request
from osd.schedule import Cost, ServedAt, delay_cost
from osd.tree import HST


@dataclass(frozen=True, init=False)
class Paging:
    """Requests for pages, by time, and a cache of `size` slots that at first holds `start`.

    Without `weights` each load costs 1 (section 5.1). With them each eviction costs the weight of
    its page (section 5.2).
    """

    requests: tuple[Request, ...]
    size: int
    start: tuple[str, ...]
    weights: Mapping[str, Rational] | None

    def __init__(
        self,
        requests: Iterable[Request],
        size: int,
        *,
        start: Iterable[str] = (),
        weights: Mapping[str, Number] | None = None,
    ) -> None:
        object.__setattr__(self, "requests", tuple(sorted(requests, key=lambda r: r.time)))
        object.__setattr__(self, "size", size)
        object.__setattr__(self, "start", tuple(start))
        object.__setattr__(self, "weights", None if weights is None else self._checked(weights))
        if not (isinstance(size, int) and size >= 1):
            raise InputError("size", f"must be a positive integer, not {quoted(size)}")
        if isinstance(start, str) or not len({*self.start}) == len(self.start) <= size:
            raise InputError("start", f"must be a list of at most {size} different pages")
        seen = set()
        for request in self.requests:
            if request.id in seen:
                raise InputError(f"request {quoted(request.id)}", "its id is repeated")
            seen.add(request.id)

    def _checked(self, weights: Mapping[str, Number]) -> Mapping[str, Rational]:
        exact = {page: rational(w, f"page {quoted(page)}") for page, w in weights.items()}
        for page in (*self.pages, *exact):
            if exact.get(page, 0) <= 0:
                raise InputError(f"page {quoted(page)}", "needs a positive weight")
        return MappingProxyType(exact)

    @property
    def pages(self) -> list[str]:
        """The pages that are cached at first or requested, in order of appearance."""
        return list(dict.fromkeys((*self.start, *(request.at for request in self.requests))))

    def weight(self, page: str) -> Rational:
        return ONE if self.weights is None else self.weights[page]

    def cache(self) -> Cache:
        """The cache at time 0."""
        return Cache(self.size, self.start, self.weights)

    def star(self) -> Instance:
        """The same problem for servers on a star, where a page's edge has half its weight.

        Each slot is a server. With weights, an empty one starts at the centre. Without, it starts
        at a leaf that nobody requests, so that the star's costs are exactly those of paging.
        """
        if self.size > limits.SERVERS:
            raise InputError(
                "", f"as servers on a star, a cache has at most {limits.SERVERS:,} slots"
            )
        pages = self.pages
        centre = "*" * (1 + max((len(p) for p in pages if p.startswith("*")), default=0))
        empty = [f"{centre}{slot}" for slot in range(len(self.start), self.size)]
        rows = [(centre, page, self.weight(page) / 2) for page in pages]
        if self.weights is None or not rows:
            rows += [(centre, leaf, ONE / 2) for leaf in empty]
        else:
            empty = [centre] * len(empty)
        return Instance(HST(rows), [*self.start, *empty], self.requests)


@dataclass(frozen=True)
class Outcome:
    """A solution and its price. `cost.service` is the number of loads, or the weight evicted."""

    loads: tuple[Load, ...]
    served_at: ServedAt
    cost: Cost


def price_loads(problem: Paging, loads: Iterable[Load]) -> Outcome:
    """The cost of any solution, from its loads alone."""
    cache, arrivals = problem.cache(), list(reversed(problem.requests))

    def arrive_until(time: Rational | None) -> None:
        while arrivals and (time is None or arrivals[-1].time <= time):
            request = arrivals.pop()
            cache.advance(request.time)
            cache.arrive(request.id, request.at)

    for time, page, evicted in loads:
        arrive_until(time)
        cache.advance(rational(time, "time"))
        cache.load(page, evicted)
    arrive_until(None)
    if problem.weights is None:
        service = Rational(len(cache.loads))
    else:
        service = total(cache.weight(x.evicted) for x in cache.loads if x.evicted is not None)
    delay = delay_cost(problem.requests, cache.served_at)
    return Outcome(cache.loads, cache.served_at, Cost(service, delay))
