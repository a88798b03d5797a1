"""The three methods against one another, and the search against all schedules."""

from itertools import product
from random import Random
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.optimum_reach import PENALTIES, case
from osd import (
    HST,
    InfeasibleError,
    InputError,
    Instance,
    Move,
    Penalty,
    PointMetric,
    Position,
    Rational,
    Request,
    price,
)
from osd.formats.kserver import read_kserver, stated_optimum
from osd_check.generators import Shape, random_instance
from osd_check.optimum import good_schedule, optimum, periods
from osd_check.optimum.budget import Budget
from osd_check.optimum.problem import Problem
from osd_check.strategies import instances
from tests.support import public_data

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


def cheapest_of_all(instance, moves):
    """Over all schedules of so many moves, to any vertex, also between and after the arrivals."""
    times = {r.time + lag for r in instance.requests for lag in (0, Rational(1, 2))}
    stops = product(sorted(times), range(len(instance.servers)), instance.tree.vertices)
    possible = [Move(time, server, Position(v)) for time, server, v in stops]
    totals = []
    for schedule in product(possible, repeat=moves):
        if list(schedule) == sorted(schedule, key=lambda move: move.time):
            try:
                totals.append(price(instance, schedule).total)
            except InfeasibleError:
                continue
    return min(totals)


@pytest.mark.parametrize("seed", range(12))
def test_no_schedule_at_all_beats_the_search(seed):
    servers = 1 + seed % 2
    shape = Shape(max_edges=2, max_requests=4 - servers, min_servers=servers, max_servers=servers)
    instance = random_instance(Random(seed), shape)
    assert total_by("search", instance) == cheapest_of_all(instance, len(instance.requests))


@given(SMALL)
def test_the_solver_agrees_with_the_search(instance):
    assert total_by("solver", instance) == total_by("search", instance)


@given(SMALL.map(at_once))
def test_all_three_agree_where_service_is_at_once(instance):
    assert len({total_by(method, instance) for method in ("search", "flow", "solver")}) == 1


@given(SMALL, st.integers(1, 4))
def test_periods_add_up_to_at_most_the_optimum(instance, size):
    exact = total_by("search", instance)
    with patch.object(periods, "_REQUESTS", size):
        assert periods.by_periods(Problem(instance), exact + 1, Budget()).lower <= exact


def test_periods_miss_only_the_moves_between_them():
    """Seventy requests alternate between a and b, and each period of seven starts for free."""
    requests = [Request(f"r{i}", "ab"[i % 2], i, AT_ONCE) for i in range(70)]
    problem = Problem(Instance(STAR, ["a"], requests))
    assert periods.by_periods(problem, Rational(999), Budget()).lower == 10 * 6 * 2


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
