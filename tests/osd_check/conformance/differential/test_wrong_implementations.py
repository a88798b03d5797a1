"""The default cases catch every wrong implementation, and no right one. `make kit` times it."""

import os
import shutil
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from statistics import median
from unittest.mock import patch

import pytest

from osd import rational
from osd.forwarding import READINGS
from osd_check.campaign import Runner
from osd_check.conformance.differential.cases import SHAPE
from osd_check.conformance.differential.program import Program
from osd_check.conformance.differential.replies import Function
from osd_check.conformance.differential.tally import Cases
from osd_check.conformance.differential.testing import CASES, diff, shrunk
from osd_check.conformance.differential.trial import Settings
from tests.osd_check.wrong import BUGS, JAVASCRIPT_BUGS, NO_BUG, javascript_with, twin_with
from tests.osd_check.wrong.variants import (
    FLOAT_TWIN,
    JAVASCRIPT_VARIANTS,
    ROUNDING_TWIN,
    TICKING,
    TICKING_TWIN,
    both,
    printing,
)

FLOATS = Settings(tolerance=rational("1e-9"))
ONE_SERVER_FLOATS = replace(FLOATS, shape=replace(SHAPE, max_servers=1))
ONE_SERVER_TICKS = replace(ONE_SERVER_FLOATS, tick=rational("0.1"))

needs_node = pytest.mark.skipif(not shutil.which("node"), reason="node is not installed")


@pytest.fixture(scope="module")
def quickly():
    """Call a function of this module in another process, which has contracts off."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        with patch.dict(os.environ, OSD_CONTRACTS="off"):
            pool.submit(int).result()
        yield lambda function, *arguments: pool.submit(function, *arguments).result()


def cases_for(bug, settings, folder=None):
    """The twin with `bug`, or given a folder to write it to, the JavaScript program."""
    tested = Program(javascript_with(bug, folder), 60) if folder else Function(twin_with(bug))
    return Cases(tested, replace(settings, reading=bug.reading))


def first_failure(bug, settings, folder=None):
    with cases_for(bug, settings, folder) as cases:
        return cases([bug.case, *range(CASES)]).failure


def shrunk_size(bug):
    cases = cases_for(bug, Settings())
    failure, _ = shrunk(cases.implementation, first_failure(bug, Settings()), cases.settings, 600)
    return len(failure.instance.requests)


def report_on(bug, settings, count, folder=None):
    cases = cases_for(bug, settings, folder)
    return diff(cases.implementation, cases.settings, count, Runner(), shrink_seconds=0.01)


def verdict(*arguments):
    return report_on(*arguments).verdict


def outcomes(variant, settings, count, folder=None):
    with cases_for(variant, settings, folder) as cases:
        return cases(range(count)).outcomes


@pytest.mark.parametrize("name", BUGS)
def test_every_bug_is_caught(quickly, name):
    assert BUGS[name].case < CASES
    assert quickly(first_failure, BUGS[name], Settings())


def test_the_median_shrunk_case_of_every_seventh_bug_is_small(quickly):
    assert median(quickly(shrunk_size, bug) for bug in list(BUGS.values())[::7]) <= 6


@pytest.mark.parametrize("reading", READINGS)
def test_the_twin_passes(quickly, reading):
    assert quickly(outcomes, NO_BUG._replace(reading=reading), Settings(), 60) == {"passed": 60}


def test_a_bug_that_shows_only_at_an_exact_tie_gets_no_pass_with_a_tolerance(quickly):
    assert quickly(verdict, BUGS["phase-before-arrivals"], FLOATS, 200) != "holds"


def test_the_twin_in_doubles_passes(quickly):
    assert quickly(verdict, FLOAT_TWIN._replace(reading="memoryless"), FLOATS, 60) == "holds"


def test_the_twin_with_rounding_passes_only_with_a_tolerance(quickly):
    assert "failed" not in quickly(outcomes, ROUNDING_TWIN, FLOATS, 100)
    assert "failed" in quickly(outcomes, ROUNDING_TWIN, Settings(), 100)


@needs_node
@pytest.mark.parametrize("name", JAVASCRIPT_BUGS)
def test_a_tolerance_hides_no_javascript_bug(quickly, tmp_path, name):
    failure = quickly(first_failure, JAVASCRIPT_BUGS[name], ONE_SERVER_FLOATS, tmp_path)
    assert failure.cause == "wrong-trace" or JAVASCRIPT_BUGS[name].area == "untidy input"


@needs_node
@pytest.mark.parametrize("tolerance", ["0.01", "0.1"])
@pytest.mark.parametrize("name", ["approach-not-reset", "recurses-on-all-of-g"])
def test_failures_that_are_set_aside_make_no_pass(quickly, tmp_path, name, tolerance):
    settings = replace(ONE_SERVER_FLOATS, tolerance=rational(tolerance))
    assert quickly(verdict, JAVASCRIPT_BUGS[name], settings, 120, tmp_path) != "holds"


@needs_node
@pytest.mark.parametrize(
    ("method", "tolerance"), [("toFixed(3)", "0.01"), ("toPrecision(8)", "1e-6")]
)
def test_a_program_that_prints_few_digits_passes(quickly, tmp_path, method, tolerance):
    settings = replace(ONE_SERVER_FLOATS, tolerance=rational(tolerance))
    assert quickly(verdict, printing(method), settings, 60, tmp_path) == "holds"


@needs_node
@pytest.mark.parametrize("reading", READINGS)
def test_a_simulator_with_ticks_passes(quickly, tmp_path, reading):
    assert (
        quickly(verdict, TICKING._replace(reading=reading), ONE_SERVER_TICKS, 20, tmp_path)
        == "holds"
    )


def test_a_simulator_with_several_servers_passes(quickly):
    assert quickly(verdict, TICKING_TWIN, Settings(tick=rational("0.1")), 12) == "holds"


@needs_node
@pytest.mark.parametrize(
    "name", ["key-edge-is-major-edge", "approach-not-reset", "unserved-pay-nothing"]
)
def test_ticks_hide_no_bug(quickly, tmp_path, name):
    bug = both(TICKING, JAVASCRIPT_BUGS[name])
    assert quickly(verdict, bug, ONE_SERVER_TICKS, CASES, tmp_path) == "violated"


@needs_node
def test_a_failure_that_looks_like_ticks_suggests_the_flag(quickly, tmp_path):
    def suggested(bug):
        hints = quickly(report_on, bug, ONE_SERVER_FLOATS, 50, tmp_path).hints
        return [hint.split("pass ")[-1] for hint in hints if "--tick" in hint]

    assert suggested(TICKING) == ["--tick 0.1"]
    assert suggested(JAVASCRIPT_BUGS["major-tie-nearer-server"]) == []


@needs_node
@pytest.mark.parametrize("reading", READINGS)
@pytest.mark.parametrize("name", JAVASCRIPT_VARIANTS)
def test_the_javascript_program_passes_with_any_epsilon(quickly, tmp_path, name, reading):
    variant = JAVASCRIPT_VARIANTS[name]._replace(reading=reading)
    counts = quickly(outcomes, variant, ONE_SERVER_FLOATS, 60, tmp_path)
    assert counts.keys() <= {"passed", "moved"}
