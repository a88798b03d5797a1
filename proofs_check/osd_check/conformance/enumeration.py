"""Every legal run of a small instance, by trying all choices. It shares nothing with `verify`."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import TypeVar

from osd import Choices, Edge, Instance, Rational, Run, run
from osd.choices import Trigger
from osd.forwarding import Reading
from osd.tree import total_length

T = TypeVar("T")


class _Scripted(Choices):
    """Takes the options whose numbers are in `script`, and the first one after that."""

    def __init__(self, script: Sequence[int]) -> None:
        self._script = iter(script)
        self.taken: list[tuple[int, int]] = []
        """Each decision: which option, and of how many."""

    def _pick(self, options: Sequence[T]) -> T:
        number = next(self._script, 0)
        self.taken.append((number, len(options)))
        return options[number]

    def trigger(self, candidates: Sequence[Trigger]) -> Trigger:
        return self._pick(candidates)

    def descend(self, e: Edge) -> bool:
        return self._pick((True, False))

    def order(self, siblings: Sequence[Edge]) -> Sequence[Edge]:
        rest = list(siblings)
        return [rest.pop(self._pick(range(len(rest)))) for _ in siblings]

    def subset(self, e: Edge, g: Sequence[Edge], length: Rational) -> Sequence[Edge]:
        subsets = (h for size in range(len(g)) for h in combinations(g, size + 1))
        return self._pick([h for h in subsets if total_length(h) == length])


def legal_runs(instance: Instance, reading: Reading) -> Iterator[Run]:
    """One run for each way of making the choices. There can be exponentially many."""
    script: list[int] = []
    while True:
        choices = _Scripted(script)
        yield run(instance, reading, choices=choices)
        taken = choices.taken
        while taken and taken[-1][0] + 1 == taken[-1][1]:
            taken.pop()
        if not taken:
            return
        script = [number for number, _ in taken]
        script[-1] += 1
