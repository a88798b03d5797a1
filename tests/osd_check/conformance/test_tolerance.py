"""What a tolerance lets pass, and what it must not."""

from random import Random

import pytest
from msgspec.structs import replace

from osd import (
    HST,
    InfeasibleError,
    Instance,
    Move,
    Penalty,
    Position,
    Rational,
    Request,
    price,
    run,
    trace_of,
)
from osd.formats.trace_json import TraceCost, TraceMove
from osd_check.conformance import verify
from osd_check.conformance.verification.schedules import exact_schedule
from osd_check.generators import Shape, random_instance
from tests.osd_check.conformance.test_verification import HOLDS, bare, edited, instance, outcome

ORIGINS = 0, 1_000, 1_700_000_000, 1_700_000_000_000
STAR = HST([("r", leaf, 1) for leaf in "abc"])


def shifted(problem, origin):
    requests = [Request(r.id, r.at, r.time + origin, r.penalty) for r in problem.requests]
    return Instance(problem.space, problem.servers, requests)


def with_times(trace, change):
    phases = [replace(phase, time=change(phase.time)) for phase in trace.phases]
    served_at = {name: time and change(time) for name, time in trace.served_at.items()}
    return replace(trace, phases=phases, served_at=served_at)


@pytest.mark.parametrize("tolerance", ["1e-9", "1e-3"])
@pytest.mark.parametrize("origin", ORIGINS)
@pytest.mark.parametrize("early_bird", [[], [Request("first", "a", 0, Penalty())]])
def test_the_origin_of_time_changes_no_verdict(origin, tolerance, early_bird):
    requests = [*early_bird, Request("q", "b", origin + 5, Penalty(deadline=2))]
    problem = Instance(STAR, ["a"], requests)
    for error, verdict in [(tolerance, "holds"), ("0.01", "violated"), (3, "violated")]:
        for x in (Rational(error), -Rational(error)):
            trace = with_times(bare(problem), x.__add__)
            assert verify(problem, trace, tolerance=tolerance).verdict == verdict


def test_a_long_wait_does_not_let_another_request_be_served_before_it_arrives():
    late = 10**12
    requests = [Request("old", "b", 0, Penalty(deadline=late))]
    problem = Instance(STAR, ["a"], [*requests, Request("new", "b", late - 1, Penalty())])
    result = verify(problem, with_times(bare(problem), lambda t: t - 2), tolerance="1e-9")
    assert (result.verdict, result.rule) == ("violated", "waiting-phase")
    assert "too early, by 2; the tolerance allows 0.000888 here" in result.message


@pytest.mark.parametrize("origin", ORIGINS)
def test_what_a_double_cannot_hold_is_no_fault(origin):
    rounded = 0
    for seed in range(12):
        problem = shifted(random_instance(Random(seed), Shape(max_servers=2)), origin)
        exact = bare(problem)
        trace = with_times(exact, lambda t: Rational(*float(t).as_integer_ratio()))
        delays = [r.pays(trace.served_at[r.id]) for r in problem.requests]
        if None not in delays and not any(r.penalty.points for r in problem.requests):
            service = trace.cost.service
            trace = replace(trace, cost=TraceCost(service, sum(delays), service + sum(delays)))
        rounded += trace.cost != exact.cost
        assert outcome(problem, trace, tolerance="1e-12") == HOLDS
        wrong = replace(trace, cost=replace(trace.cost, delay=trace.cost.delay + 1))
        assert verify(problem, wrong, tolerance="1e-12").rule == "cost"
    assert rounded


def test_no_tolerance_lets_moves_skip_a_leaf_or_add_one():
    tree = {"root": {"u": 2**40}, "u": {"a": 1, "b": 1, "idle": 1}}
    problem = instance(tree, ["root"], {"a": 1, "b": 2})
    trace = trace_of(run(problem))
    for stops, verdict in [
        (["a", "b", "u"], "holds"),
        (["a", "u"], "violated"),
        ([("u", Rational(2**39)), "a", "u"], "violated"),
        ([("u", Rational(2**39)), "a", "b", "idle", "u"], "violated"),
    ]:
        moves = [TraceMove(Rational(1), 0, stop) for stop in stops]
        for stated in (edited(trace, moves=moves), replace(trace, moves=moves)):
            assert verify(problem, stated, tolerance="1e-9").verdict == verdict


def priced(problem, moves, tolerance):
    return price(problem, exact_schedule(problem, moves, tolerance))


def schedule(*rows):
    return [Move(Rational(time), 0, Position(to)) for time, to in rows]


@pytest.mark.parametrize("origin", ORIGINS)
def test_a_schedule_may_miss_an_arrival_a_jump_or_a_deadline_by_rounding(origin):
    requests = [
        Request("arrival", "a", "1/3", Penalty(rate=1)),
        Request("jump", "b", "0.1", Penalty(points=[("0.6", 0), ("0.6", 50)])),
        Request("deadline", "c", "0.7", Penalty(deadline="0.2")),
    ]
    problem, tolerance = shifted(Instance(STAR, ["a"], requests), origin), Rational("1e-9")

    def off_by(error):
        times = Rational(1, 3) - error, Rational("0.7") + error, Rational("0.9") + error
        return schedule(*zip((origin + time for time in times), "rbc", strict=True))

    assert priced(problem, off_by(tolerance), tolerance).total == 4
    for moves, allowed in [(off_by(tolerance), 0), (off_by(Rational("0.01")), tolerance)]:
        with pytest.raises(InfeasibleError):
            priced(problem, moves, allowed)


def test_a_tolerance_never_makes_a_schedule_worse():
    for seed in range(40):
        problem = random_instance(Random(seed), Shape(max_servers=2))
        moves = run(problem).schedule
        assert priced(problem, moves, Rational("0.3")).total <= price(problem, moves).total
