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
from osd_check.conformance.differential.minimal import shrunk
from osd_check.conformance.differential.program import Program
from osd_check.conformance.differential.replies import Function
from osd_check.conformance.differential.tally import Cases
from osd_check.conformance.differential.testing import CASES
from osd_check.conformance.differential.trial import SHAPE, Settings
from tests.osd_check.wrong import BUGS, JAVASCRIPT_BUGS, NO_BUG, javascript_with, twin_with
from tests.osd_check.wrong.variants import JAVASCRIPT_VARIANTS, ROUNDING_TWIN

FLOATS = Settings(tolerance=rational("1e-9"))
ONE_SERVER_FLOATS = replace(FLOATS, shape=replace(SHAPE, max_servers=1))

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


def test_the_twin_with_rounding_passes_only_with_a_tolerance(quickly):
    assert "failed" not in quickly(outcomes, ROUNDING_TWIN, FLOATS, 100)
    assert "failed" in quickly(outcomes, ROUNDING_TWIN, Settings(), 100)


@needs_node
@pytest.mark.parametrize("name", JAVASCRIPT_BUGS)
def test_a_tolerance_hides_no_javascript_bug(quickly, tmp_path, name):
    failure = quickly(first_failure, JAVASCRIPT_BUGS[name], ONE_SERVER_FLOATS, tmp_path)
    assert failure.cause == "wrong-trace"


@needs_node
@pytest.mark.parametrize("reading", READINGS)
@pytest.mark.parametrize("name", JAVASCRIPT_VARIANTS)
def test_the_javascript_program_passes_with_any_epsilon(quickly, tmp_path, name, reading):
    variant = JAVASCRIPT_VARIANTS[name]._replace(reading=reading)
    counts = quickly(outcomes, variant, ONE_SERVER_FLOATS, 60, tmp_path)
    assert "failed" not in counts and counts["passed"] >= 57
