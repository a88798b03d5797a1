"""Many cases, as a campaign that stops at the first failure."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from msgspec import Struct

from osd_check.branches import branches
from osd_check.conformance.differential.replies import Implementation
from osd_check.conformance.differential.trial import Failure, Settings, Trial, trial


class Tally(Struct, frozen=True):
    """How many trials had each outcome, and how many of those that passed reached each branch."""

    outcomes: dict[str, int] = {}
    branches: dict[str, int] = {}
    failure: Failure | None = None


def tally_of(trials: Iterable[Trial]) -> Tally:
    """It takes no trial after the first that fails."""
    outcomes: Counter[str] = Counter()
    reached: Counter[str] = Counter()
    failure = None
    for outcome, run, failure in trials:
        outcomes[outcome] += 1
        reached.update(branches(run) if run else ())
        if failure:
            break
    return Tally(dict(outcomes), dict(reached), failure)


def merged(a: Tally, b: Tally) -> Tally:
    return Tally(
        dict(Counter(a.outcomes) + Counter(b.outcomes)),
        dict(Counter(a.branches) + Counter(b.branches)),
        a.failure or b.failure,
    )


@dataclass(frozen=True)
class Cases:
    """The work of the campaign. Each process keeps its copy of the implementation running."""

    implementation: Implementation
    settings: Settings

    def __call__(self, batch: range) -> Tally:
        instances = map(self.settings.instance, batch)
        return tally_of(trial(self.implementation, x, self.settings) for x in instances)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.implementation.stop()
