import json
from fractions import Fraction

import pytest

from osd import Choices, InputError, read_instance, run, trace_of, write_trace
from osd_check.conformance import check_implementation, verify
from osd_check.generators import Shape
from tests.osd_check.wrong import implementation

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
    "bad", [{"cases": 0}, {"reading": "mine"}, {"tolerance": -1}, {"implementation": "node x.js"}]
)
def test_bad_arguments_are_refused(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        check_implementation(**{"implementation": TWIN, **bad})
