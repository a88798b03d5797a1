"""How much time, work and memory a search may use."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from threading import Event, Thread
from time import monotonic

from osd import InputError
from osd.progress import meter

MEMORY_BYTES = 500 * 2**20
"""A method gives up when its own estimate of what it holds passes this."""


class OutOfBudgetError(Exception):
    """Whoever was given the budget catches this, and reports what it has so far."""


@contextmanager
def clock_shown(seconds: float | None) -> Iterator[None]:
    """Show the seconds as progress. A thread counts them, as a solver can be silent for long."""
    done = Event()
    with meter("optimum", "s", math.ceil(seconds) if seconds and seconds < 10**6 else None) as add:

        def count() -> None:
            while not done.wait(1):
                add(1)

        (counter := Thread(target=count, daemon=True)).start()
        try:
            yield
        finally:
            done.set()
            counter.join()


@dataclass
class Budget:
    """`until` is a reading of `time.monotonic`. Steps and bytes count alike on every machine."""

    until: float = math.inf
    steps: float = math.inf
    held: int = 0
    count: Callable[[int], object] | None = None
    """It is told of the steps, to show progress."""

    @staticmethod
    def lasting(seconds: float | None, steps: float = math.inf) -> "Budget":
        """From now on. None is no limit."""
        if seconds is not None and not seconds >= 0:
            raise InputError("seconds", f"must be a number that is not negative, not {seconds}")
        return Budget(math.inf if seconds is None else monotonic() + seconds, steps)

    @property
    def seconds(self) -> float:
        return self.until - monotonic()

    @property
    def exhausted(self) -> bool:
        return self.steps < 0 or self.held > MEMORY_BYTES or monotonic() > self.until

    def spend(self, steps: int = 1, holding: int = 0) -> None:
        """Take steps, which keep `holding` more bytes."""
        self.steps -= steps
        self.held += holding
        if self.count:
            self.count(steps)
        if self.exhausted:
            raise OutOfBudgetError

    def anew(self) -> "Budget":
        """The same clock, and as many steps again, which do not count here."""
        return replace(self)

    @contextmanager
    def part(self, share: float) -> Iterator["Budget"]:
        """A share of the time that is left. Its steps count here too, and its memory is freed."""
        part = Budget(monotonic() + self.seconds * share, self.steps)
        yield part
        self.steps = part.steps
