"""How much time, work and memory a method may use."""

import math
from dataclasses import dataclass
from time import monotonic

MEMORY_BYTES = 500 * 2**20
"""A method gives up when its own estimate of what it holds passes this."""


class OutOfBudgetError(Exception):
    """Whoever was given the budget catches this, and reports what it has so far."""


@dataclass
class Budget:
    """`until` is a reading of `time.monotonic`. Steps and bytes count alike on every machine."""

    until: float = math.inf
    steps: float = math.inf
    held: int = 0

    @property
    def seconds(self) -> float:
        return self.until - monotonic()

    def spend(self, holding: int = 0) -> None:
        """Take one step, which keeps `holding` more bytes."""
        self.steps -= 1
        self.held += holding
        if self.steps < 0 or self.held > MEMORY_BYTES or monotonic() > self.until:
            raise OutOfBudgetError
