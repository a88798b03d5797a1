"""Many cases, as a campaign; and whether a program still replies as it did in an earlier one."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

from msgspec import Struct

from osd import Rational
from osd_check.conformance.differential.replies import Asking, Implementation, NoTraceError
from osd_check.conformance.differential.trial import Failure, Settings, Trial, line_of, tried
from osd_check.generators.branches import branches

_MOST_HANGS = 3
"""Each costs a time-out, so so many end even a campaign that is to keep going."""
_DOUBTFUL_KEPT = 5

Range = tuple[Rational, Rational]


class Tally(Struct, frozen=True):
    outcomes: dict[str, int] = {}
    """How many trials had each outcome."""
    branches: dict[str, int] = {}
    """How many of those that passed reached each branch."""
    ranges: dict[str, Range] = {}
    """The least and the greatest `time` of a phase and `length` of an edge in those."""
    failures: dict[str, Failure] = {}
    """The first of each kind."""
    hangs: int = 0
    doubtful: tuple[Failure, ...] = ()
    """The first that were set aside."""
    moved: tuple[int, ...] = ()
    """The cases that passed only off a tie."""
    digest: int = 0
    """Of all questions and replies. It is a sum, so that batches add up."""

    @property
    def failure(self) -> Failure | None:
        return next(iter(self.failures.values()), None)

    def ends_campaign(self, keep_going: bool) -> bool:
        hopeless = self.hangs >= _MOST_HANGS or "cannot-start" in self.failures
        return hopeless or (bool(self.failures) and not keep_going)


def tally_of(case: int, trial: Trial) -> Tally:
    outcome, run, failure, exchange = trial
    sizes = {}
    if run:
        sizes = {"time": [p.moment.time for p in run.phases], "length": [*run.tree.length.values()]}
    return Tally(
        {outcome: 1},
        dict.fromkeys(sorted(branches(run)), 1) if run else {},
        {name: (min(values), max(values)) for name, values in sizes.items() if values},
        {failure.kind: failure} if failure and outcome == "failed" else {},
        hangs=int(failure is not None and failure.cause == "hang"),
        doubtful=(failure,) if failure and outcome == "set-aside" else (),
        moved=(case,) * (outcome == "moved"),
        digest=_digest(exchange),
    )


def _digest(exchange: str) -> int:
    return int.from_bytes(hashlib.sha256(exchange.encode(errors="replace")).digest()[:12])


def merged(a: Tally, b: Tally) -> Tally:
    ranges = dict(a.ranges)
    for name, (least, most) in b.ranges.items():
        known = ranges.get(name, (least, most))
        ranges[name] = min(least, known[0]), max(most, known[1])
    return Tally(
        _sum(a.outcomes, b.outcomes),
        _sum(a.branches, b.branches),
        ranges,
        a.failures | b.failures | a.failures,
        a.hangs + b.hangs,
        (a.doubtful + b.doubtful)[:_DOUBTFUL_KEPT],
        a.moved + b.moved,
        a.digest + b.digest,
    )


def _sum(a: dict[str, int], b: dict[str, int]) -> dict[str, int]:
    return a | {name: a.get(name, 0) + count for name, count in b.items()}


@dataclass(frozen=True)
class Cases(Asking):
    implementation: Implementation
    settings: Settings
    keep_going: bool = False

    def __call__(self, batch: Iterable[int]) -> Tally:
        tally = Tally()
        for case in batch:
            tally = merged(tally, tally_of(case, tried(self.implementation, self.settings, case)))
            if tally.ends_campaign(self.keep_going):
                break
        return tally


@dataclass(frozen=True)
class AskAgain(Asking):
    """A program may load any file, so only its replies show that it is the same.

    The tally is a digest; or one failed case if a reply is missing, or a moved case now fails.
    """

    implementation: Implementation
    settings: Settings
    moved: frozenset[int]

    def __call__(self, batch: range) -> Tally:
        digest = 0
        for case in batch:
            if case in self.moved and not tried(self.implementation, self.settings, case).run:
                return Tally({"failed": 1})
            line = line_of(self.settings.instance(case))
            try:
                digest += _digest(line + self.implementation.ask(line))
            except NoTraceError:
                return Tally({"failed": 1})
        return Tally(digest=digest)
