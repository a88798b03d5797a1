"""The whole job: price each algorithm on each instance, and then search for a worse one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any, NamedTuple

from osd import InputError, Instance, Move
from osd.exact import ZERO, Number
from osd.formats.schedule_json import schedule_file
from osd_check.campaign import Campaign, Runner
from osd_check.compare.comparison import Comparison, Worst
from osd_check.compare.contender import Contender, FailedError, Failure
from osd_check.compare.costs import (
    ALGORITHMS,
    PROGRAM,
    STEPS,
    Result,
    our_schedule,
    result_of,
    rising,
)
from osd_check.compare.worst import CLIMB, Found, Hunt, worse
from osd_check.conformance.differential.cases import SHAPE as WIDE_SHAPE
from osd_check.conformance.differential.cases import Source, as_priced
from osd_check.conformance.differential.replies import Asking, Implementation
from osd_check.conformance.differential.testing import (
    SHRINK_SECONDS,
    TIMEOUT_SECONDS,
    implementation_of,
    own_lines,
)
from osd_check.conformance.verification.tolerance import relative_error
from osd_check.generators import Shape

SHAPE = replace(WIDE_SHAPE, max_requests=10)
"""Small enough for most optima to be proven."""
CASES = 100
TRIES = 2_000
SECONDS = 10.0


@dataclass(frozen=True)
class Job(Asking):
    """`names` has one for each instance of `source` that is to be tried."""

    implementation: Implementation | None
    source: Source
    names: Sequence[str]
    tolerance: Number | float = 0
    seconds: float | None = None
    steps: int | None = None
    """For each optimum. Without either, the user's own instances get `SECONDS`, others `STEPS`."""
    worst: str | None = None
    """The algorithm whose worst ratio is to be searched for, in `tries` instances."""
    tries: int = TRIES
    shrink_seconds: float = SHRINK_SECONDS

    def __post_init__(self) -> None:
        if not self.names or self.tries < 1:
            raise InputError("", "a comparison needs at least one instance and one try")
        known = [name for name in ALGORITHMS if self.implementation or name != PROGRAM]
        if self.worst not in (None, *known):
            raise InputError("worst", f"must be one of {', '.join(known)}")

    @property
    def contender(self) -> Contender | None:
        most = None if self.source.own else self.source.shape.max_requests
        error = relative_error(self.tolerance)
        return Contender(self.implementation, error, most) if self.implementation else None

    def instance(self, case: int) -> Instance:
        return self.source.instance(case, relative_error(self.tolerance))

    def result(self, name: str, instance: Instance) -> Result:
        instance = as_priced(instance)
        schedules = {}
        if contender := self.contender:
            schedules[PROGRAM] = contender.online_schedule(instance)
        for algorithm in ALGORITHMS:
            if (ours := our_schedule(algorithm, instance, self.source.seed)) is not None:
                schedules[algorithm] = ours
        seconds, steps = self.seconds, self.steps
        if seconds is None and steps is None:
            seconds, steps = (SECONDS, None) if self.source.own else (None, STEPS)
        return result_of(name, instance, schedules, seconds, steps)


class _Tally(NamedTuple):
    results: tuple[Result, ...] = ()
    found: Found | None = None
    failure: Failure | None = None


def _merged(a: _Tally, b: _Tally) -> _Tally:
    return _Tally(a.results + b.results, worse(a.found, b.found), a.failure or b.failure)


@dataclass(frozen=True)
class _Work(Asking):
    """A batch of instances, or with `hunt` one climb."""

    implementation: Implementation | None
    job: Job
    hunt: Hunt | None = None

    def __call__(self, batch: range) -> _Tally:
        results: list[Result] = []
        try:
            if self.hunt:
                return _Tally(found=self.hunt.climb(batch))
            for case in batch:
                results.append(self.job.result(self.job.names[case], self.job.instance(case)))
        except FailedError as error:
            return _Tally(tuple(results), failure=error.failure)
        return _Tally(tuple(results))


def carry_out(job: Job, runner: Runner) -> Comparison:
    """Drawn instances all have one magnitude, or the largest would be all of a total cost."""
    job = replace(job, source=replace(job.source, tidy=(*job.source.tidy, "magnitudes")))
    with job:
        _, comparison = _run(job, None, runner)
        if job.worst and comparison.ending == "complete" and not comparison.failure:
            comparison = _with_worst(job, job.worst, runner, comparison)
        failure, contender = comparison.failure, job.contender
        if failure and contender and comparison.ending != "interrupted":
            witness = contender.witness(failure, job.source, job.shrink_seconds)
            return replace(comparison, failure=witness)
        return comparison


def _run(job: Job, hunt: Hunt | None, runner: Runner) -> tuple[_Tally, Comparison]:
    campaign = Campaign(
        parameters={},
        cases=job.tries if hunt else len(job.names),
        batch_size=CLIMB if hunt else 1 if job.source.own else 5,
        work=_Work(job.implementation, job, hunt),
        empty=_Tally(),
        merge=_merged,
        stop=lambda tally: tally.failure is not None,
        part="worst" if hunt else "compare",
    )
    outcome = runner.run(campaign)
    tally, ending = outcome.tally, "complete" if outcome.ending == "stopped" else outcome.ending
    return tally, Comparison(tally.results, bool(job.implementation), tally.failure, ending)


def _with_worst(job: Job, algorithm: str, runner: Runner, so_far: Comparison) -> Comparison:
    ratios = {i: r.ratio(algorithm) for i, r in enumerate(so_far.results) if algorithm in r.costs}
    if not ratios:
        raise InputError(
            "worst", f"{algorithm} needs one server on a tree, and no instance is such"
        )
    start = as_priced(job.instance(max(ratios, key=lambda case: rising(ratios[case].lower))))
    hunt = Hunt(algorithm, job.contender, replace(job.source, rounding=False), start)
    tally, searched = _run(job, hunt, runner)
    comparison = replace(searched, results=so_far.results)
    if tally.failure or tally.found is None:
        return comparison
    try:
        seconds = job.shrink_seconds if searched.ending == "complete" else 0
        instance = hunt.shrunk(tally.found, seconds)
        result = job.result("worst found", instance)
    except FailedError as error:
        return replace(comparison, failure=error.failure)
    return replace(comparison, worst=Worst(algorithm, instance, result))


def compare(
    algorithm: Callable[[Any], object] | Sequence[str | PathLike[str]] | None = None,
    instances: Iterable[Instance] | None = None,
    *,
    cases: int = CASES,
    seed: int = 0,
    shape: Shape = SHAPE,
    tolerance: Number | float = 0,
    seconds: float | None = None,
    worst: str | None = None,
    tries: int = TRIES,
    timeout: float = TIMEOUT_SECONDS,
) -> Comparison:
    """`osd compare`, on `instances` or else on generated ones. A bad schedule is a verdict.

    `algorithm` is a command, or a function from an instance, as JSON data, to a schedule: JSON
    data, JSON text or a list of `osd.Move`. `worst` is a reading, "ball-growing" or "program".
    """
    given = (lambda data: _as_reply(algorithm(data))) if callable(algorithm) else algorithm
    implementation = None if given is None else implementation_of(given, timeout)
    source = Source(seed, shape, own=() if instances is None else own_lines(instances, ZERO))
    names = [f"case {i}" for i in range(cases if instances is None else len(source.own))]
    job = Job(implementation, source, names, tolerance, seconds, None, worst, tries)
    comparison = carry_out(job, Runner())
    if comparison.ending == "interrupted":
        raise KeyboardInterrupt
    return comparison


def _as_reply(answer: object) -> object:
    if isinstance(answer, list | tuple) and all(isinstance(move, Move) for move in answer):
        return schedule_file(answer)
    return answer
