"""What a comparison found."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from osd import Instance, Rational
from osd.exact import total
from osd.text import counted
from osd_check.campaign import Ending
from osd_check.compare.contender import Failure
from osd_check.compare.costs import ALGORITHMS, Bounds, Result, rising
from osd_check.verdict import Verdict


class Summary(NamedTuple):
    """One algorithm over the instances on which it is defined."""

    algorithm: str
    instances: int
    cost: Rational
    median: Bounds
    worst: Bounds
    worst_on: str
    """The name of the instance with the highest lower bound on the ratio."""


class Worst(NamedTuple):
    """The worst instance that the search found for `algorithm`, with every algorithm's cost."""

    algorithm: str
    instance: Instance
    result: Result


@dataclass(frozen=True)
class Comparison:
    """`results` has one entry for each instance, up to the first `failure` of the program."""

    results: Sequence[Result]
    has_program: bool
    failure: Failure | None
    ending: Ending
    worst: Worst | None = None

    @property
    def verdict(self) -> Verdict | None:
        """Was the program feasible and online on all that was tried? None without a program."""
        if self.failure:
            undecided = self.failure.kind in ("cannot-start", "not-repeatable")
            return "unknown" if undecided else "violated"
        if not self.has_program:
            return None
        return "holds" if self.ending == "complete" else "unknown"

    @property
    def headline(self) -> str:
        count = counted(len(self.results), "instance")
        if self.failure:
            return f"{self.verdict} ({self.failure.kind}): {self.failure.message}"
        if self.ending != "complete":
            return f"unknown: stopped early ({self.ending}), after {count}"
        if self.has_program:
            return (
                f"holds: on {count} the program is feasible, and no other future changed its past"
            )
        return f"our algorithms on {count}"

    @property
    def summaries(self) -> list[Summary]:
        return [*self._summaries()]

    def _summaries(self) -> Iterator[Summary]:
        """A median or a maximum of bounds is a bound on the median or the maximum."""
        for algorithm in ALGORITHMS:
            if results := [result for result in self.results if algorithm in result.costs]:
                ratios = [result.ratio(algorithm) for result in results]
                sides = [sorted(side, key=rising) for side in zip(*ratios, strict=True)]
                yield Summary(
                    algorithm,
                    len(results),
                    total(result.costs[algorithm].total for result in results),
                    Bounds(*(side[len(side) // 2] for side in sides)),
                    Bounds(*(side[-1] for side in sides)),
                    max(results, key=lambda r: rising(r.ratio(algorithm).lower)).name,
                )
