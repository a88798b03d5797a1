"""Policies for classical paging. They see a sequence of pages, and no time or penalty."""

from collections import OrderedDict
from collections.abc import Sequence
from heapq import heappop, heappush
from random import Random
from typing import Protocol


class Policy(Protocol):
    def use(self, page: str) -> None:
        """`page` is requested, and is in the cache now. Pages cached at the start come first."""

    def evict(self) -> str:
        """The next request misses a full cache. Name the page that goes."""


class FIFO:
    """Evict the page that was loaded longest ago."""

    def __init__(self) -> None:
        self._queue: OrderedDict[str, None] = OrderedDict()

    def use(self, page: str) -> None:
        self._queue[page] = None

    def evict(self) -> str:
        return self._queue.popitem(last=False)[0]


class LRU(FIFO):
    """Evict the page that was requested longest ago."""

    def use(self, page: str) -> None:
        super().use(page)
        self._queue.move_to_end(page)


class Marking:
    """Mark each requested page, and evict a random unmarked one. If there is none, unmark all."""

    def __init__(self, seed: int) -> None:
        self._random = Random(seed)
        self._marked: dict[str, None] = {}
        self._unmarked: dict[str, None] = {}  # in random order

    def use(self, page: str) -> None:
        self._unmarked.pop(page, None)
        self._marked[page] = None

    def evict(self) -> str:
        if not self._unmarked:
            pages = self._random.sample(list(self._marked), len(self._marked))
            self._marked, self._unmarked = {}, dict.fromkeys(pages)
        return self._unmarked.popitem()[0]


class Belady:
    """Evict the page whose next request in `sequence` is latest. It is offline, and optimal."""

    def __init__(self, sequence: Sequence[str]) -> None:
        self._next_uses: list[int] = []  # the first request's is last
        upcoming: dict[str, int] = {}
        for i, page in reversed(list(enumerate(sequence))):
            self._next_uses.append(upcoming.get(page, len(sequence)))
            upcoming[page] = i
        # An entry that is out of date names a use in the past, so it never comes to the top.
        self._latest: list[tuple[int, str]] = []

    def use(self, page: str) -> None:
        heappush(self._latest, (-self._next_uses.pop(), page))

    def evict(self) -> str:
        return heappop(self._latest)[1]
