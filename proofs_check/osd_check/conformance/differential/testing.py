"""The whole job: run the cases, shrink what fails, and report."""

import hashlib
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import asdict, replace
from itertools import islice
from os import PathLike, fspath
from typing import Any

from osd import InputError, Instance, Rational, read_instance
from osd.exact import Number, non_negative
from osd.formats import json_text
from osd.forwarding import Reading
from osd_check.campaign import Campaign, Runner
from osd_check.conformance.differential import ticks
from osd_check.conformance.differential.cases import SHAPE
from osd_check.conformance.differential.minimal import Ending, Shrinker, Shrunk, alone
from osd_check.conformance.differential.program import Program
from osd_check.conformance.differential.replies import Function, Implementation
from osd_check.conformance.differential.report import Report
from osd_check.conformance.differential.tally import AskAgain, Cases, Tally, merged, tally_of
from osd_check.conformance.differential.trial import Failure, Settings, Trial, line_of, trial
from osd_check.conformance.differential.untidy import Variation, variations_in
from osd_check.conformance.verification.tolerance import relative_error
from osd_check.generators import Shape
from osd_check.generators.branches import BRANCHES

CASES = 2_000
TIMEOUT_SECONDS = 5.0
SHRINK_SECONDS = 10.0
_BATCH = 50


def diff(
    implementation: Implementation,
    settings: Settings,
    cases: int,
    runner: Runner,
    shrink_seconds: float = SHRINK_SECONDS,
    *,
    keep_going: bool = False,
    seconds: float | None = None,
) -> Report:
    """`seconds` is for trying the cases. The clock is read between batches."""
    command = implementation.command if isinstance(implementation, Program) else ()
    own = hashlib.sha256("".join(settings.own).encode()).hexdigest()[:16] if settings.own else None
    campaign = Campaign(
        parameters={"command": command, **asdict(settings), "own": own, "keep_going": keep_going},
        cases=min(cases, len(settings.own) or cases),
        batch_size=_BATCH if seconds is None or runner.resume else 1,
        work=Cases(implementation, settings, keep_going),
        empty=Tally(),
        merge=merged,
        stop=lambda tally: tally.ends_campaign(keep_going),
        part="diff",
        outdated=lambda tally: _outdated(implementation, settings, tally, runner),
    )
    outcome = runner.run(campaign, seconds=seconds)
    tally = outcome.tally
    ending: Ending = "complete" if outcome.ending == "stopped" else outcome.ending
    report = _report(settings, tally, ending)
    if ending == "interrupted" or "cannot-start" in tally.failures:
        return report
    if report.failure:
        report = _with_shrunk_failures(implementation, report, shrink_seconds, keep_going)
    elif tally.doubtful:
        report = _with_doubts_pursued(implementation, report, tally.doubtful, shrink_seconds)
    return _with_tick(implementation, report)


def replay(implementation: Implementation, settings: Settings) -> Report:
    """Try just the first case, and do not shrink it."""
    result = alone(implementation, lambda fresh: trial(fresh, settings.instance(0), settings))
    return _report(settings, tally_of(0, result), "complete")


def _outdated(
    implementation: Implementation, settings: Settings, tally: Tally, runner: Runner
) -> str | None:
    """Why a stored tally is not about the implementation as it is now, if it is not."""
    campaign = Campaign(
        parameters={},
        cases=sum(tally.outcomes.values()),
        batch_size=_BATCH,
        work=AskAgain(implementation, settings, frozenset(tally.moved)),
        empty=Tally(),
        merge=merged,
        stop=lambda again: "failed" in again.outcomes,
        part="asking again",
    )
    outcome = replace(runner, resume=None).run(campaign)
    if outcome.ending == "interrupted":
        raise KeyboardInterrupt
    if outcome.ending == "worker-lost":
        return "a worker was lost before the program was known to be the same"
    if outcome.ending == "complete" and outcome.tally.digest == tally.digest:
        return None
    return "the program did not give the same replies to its cases again"


def _report(settings: Settings, tally: Tally, ending: Ending) -> Report:
    passed, moved, set_aside, undecided, failed = (
        tally.outcomes.get(outcome, 0)
        for outcome in ("passed", "moved", "set-aside", "undecided", "failed")
    )
    return Report(
        settings,
        passed + moved,
        set_aside,
        undecided,
        {name: tally.branches.get(name, 0) for name in BRANCHES},
        tally.failure,
        ending,
        further_failures=(*tally.failures.values(),)[1:],
        failed=failed,
        moved=moved,
        doubtful=tally.doubtful[0] if tally.doubtful and not tally.failure else None,
        ranges=tally.ranges,
    )


def shrunk(
    implementation: Implementation,
    failure: Failure,
    settings: Settings,
    seconds: float,
    *,
    same_rule: bool = False,
    watch: Callable[[Trial], object] | None = None,
) -> Shrunk:
    """No step goes to an instance that is set aside, unless there is a `watch` on each trial."""

    def attempt(implementation: Implementation, instance: Instance) -> Failure | None:
        result = trial(implementation, instance, settings)
        if watch:
            watch(result)
        return result.failure if watch or result.outcome == "failed" else None

    admits = settings.source.stand_ins(failure.instance)
    smallest = replace(settings, own=()).instance(0)
    shrinker = Shrinker(implementation, attempt, admits, smallest, seconds)
    return shrinker.shrunk(failure, same_rule=same_rule)


def _with_shrunk_failures(
    implementation: Implementation, report: Report, seconds: float, same_rule: bool
) -> Report:
    """The failures that a fresh start repeats come first."""
    results: list[Shrunk] = []
    for failure in report.failures:
        if results and results[-1].ending == "interrupted":
            results.append(Shrunk(failure, "interrupted"))
        else:
            results.append(
                shrunk(implementation, failure, report.settings, seconds, same_rule=same_rule)
            )
    interrupted = results[-1].ending == "interrupted"
    (first, ending), *rest = sorted(results, key=lambda result: result.ending == "not-repeatable")
    ending = report.ending if ending == "complete" else ending
    return replace(
        report,
        failure=first,
        further_failures=tuple(failure for failure, _ in rest),
        ending="interrupted" if interrupted else ending,
    )


def _with_doubts_pursued(
    implementation: Implementation, report: Report, doubtful: Sequence[Failure], seconds: float
) -> Report:
    """Smaller instances have fewer ties: shrink what was set aside, and watch for a failure."""
    settings, clear, smallest = report.settings, [], []

    def watch(result: Trial) -> None:
        if result.outcome == "failed":
            clear.append(result.failure)

    for failure in doubtful:
        share = seconds / len(doubtful)
        small, ending = shrunk(implementation, failure, settings, share, watch=watch)
        smallest.append(small)
        if ending == "interrupted":
            return replace(report, ending=ending)
        if clear:
            left = report.set_aside - 1
            report = replace(report, failure=clear[-1], failed=1, doubtful=None, set_aside=left)
            return _with_shrunk_failures(implementation, report, seconds, same_rule=False)
    return replace(report, doubtful=min(smallest, key=lambda failure: len(failure.line)))


def _with_tick(implementation: Implementation, report: Report) -> Report:
    """A simulator that ticks is late, trips over a deadline, or never gets to a large time."""
    failure, settings = report.failure or report.doubtful, report.settings
    if not failure or settings.tick or report.ending == "interrupted":
        return report
    if failure.cause == "hang" and "magnitudes" not in variations_in(failure.instance):
        return report
    try:
        return replace(report, tick=ticks.apparent_tick(implementation, settings.shape))
    except KeyboardInterrupt:
        return replace(report, ending="interrupted")


def own_lines(instances: Iterable[object], tick: Rational) -> tuple[str, ...]:
    """The user's instances, each an `Instance`, JSON text or JSON data, as lines to send."""
    lines = []
    for i, given in enumerate(instances):
        try:
            if not isinstance(given, Instance):
                given = read_instance(given if isinstance(given, str) else json_text.line(given))
            if tick and not given.space.hst:
                raise InputError("", "a tick is for instances on trees, not on metrics")
        except InputError as error:
            raise error.within(f"instances[{i}]") from None
        lines.append(line_of(given))
    if not lines:
        raise InputError("instances", "needs at least one")
    return tuple(lines)


def check_implementation(
    implementation: Callable[[Any], object] | Sequence[str | PathLike[str]],
    reading: Reading = "paper",
    *,
    cases: int | None = None,
    seed: int = 0,
    shape: Shape = SHAPE,
    canonical: bool = False,
    tolerance: Number | float = 0,
    timeout: float = TIMEOUT_SECONDS,
    tick: Number | float = 0,
    tidy: Collection[Variation] = (),
    metrics: bool = False,
    rounding: bool = False,
    instances: Iterable[object] | None = None,
    keep_going: bool = False,
) -> Report:
    """`osd diff` for a test suite. Unless the verdict is `holds`, it raises an AssertionError.

    `implementation` is a command, or a function from an instance, as JSON data, to a trace, as
    JSON data, JSON text or an `osd.Trace`. `timeout` is for a command only. The error's argument
    is the report, which shows a minimal failing instance. `cases` is by default all `instances`,
    or without those 2,000.
    """
    __tracebackhide__ = True
    if cases is not None and cases < 1:
        raise InputError("cases", f"must be at least 1, not {cases}")
    tested = implementation_of(implementation, timeout)
    step = non_negative(repr(tick) if isinstance(tick, float) else tick, "tick")
    if isinstance(instances, str | dict | Instance | PathLike):
        raise InputError("instances", "must be a list or other iterable of instances")
    own = () if instances is None else own_lines(islice(instances, cases), step)
    error = relative_error(tolerance)
    settings = Settings(
        reading, seed, shape, canonical, error, step, tuple(tidy), metrics, rounding, own
    )
    report = diff(tested, settings, cases or len(own) or CASES, Runner(), keep_going=keep_going)
    if report.ending == "interrupted":
        raise KeyboardInterrupt
    if report.verdict != "holds":
        raise AssertionError(report)
    return report


def implementation_of(
    given: Callable[[Any], object] | Sequence[str | PathLike[str]], timeout: float
) -> Implementation:
    if callable(given):
        return Function(given)
    if isinstance(given, str) or not given:
        raise InputError("implementation", "must be a function, or a command as a list of words")
    return Program([fspath(word) for word in given], timeout)
