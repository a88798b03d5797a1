"""What a campaign is, and what comes of one."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Generic, Literal, TypeAlias, TypeVar

T = TypeVar("T")

Work: TypeAlias = Callable[[range], T]
Ending: TypeAlias = Literal["complete", "stopped", "out-of-time", "interrupted", "worker-lost"]

ENDLESS = 10**15
"""As many cases as the time allows."""


@dataclass(frozen=True, kw_only=True)
class Campaign(Generic[T]):
    """Cases 0 to `cases` - 1, cut into batches whose tallies are merged in order.

    A tally is a dataclass or a msgspec Struct of what JSON can hold, and of rationals.
    """

    parameters: Mapping[str, object]
    """All but `cases` that the tally depends on. A checkpoint of other parameters is refused."""
    cases: int
    batch_size: int
    work: Work[T]
    """The tally of one batch, from its case numbers alone. It must be picklable.

    If it is a context manager too, a process enters it before its batches and leaves it after.
    """
    empty: T
    merge: Callable[[T, T], T]
    """The tally so far and that of the next batch, as one. It changes neither."""
    stop: Callable[[T], bool] = lambda tally: False
    part: str = ""
    """Tells apart campaigns that have the same `parameters` and share a checkpoint."""
    outdated: Callable[[T], str | None] = lambda tally: None
    """Why a stored tally no longer counts though `parameters` are the same, if it does not."""

    def batches(self, start: int) -> Iterator[range]:
        for first in range(start, self.cases, self.batch_size):
            yield range(first, min(first + self.batch_size, self.cases))


@dataclass(frozen=True)
class Outcome(Generic[T]):
    """The tally of the batches that hold the first `cases` cases."""

    tally: T
    cases: int
    ending: Ending


class WorkerLostError(Exception):
    """A batch cannot be finished, because a process or a connection is gone."""


def entered(work: Work[T]) -> AbstractContextManager[object]:
    return work if isinstance(work, AbstractContextManager) else nullcontext()
