"""The whole job: run the cases, shrink the first failure, and report."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from os import PathLike, fspath
from typing import Any

from osd import InputError, Instance
from osd.exact import Number
from osd.forwarding import Reading
from osd_check.branches import BRANCHES
from osd_check.campaign import Campaign, Runner
from osd_check.conformance.differential.minimal import alone, shrunk
from osd_check.conformance.differential.program import Program
from osd_check.conformance.differential.replies import Function, Implementation
from osd_check.conformance.differential.report import Ending, Report
from osd_check.conformance.differential.tally import Cases, Tally, merged, tally_of
from osd_check.conformance.differential.trial import SHAPE, Settings
from osd_check.conformance.verification.tolerance import relative_error
from osd_check.generators import Shape

CASES = 2_000
TIMEOUT_SECONDS = 5.0
SHRINK_SECONDS = 10.0


def diff(
    implementation: Implementation,
    settings: Settings,
    cases: int,
    runner: Runner,
    shrink_seconds: float = SHRINK_SECONDS,
) -> Report:
    command = implementation.command if isinstance(implementation, Program) else ()
    campaign = Campaign(
        parameters={"command": command, **asdict(settings)},
        cases=cases,
        batch_size=50,
        work=Cases(implementation, settings),
        empty=Tally(),
        merge=merged,
        stop=lambda tally: tally.failure is not None,
        part="diff",
    )
    outcome = runner.run(campaign)
    tally, failure = outcome.tally, outcome.tally.failure
    ending: Ending = "complete" if outcome.ending == "stopped" else outcome.ending
    if failure and failure.cause != "cannot-start" and ending != "interrupted":
        failure, ending = shrunk(implementation, failure, settings, shrink_seconds)
    return _report(settings, Tally(tally.outcomes, tally.branches, failure), ending)


def replay(implementation: Implementation, settings: Settings, instance: Instance) -> Report:
    """Try just this instance, as it is."""
    return _report(settings, tally_of([alone(implementation, instance, settings)]), "complete")


def _report(settings: Settings, tally: Tally, ending: Ending) -> Report:
    passed, set_aside, undecided = (
        tally.outcomes.get(outcome, 0) for outcome in ("passed", "set-aside", "undecided")
    )
    branches = {name: tally.branches.get(name, 0) for name in BRANCHES}
    return Report(settings, passed, set_aside, undecided, branches, tally.failure, ending)


def check_implementation(
    implementation: Callable[[Any], object] | Sequence[str | PathLike[str]],
    reading: Reading = "paper",
    *,
    cases: int = CASES,
    seed: int = 0,
    shape: Shape = SHAPE,
    canonical: bool = False,
    tolerance: Number | float = 0,
    timeout: float = TIMEOUT_SECONDS,
) -> Report:
    """`osd diff` for a test suite. Unless the verdict is `holds`, it raises an AssertionError.

    `implementation` is a command, or a function from an instance, as JSON data, to a trace, as
    JSON data, JSON text or an `osd.Trace`. `timeout` is for a command only. The error's argument
    is the report, which shows a minimal failing instance.
    """
    __tracebackhide__ = True
    if cases < 1:
        raise InputError("cases", f"must be at least 1, not {cases}")
    tested: Implementation
    if callable(implementation):
        tested = Function(implementation)
    elif isinstance(implementation, str) or not implementation:
        raise InputError("implementation", "must be a function, or a command as a list of words")
    else:
        tested = Program([fspath(word) for word in implementation], timeout)
    exact = relative_error(tolerance)
    report = diff(tested, Settings(reading, seed, shape, canonical, exact), cases, Runner())
    if report.ending == "interrupted":
        raise KeyboardInterrupt
    if report.verdict != "holds":
        raise AssertionError(report)
    return report
