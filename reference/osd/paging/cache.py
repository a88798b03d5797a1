"""A cache as time goes by. It is all that an online algorithm sees, and it holds no penalty."""

from collections.abc import Iterable, KeysView, Mapping
from types import MappingProxyType
from typing import NamedTuple

from osd.errors import quoted
from osd.exact import ONE, ZERO, Rational
from osd.schedule import InfeasibleError, ServedAt


class Load(NamedTuple):
    """At `time`, after that time's arrivals, `page` replaces `evicted` or takes an empty slot."""

    time: Rational
    page: str
    evicted: str | None = None


class Cache:
    """`size` slots, which at first hold the pages `start`. Without `weights`, all pages weigh 1."""

    def __init__(
        self, size: int, start: Iterable[str] = (), weights: Mapping[str, Rational] | None = None
    ) -> None:
        self.size = size
        self._weights = weights
        self._time = ZERO
        self._pages = dict.fromkeys(start)
        self._waiting: dict[str, list[str]] = {}
        self._loads: list[Load] = []
        self._served_at: dict[str, Rational | None] = {}

    @property
    def time(self) -> Rational:
        return self._time

    @property
    def pages(self) -> KeysView[str]:
        """The cached pages, the longest cached first."""
        return self._pages.keys()

    @property
    def waiting(self) -> KeysView[str]:
        """The pages that have a pending request, the longest waiting first."""
        return self._waiting.keys()

    @property
    def is_full(self) -> bool:
        return len(self._pages) == self.size

    @property
    def loads(self) -> tuple[Load, ...]:
        return tuple(self._loads)

    @property
    def served_at(self) -> ServedAt:
        return MappingProxyType(self._served_at)

    def weight(self, page: str) -> Rational:
        return ONE if self._weights is None else self._weights[page]

    def load(self, page: str, evict: str | None = None) -> None:
        """Bring in `page`, in place of `evict` or into an empty slot, and serve its requests."""
        if cause := self._impossible(page, evict):
            raise InfeasibleError(f"the load of {quoted(page)} at time {self._time}", cause)
        if evict is not None:
            del self._pages[evict]
        self._pages[page] = None
        self._served_at.update(dict.fromkeys(self._waiting.pop(page, ()), self._time))
        self._loads.append(Load(self._time, page, evict))

    def advance(self, time: Rational) -> None:
        """For whoever feeds the cache: time passes."""
        if time < self._time:
            raise InfeasibleError("time", f"cannot go back from {self._time} to {time}")
        self._time = time

    def arrive(self, request_id: str, page: str) -> None:
        """For whoever feeds the cache: a request arrives. For a cached page it is served now."""
        if page in self._pages:
            self._served_at[request_id] = self._time
        else:
            self._served_at[request_id] = None
            self._waiting.setdefault(page, []).append(request_id)

    def _impossible(self, page: str, evict: str | None) -> str | None:
        if page in self._pages:
            return "the page is in the cache already"
        if self._weights is not None and page not in self._weights:
            return "the page has no weight"
        if evict is None:
            return "the cache is full, and no page is evicted" if self.is_full else None
        return None if evict in self._pages else f"{quoted(evict)} is not in the cache"
