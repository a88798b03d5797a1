import json
from fractions import Fraction
from itertools import repeat

import pytest
from msgspec import structs

from osd import (
    HST,
    Choices,
    InputError,
    Instance,
    Penalty,
    Request,
    rational,
    read_instance,
    run,
    trace_of,
    write_instance,
    write_trace,
)
from osd_check.conformance import check_implementation, verify
from osd_check.conformance.differential.replies import Function
from osd_check.conformance.differential.testing import replay
from osd_check.conformance.differential.trial import Settings, line_of
from osd_check.generators import Shape
from tests.osd_check.wrong import implementation, twin_with
from tests.osd_check.wrong.variants import TICKING_TWIN

SMALL = Shape(max_edges=6, max_requests=4, max_servers=2)
TWIN = implementation("twin")


def reference(fields, **options):
    return trace_of(run(read_instance(json.dumps(fields)), **options))


def with_python_values(fields):
    trace = TWIN(fields)
    for phase in trace["phases"]:
        phase.update(time=Fraction(phase["time"]), served=set(phase["served"]))
    return trace


def rejection(function, *arguments, **options):
    with pytest.raises(AssertionError) as caught:
        check_implementation(function, *arguments, **options)
    return caught.value.args[0]


@pytest.mark.parametrize(
    "function", [TWIN, reference, with_python_values, lambda x: write_trace(reference(x))]
)
def test_a_correct_function_passes_whatever_form_its_trace_has(function):
    report = check_implementation(function, cases=6, shape=SMALL)
    assert (report.verdict, report.passed) == ("holds", 6)
    assert report.branches["major-down"] > 0
    assert "second-level-recursion" in report.not_reached


def test_other_legal_choices_pass_unless_the_canonical_ones_are_demanded():
    class Backwards(Choices):
        def order(self, siblings):
            return siblings[::-1]

    def other(fields):
        return reference(fields, choices=Backwards())

    stars = Shape(max_depth=1, max_edges=6, max_requests=6, penalties=("linear",))
    assert check_implementation(other, cases=25, shape=stars).verdict == "holds"
    assert rejection(other, cases=25, shape=stars, canonical=True).failure.rule == "canonical"


def test_a_failure_is_shrunk_within_the_shape_and_shown():
    shape = Shape(max_depth=1, max_edges=5, max_requests=5, penalties=("jump",))
    seen, inner = [], implementation("no-forwarding")

    def wrong(fields):
        seen.append(read_instance(json.dumps(fields)))
        return inner(fields)

    report = rejection(wrong, shape=shape)
    instance = report.failure.instance
    assert len(instance.requests) == 2
    assert all(map(shape.admits, seen))
    assert verify(instance, report.expected).verdict == "holds"
    assert "rule time-forwarding" in str(report) and '"requests"' in str(report)


def test_one_bug_does_not_hide_another_when_it_keeps_going():
    def two(fields):
        trace = TWIN(fields)
        if len(trace["phases"]) > 1:
            trace["phases"][1]["service"] = 0
        return trace | {"cost": {"service": 0, "delay": 0, "total": 0}}

    assert len(rejection(two, cases=20, shape=SMALL).failures) == 1
    report = rejection(two, cases=20, shape=SMALL, keep_going=True)
    assert sorted(failure.rule for failure in report.failures) == ["cost", "service"]
    assert all(len(failure.instance.requests) <= 2 for failure in report.failures)
    assert report.cases == 20 and str(report).count("\nrule ") == 2


def test_a_phase_at_the_wrong_time_comes_with_the_counters_and_their_last_reset():
    tree = HST([("root", "a", 2), ("root", "p", 2), ("p", "b", 1), ("p", "c", 1)])
    requests = [
        Request("out", "b", 0, Penalty(deadline=0)),
        Request("back", "a", 1, Penalty(deadline=0)),
        Request("slow", "c", 2, Penalty(rate=1)),
    ]
    late = Instance(tree, ["a"], requests)
    trace = trace_of(run(late), detail=False)
    early = structs.replace(trace.phases[-1], time=rational("3.5"))
    reply = structs.replace(trace, phases=[*trace.phases[:-1], early])
    report = replay(Function(lambda _: reply), Settings(own=(line_of(late),)))
    assert str(report).splitlines()[4:7] == [
        "our counters at time 3.5, from slow to its major edge:",
        "  c: 1 of 1, never reset",
        "  p: 0.5 of 2, last reset by phase 0 at time 0",
    ]


def test_own_instances_may_be_objects_text_or_data():
    case = Settings(shape=SMALL).instance(5)
    own = iter([case, write_instance(case), json.loads(write_instance(case))])
    assert check_implementation(TWIN, instances=own).passed == 3
    assert check_implementation(TWIN, instances=repeat(case), cases=2).passed == 2


@pytest.mark.parametrize("flag", ["metrics", "rounding"])
def test_other_spaces_are_drawn_on_request(flag):
    def as_given(fields):
        if "metric" in fields or read_instance(json.dumps(fields)).tree.given:
            return {"error": "not supported"}
        return TWIN(fields)

    report = check_implementation(as_given, cases=12, shape=SMALL)
    assert any(f"--{flag}" in text for text in report.not_covered)
    assert rejection(as_given, cases=12, shape=SMALL, **{flag: True}).failure.cause == "error-reply"
    report = check_implementation(reference, cases=12, shape=SMALL, canonical=True, **{flag: True})
    assert not any(f"--{flag}" in text for text in report.not_covered)


def test_a_failure_that_needs_untidy_input_says_how_to_leave_that_out():
    def from_root(fields):
        return TWIN(fields) if HST(fields["tree"]).root == "root" else {"error": "no root"}

    assert any("--tidy names" in hint for hint in rejection(from_root, shape=SMALL).hints)
    assert check_implementation(from_root, cases=20, shape=SMALL, tidy=["names"]).passed == 20


def test_a_simulator_that_trips_over_a_deadline_is_told_of_ticks():
    case = Instance(
        HST([("root", "a", 1), ("root", "b", 1)]),
        ["a"],
        [Request("r", "b", 0, Penalty(deadline=1))],
    )
    ticking = twin_with(TICKING_TWIN._replace(edits=TICKING_TWIN.edits[:1]))
    report = rejection(ticking, instances=[case])
    assert report.failure.cause == "crash" and report.tick == rational("0.1")


def test_an_exception_is_a_crash_with_its_traceback():
    def two_at_most(fields):
        if len(fields["requests"]) > 2:
            raise KeyError("third")
        return TWIN(fields)

    failure = rejection(two_at_most, shape=SMALL).failure
    assert (failure.cause, len(failure.instance.requests)) == ("crash", 3)
    assert "two_at_most" in failure.log


@pytest.mark.parametrize("result", [None, {"phases": []}, {(1, 2): 3}])
def test_a_result_that_is_no_trace_is_rejected(result):
    assert rejection(lambda _: result, shape=SMALL).verdict == "violated"


def test_a_failure_that_does_not_repeat_is_called_so():
    replies = iter([{"error": "just once"}])
    report = rejection(lambda fields: next(replies, None) or TWIN(fields), shape=SMALL)
    assert (report.verdict, report.ending) == ("violated", "not-repeatable")


def test_the_other_reading_gets_a_hint():
    assert "this trace would pass with --reading paper" in rejection(TWIN, "repaired").hints


def test_an_interrupt_is_passed_on():
    def interrupted(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        check_implementation(interrupted)


@pytest.mark.parametrize(
    "bad",
    [
        {"cases": 0},
        {"instances": []},
        {"instances": [{}]},
        {"tidy": ["x"]},
        {"tick": 1, "metrics": True},
        {"reading": "mine"},
        {"tolerance": -1},
        {"implementation": "node x.js"},
    ],
)
def test_bad_arguments_are_refused(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        check_implementation(**{"implementation": TWIN, **bad})
