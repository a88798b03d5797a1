"""The methods against one another, and against a brute force."""

import inspect
import math
from collections import Counter
from random import Random
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from osd import (
    HST,
    InfeasibleError,
    InputError,
    Instance,
    Penalty,
    PointMetric,
    Rational,
    Request,
    price,
    read_instance,
)
from osd.formats.kserver import read_kserver, stated_optimum
from osd_check.generators import Shape, random_instance
from osd_check.optimum import good_schedule, optimum
from osd_check.optimum.improve import by_local_search
from osd_check.optimum.periods import Periods
from osd_check.optimum.problem import Problem
from osd_check.optimum.solver import highs, model, movement
from osd_check.optimum.solver.program import Program
from osd_check.strategies import instances
from osd_check.system.budget import Budget
from tests.benchmarks.optimum_reach import PENALTIES, case
from tests.benchmarks.workloads import stream
from tests.osd_check.optimum.compare import compare
from tests.support import ROOT, public_data

STAR = HST([("root", "a", 1), ("root", "b", 1), ("root", "c", 4)])
AT_ONCE = Penalty(deadline=0)


def in_the_plane(instance, rng, norm="manhattan"):
    """The same requests, with the vertices on a grid so small that some coincide."""
    points = {v: (rng.randint(0, 4), rng.randint(0, 4)) for v in instance.tree.vertices}
    return Instance(PointMetric(points, norm), instance.servers, instance.requests)


def at_once(instance):
    requests = [Request(r.id, r.at, i, AT_ONCE) for i, r in enumerate(instance.requests)]
    return Instance(instance.space, instance.servers, requests)


_ON_TREES = instances(Shape(max_edges=10, max_requests=7, max_servers=3))
SMALL = _ON_TREES | st.builds(in_the_plane, _ON_TREES, st.randoms(use_true_random=False))


def total_by(method, instance):
    best = optimum(instance, method=method)
    assert best.proven
    assert best.cost == price(instance, best.schedule)
    return best.cost.total


@pytest.mark.parametrize("first", range(0, 240, 80))
def test_all_methods_and_a_brute_force_agree(first):
    compared = Counter(name for number in range(first, first + 80) for name in compare(number))
    assert {*compared} == {"search", "solver", "flow", "brute force", "bounds"}


def test_the_comparison_catches_a_solver_that_never_returns_to_a_subtree(monkeypatch):
    source = inspect.getsource(movement)
    rule = "program.at_most([away_down[v]], [down[v]])"
    wrong = {}
    exec(source.replace(rule, rule.replace("at_most", "equal")), wrong)
    monkeypatch.setattr(model, "on_tree", wrong["on_tree"])
    with pytest.raises((AssertionError, InfeasibleError)):
        for number in range(1, 2000, 2):
            compare(number)


def test_the_brute_force_catches_a_fault_that_search_and_solver_share(monkeypatch):
    def must_serve_all(problem, r, round_):
        return problem.requests[r].pays(problem.times[round_]) if round_ < problem.never else None

    monkeypatch.setattr(Problem, "penalty", must_serve_all)
    instance = Instance(STAR, ["a"], [Request("r", "c", 0, Penalty(points=[(1, 4)]))])
    monkeypatch.setattr("tests.osd_check.optimum.compare.case", lambda number: ("star", instance))
    with pytest.raises(AssertionError, match="search gives 5, and the brute force 4"):
        compare(0)


@pytest.mark.parametrize("total", [12, 25, 54])
def test_a_server_may_end_a_round_in_a_subtree_that_it_left(total):
    instance = read_instance((ROOT / f"tests/data/optimum/optimum-{total}.json").read_text())
    assert total_by("solver", instance) == total_by("auto", instance) == total


@given(SMALL)
def test_the_solver_agrees_with_the_search(instance):
    assert total_by("solver", instance) == total_by("search", instance)


@given(SMALL.map(at_once))
def test_all_three_agree_where_service_is_at_once(instance):
    assert len({total_by(method, instance) for method in ("search", "flow", "solver")}) == 1


def lower_by(*methods, problem):
    upper = price(problem.instance, good_schedule(problem.instance)).total + 1
    return max((f.lower for method in methods for f in method(problem, upper, Budget())), default=0)


@settings(max_examples=25)
@given(SMALL, st.integers(1, 3))
def test_periods_add_up_to_at_most_the_optimum(instance, size):
    periods = Periods(problem := Problem(instance), size, first_level=0)
    lower = lower_by(periods.by_search, periods.by_solver, problem=problem)
    assert lower <= total_by("search", instance)


def test_periods_miss_only_the_moves_between_them():
    """Seventy requests alternate between a and b, and each period of seven starts for free."""
    requests = [Request(f"r{i}", "ab"[i % 2], i, AT_ONCE) for i in range(70)]
    periods = Periods(problem := Problem(Instance(STAR, ["a"], requests)))
    assert lower_by(periods.by_search, problem=problem) == 10 * 6 * 2
    assert lower_by(periods.by_solver, problem=problem) == 68 * 2


def test_a_long_instance_keeps_the_bound_of_a_part_that_can_wait_beyond_its_period():
    part = [Request(f"p{i}", "bc"[i % 2], 7 + i, Penalty(deadline=99)) for i in range(7)]
    idle = [Request(f"r{i}", "a", i, Penalty()) for i in (*range(7), *range(14, 30))]
    periods = Periods(problem := Problem(Instance(STAR, ["a"], [*part, *idle])))
    alone = total_by("search", Instance(STAR, ["a"], part))
    assert lower_by(periods.by_search, problem=problem) == alone == 7


def test_patient_requests_get_close_bounds():
    instance = stream(60, fan_outs=(4, 4))
    periods = Periods(problem := Problem(instance))
    found = periods.by_solver(problem, Rational(999), Budget())
    upper = optimum(instance, seconds=None, steps=100_000).cost.total
    assert upper < price(instance, good_schedule(instance)).total * 9 / 10
    assert upper * 2 / 3 < next(f.lower for f in found if f.lower) <= upper


@given(st.lists(st.floats(-1e9, 1e9) | st.just(math.nan), min_size=2, max_size=2))
def test_no_multipliers_make_the_relaxed_bound_false(duals):
    """The least of 3x + 5y with x + y ≥ 1 and x = y is 4, in fractions."""
    program = Program(Budget())
    x, y = program.variable(1, Rational(3)), program.variable(1, Rational(5))
    program.at_most([], [x, y], -1)
    program.equal([x], [y])
    assert [found.lower for found in program.solve(Rational(8), relaxed=True)] == [4]
    with patch.object(highs, "solve", lambda task: [highs.Answer(99, duals=duals)]):
        assert next(program.solve(Rational(8), relaxed=True)).lower <= 4


@given(SMALL)
def test_local_search_only_improves(instance):
    problem, start = Problem(instance), good_schedule(instance)
    found = by_local_search(problem, start, Budget(steps=300))
    costs = [price(instance, schedule).total for schedule in (start, *(f.schedule for f in found))]
    assert costs[0] >= max(costs) >= costs[-1] >= total_by("search", instance)


@given(SMALL)
def test_a_good_schedule_is_feasible_and_no_better_than_the_optimum(instance):
    assert price(instance, good_schedule(instance)).total >= total_by("auto", instance)


@pytest.mark.parametrize("method", ["search", "solver"])
@pytest.mark.parametrize(
    ("start", "requests", "total"),
    [
        ("a", [], 0),
        ("a", [("a", 5, AT_ONCE)], 0),
        # A bounded penalty is paid if the trip is dearer, and not if it is cheaper.
        ("a", [("c", 0, Penalty(points=[(1, 4)]))], 4),
        ("a", [("c", 0, Penalty(points=[(1, 6)]))], 5),
        # Service at the very instant of a jump or a deadline does not pay it.
        (
            "a",
            [("c", 0, Penalty(points=[(2, 0), (2, 99)])), ("a", 1, AT_ONCE), ("c", 2, AT_ONCE)],
            5,
        ),
        ("a", [("c", 0, Penalty(deadline=2)), ("a", 1, AT_ONCE), ("c", 2, AT_ONCE)], 5),
        ("a", [("c", 0, Penalty(deadline="1/2")), ("a", 1, AT_ONCE), ("c", 2, AT_ONCE)], 15),
        # Several moves at one time, in the order that ends well.
        ("root", [("c", 0, AT_ONCE), ("b", 0, AT_ONCE), ("a", 0, AT_ONCE), ("c", 1, AT_ONCE)], 8),
    ],
)
def test_known_optima(method, start, requests, total):
    instance = Instance(STAR, [start], [Request(f"r{i}", *row) for i, row in enumerate(requests)])
    assert total_by(method, instance) == total


@pytest.mark.parametrize("penalties", PENALTIES)
def test_the_solver_reaches_forty_requests(penalties):
    assert total_by("solver", case(40, (4, 4), PENALTIES[penalties], 2, seed=0)) > 0


def test_search_and_solver_agree_on_fourteen_requests():
    instance = case(14, (2, 2, 2, 2), PENALTIES["mixed"], 2, seed=0)
    assert total_by("search", instance) == total_by("solver", instance)


@pytest.mark.parametrize("name", ["N200_OPT221", "N200_OPT5166", "N300_OPT6260", "N400_OPT3717"])
def test_the_stated_k_server_optima(name):
    text = public_data(f"kserver/instance_{name}.inst").read_text()
    best = optimum(read_kserver(text))
    assert (best.proven, best.method, best.cost.total) == (True, "flow", stated_optimum(text))


@pytest.mark.parametrize(
    ("second", "cause"),
    [(("b", 1, Penalty(rate=1)), "deadline 0"), (("b", 0, AT_ONCE), "cannot choose their order")],
)
def test_the_flow_refuses_what_is_no_flow(second, cause):
    instance = Instance(STAR, ["c"], [Request("first", "a", 0, AT_ONCE), Request("r", *second)])
    with pytest.raises(InputError, match=f"request 'r': .*{cause}"):
        optimum(instance, method="flow")


def test_the_solver_does_not_claim_what_floats_cannot_tell_apart():
    """Leaving c unserved costs 10^-20 more than the trip, or 10^-20 less."""
    for tiny in Rational(1, 10**20), -Rational(1, 10**20):
        rows = ("b", 0, Penalty(points=[(1, 1)])), ("c", 0, Penalty(points=[(1, 5 + tiny)]))
        instance = Instance(STAR, ["a"], [Request(f"r{i}", *row) for i, row in enumerate(rows)])
        best, exact = optimum(instance, method="solver"), total_by("search", instance)
        assert exact == 6 + min(tiny, 0)
        assert exact - Rational(1, 10**6) < best.lower <= exact <= best.cost.total
        assert not best.proven


@pytest.mark.parametrize("seed", range(10))
def test_the_solver_is_sound_on_euclidean_distances(seed):
    rng = Random(seed)
    instance = in_the_plane(random_instance(rng, Shape(max_requests=7)), rng, "euclidean")
    best = optimum(instance, method="solver")
    assert best.lower <= total_by("search", instance) <= best.cost.total
