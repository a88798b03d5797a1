"""With a tolerance, rounding is never blamed on the program, and logic still is."""

from dataclasses import replace
from random import Random

import pytest

from osd import HST, Instance, Penalty, Request, rational, run, trace_of
from osd.forwarding import READINGS
from osd_check.conformance import Report
from osd_check.conformance.differential.floats import has_near_tie, in_generic_position
from osd_check.conformance.differential.impossible import Inspection
from osd_check.conformance.differential.replies import Function
from osd_check.conformance.differential.trial import Settings, trial, tried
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
        pytest.param([("a", "0.7", Penalty(deadline="0.1"))], False, id="decimals"),
        pytest.param(
            [("a", "0.7", Penalty(deadline="0.1")), ("b", "0.8", rate(7))], True, id="a decimal sum"
        ),
        pytest.param(
            [("a", 10**12, Penalty(deadline=1)), ("b", 10**12, Penalty(deadline=2))],
            False,
            id="a late origin",
        ),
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


TIED = instance(("a", 0, rate(7)), ("b", 0, rate(7)))


def test_a_wrong_trace_is_set_aside_only_at_a_near_tie():
    def ending_at_home(fields):
        trace = implementation("twin")(fields)
        trace["phases"][-1]["servers"] = ["home"]
        return trace

    wrong = Function(ending_at_home)
    assert trial(wrong, instance(("a", 0, rate(7))), FLOATS).outcome == "failed"
    assert trial(wrong, TIED, FLOATS).outcome == "set-aside"
    assert trial(wrong, TIED, Settings()).outcome == "failed"


def one_phase(time, served=("r0", "r1"), service=5, **fields):
    delay = 14 * rational(time)
    return {
        "format": "osd-trace/1",
        "reading": "paper",
        "phases": [{"time": time, "served": served, "service": service, "servers": ["a"]}],
        "served_at": {"r0": time, "r1": time},
        "cost": {"service": service, "delay": delay, "total": service + delay},
    } | fields


@pytest.mark.parametrize(
    ("trace", "reason"),
    [
        (one_phase("2/7", served_at={}), "does not list"),
        (one_phase("2/7", served_at={"r0": None, "r1": None}), "never served"),
        (one_phase("-1"), "before it arrives"),
        (one_phase("2/7", cost={"service": 5, "delay": 0, "total": 5}), "`cost.delay`"),
        (one_phase("2/7", cost={"service": 5, "delay": 4, "total": 5}), "`cost.total`"),
        (one_phase("2/7", cost={"service": 6, "delay": 4, "total": 10}), "`cost.service`"),
        (one_phase("2/7", served=["r0", "r0", "r1"]), "more often"),
        (one_phase("2/7", served=["r0"]), "not the time of its phase"),
        (one_phase("2/7", service=1), "moves less"),
        (one_phase("100"), "well before phase 0"),
        (one_phase("1/100"), "saturates no path"),
    ],
)
def test_what_no_rounding_explains_fails_at_a_tie(trace, reason):
    result = trial(Function(lambda _: trace), TIED, FLOATS)
    assert result.outcome == "failed" and reason in result.failure.message


def test_a_missed_deadline_fails_at_a_tie():
    due = instance(("a", 0, Penalty(deadline=1)), ("b", 0, Penalty(deadline=1)))
    assert (
        "after its deadline" in trial(Function(lambda _: one_phase(2)), due, FLOATS).failure.message
    )


@pytest.mark.parametrize("reading", READINGS)
def test_no_legal_trace_is_called_impossible(reading):
    settings = Settings(reading, metrics=True, rounding=True, shape=Shape(3, 8, 6, 1, 2))
    for case in map(settings.instance, range(25)):
        assert Inspection(case, trace_of(run(case, reading)), TOLERANCE).impossibility() is None


class OnlyTied(Settings):
    def instance(self, case):
        return TIED


def test_a_case_is_moved_off_its_tie_and_a_fault_is_not():
    def at_home(when):
        def reply(fields):
            trace = implementation("twin")(fields)
            if when(len({r["penalty"]["rate"] for r in fields["requests"]}) == 1):
                trace["phases"][-1]["servers"] = ["home"]
            return trace

        return Function(reply)

    settings = OnlyTied(tolerance=TOLERANCE)
    assert tried(at_home(lambda tie: tie), settings, 0).outcome == "moved"
    assert tried(at_home(lambda tie: True), settings, 0).outcome == "failed"
    coarse = replace(settings, tolerance=rational("0.1"))
    assert tried(at_home(lambda tie: True), coarse, 0).outcome == "set-aside"


def test_one_case_set_aside_rules_out_a_pass():
    none, one = (Report(FLOATS, 1999, n, 0, {}, None, "complete") for n in (0, 1))
    assert (none.verdict, one.verdict) == ("holds", "unknown")
    assert "1 set aside" in str(one)


@pytest.mark.parametrize("kind", PENALTY_KINDS)
def test_generic_position_keeps_the_shape_and_states_times_that_floats_hold(kind):
    shape = Shape(penalties=(kind,))
    for rng in map(Random, range(20)):
        generic = in_generic_position(rng, random_instance(rng, shape))
        assert shape.admits(generic)
        times = [r.time + x for r in generic.requests for x, _ in [(0, 0), *r.penalty.points]]
        assert all(float(time) == time for time in times)
