"""The machine for finite checks: try every case up to a bound, as a campaign."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from osd_check.campaign import Campaign
from osd_check.prove.check import Answer, Check, Settings, Statement

T = TypeVar("T")


class Cases(NamedTuple, Generic[T]):
    bound: str
    every: Sequence[T]


Domain: TypeAlias = Callable[[int], Cases[T]]
"""The cases of a level, smallest first."""
Test: TypeAlias = Callable[[T], str | None]
"""What is wrong in one case, if anything is."""


@dataclass(frozen=True)
class _Tally:
    first_failure: str | None = None


def exhaustive(
    id: str,
    domain: Domain[T],
    statement: tuple[str, Test[T]],
    twin: tuple[str, Test[T]],
    *,
    printed: bool = False,
    batch_size: int = 50,
) -> Check:
    true, false = (
        Statement(says, partial(_decide, part, domain, test, batch_size))
        for part, (says, test) in ((id, statement), (f"{id} twin", twin))
    )
    return Check(id, "exhaustive", true, false, printed)


def _decide(
    part: str, domain: Domain[T], test: Test[T], batch_size: int, settings: Settings
) -> Answer:
    bound, every = _cases(domain, settings.level)
    campaign = Campaign(
        parameters={"command": "prove", "level": settings.level},
        part=part,
        cases=len(every),
        batch_size=batch_size,
        work=partial(_try, domain, settings.level, test),
        empty=_Tally(),
        merge=lambda so_far, batch: so_far if so_far.first_failure else batch,
        stop=lambda tally: tally.first_failure is not None,
    )
    outcome = settings.runner.run(campaign, seconds=settings.budget.seconds)
    if outcome.tally.first_failure:
        return Answer("violated", outcome.tally.first_failure)
    if outcome.ending == "complete":
        return Answer("holds", f"in all {len(every):,} cases: {bound}")
    progress = f"{outcome.ending.replace('-', ' ')} after {outcome.cases:,} of {len(every):,} cases"
    return Answer("unknown", progress, interrupted=outcome.ending == "interrupted")


def _try(domain: Domain[T], level: int, test: Test[T], batch: range) -> _Tally:
    every = _cases(domain, level).every
    return _Tally(next(filter(None, (test(every[i]) for i in batch)), None))


@lru_cache(maxsize=1)
def _cases(domain: Domain[T], level: int) -> Cases[T]:
    """Each process lists the cases once, so that a batch is just their numbers."""
    return domain(level)
