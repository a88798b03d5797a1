"""Progress of long work. Nothing is shown unless a command asks for it, with `on_terminal`."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import ExitStack, contextmanager
from time import monotonic
from typing import TypeVar

T = TypeVar("T")

_COMMAND_SECONDS = 2
_STAGE_SECONDS = 0.3
"""A bar appears once both the command and its stage have run this long."""

_shown_from: dict[int, float] = {}
"""By process, so that a forked worker stays quiet."""


@contextmanager
def on_terminal() -> Iterator[None]:
    """Within this block, show progress on standard error if that is a terminal."""
    if sys.stderr is not None and sys.stderr.isatty():
        _shown_from[os.getpid()] = monotonic() + _COMMAND_SECONDS
    try:
        yield
    finally:
        _shown_from.clear()


@contextmanager
def meter(stage: str, unit: str, total: int | None = None) -> Iterator[Callable[[int], object]]:
    """One stage of the work. Call what this yields with the number of units just done."""
    if os.getpid() not in _shown_from:
        yield lambda units: None
        return
    start = max(_shown_from[os.getpid()], monotonic() + _STAGE_SECONDS)
    done, bar = 0, None

    def update(units: int) -> None:
        nonlocal done, bar
        done += units
        if bar is not None:
            bar.update(units)
        elif monotonic() >= start:
            from tqdm import tqdm

            bar = stack.enter_context(
                tqdm(
                    desc=stage, unit=f" {unit}", total=total, initial=done, leave=False, miniters=0
                )
            )

    with ExitStack() as stack:
        yield update


def tracked(items: Iterable[T], stage: str, unit: str, total: int | None = None) -> Iterable[T]:
    """`items`, with a meter that counts them."""

    def counted() -> Iterator[T]:
        with meter(stage, unit, len(items) if isinstance(items, Sized) else total) as update:
            for item in items:
                yield item
                update(1)

    return counted() if _shown_from else items
