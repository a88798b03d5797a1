"""With a tolerance, rounding is never blamed on the program, and logic still is."""

from random import Random

import pytest

from osd import HST, Instance, Penalty, Request, rational, run
from osd_check.conformance import Report
from osd_check.conformance.differential.floats import has_near_tie, in_generic_position
from osd_check.conformance.differential.replies import Function
from osd_check.conformance.differential.trial import Settings, trial
from osd_check.generators import PENALTY_KINDS, Shape, random_instance
from tests.osd_check.wrong import implementation

TOLERANCE = rational("1e-9")
FLOATS = Settings(tolerance=TOLERANCE)
TREE = HST([("root", "home", 2), ("root", "a", 1), ("root", "b", 1), ("root", "c", 1)])


def instance(*requests, servers=("home",)):
    return Instance(TREE, servers, [Request(f"r{i}", *row) for i, row in enumerate(requests)])


def rate(x):
    return Penalty(rate=x)


@pytest.mark.parametrize(
    ("requests", "tie"),
    [
        pytest.param([("a", 0, rate(3)), ("b", 0, rate("2/7"))], False, id="apart"),
        pytest.param([("a", 0, rate(3)), ("b", 0, rate(3))], True, id="two edges"),
        pytest.param([("a", 0, rate(3)), ("b", 0, rate("3.0000001"))], True, id="nearly"),
        pytest.param([("a", 0, rate(3)), ("b", 1, rate(7))], True, id="an arrival"),
        pytest.param([("a", 0, Penalty(points=[(1, 3)]))], True, id="just enough"),
        pytest.param([("a", 0, Penalty(points=[(1, "2.9999999")]))], True, id="just short"),
        pytest.param([("a", 0, Penalty(points=[(0, 3)]))], True, id="the end of a jump"),
        pytest.param([("a", "1/10", Penalty(deadline="1/5"))], True, id="no float holds it"),
        pytest.param([("a", 0, Penalty(deadline=1)), ("b", 1, rate(7))], False, id="stated times"),
        pytest.param(
            [("a", 0, Penalty(deadline=1)), ("b", 0, rate("2/7")), ("c", 0, rate("2/7"))],
            True,
            id="only in Time-Forwarding",
        ),
    ],
)
def test_near_ties_are_found(requests, tie):
    assert has_near_tie(run(instance(*requests)), 0, TOLERANCE) == tie


def test_a_tie_after_the_wrong_phase_excuses_nothing():
    late = run(instance(("a", 0, rate(7)), ("b", 5, rate(3)), ("c", 5, rate(3))))
    assert [has_near_tie(late, phase, TOLERANCE) for phase in (0, 1, None)] == [False, True, True]


def test_two_servers_may_saturate_at_one_moment():
    assert not has_near_tie(run(instance(("a", 0, rate(7)), servers=["b", "c"])), 0, TOLERANCE)


def test_the_margin_grows_with_the_tolerance():
    close = run(instance(("a", 0, rate(7)), ("b", 0, rate("7.1"))))
    assert [has_near_tie(close, 0, x) for x in (TOLERANCE, rational("0.01"))] == [False, True]


def test_a_wrong_trace_is_set_aside_only_at_a_near_tie():
    wrong = Function(lambda fields: {**implementation("twin")(fields), "served_at": {}})
    tied = instance(("a", 0, rate(7)), ("b", 0, rate(7)))
    assert trial(wrong, instance(("a", 0, rate(7))), FLOATS).outcome == "failed"
    assert trial(wrong, tied, FLOATS).outcome == "set-aside"
    assert trial(wrong, tied, Settings()).outcome == "failed"


def test_a_run_with_many_cases_set_aside_is_no_pass():
    few, many = (Report(FLOATS, 90, n, 0, {}, None, "complete") for n in (10, 11))
    assert (few.verdict, many.verdict) == ("holds", "unknown")
    assert "11 set aside" in str(many)


@pytest.mark.parametrize("kind", PENALTY_KINDS)
def test_generic_position_keeps_the_shape_and_states_times_that_floats_hold(kind):
    shape = Shape(penalties=(kind,))
    for rng in map(Random, range(20)):
        generic = in_generic_position(rng, random_instance(rng, shape))
        assert shape.admits(generic)
        times = [r.time + x for r in generic.requests for x, _ in [(0, 0), *r.penalty.points]]
        assert all(float(time) == time for time in times)
