from math import isqrt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from osd import Cost, InputError, Penalty, Rational, run
from osd.forwarding import READINGS
from osd.paging import Paging, preemptive_paging, reduction
from osd.paging.two_pages import keep_heavy, two_pages
from osd.paging.weighted import follow
from tests.osd.paging.problems import AT_ONCE, problems, requests


@given(problems(weighted=True) | problems(), st.sampled_from(READINGS))
def test_the_cache_serves_no_request_later_than_the_servers_do(problem, reading):
    on_star = run(problem.star(), reading)
    served = follow(problem, on_star).served_at
    assert all(t is None or served[name] <= t for name, t in on_star.served_at.items())


@given(problems(weighted=True))
def test_no_page_is_evicted_while_a_slot_is_empty(problem):
    evictions = [load.evicted is not None for load in preemptive_paging(problem).loads]
    assert evictions == [i >= problem.size - len(problem.start) for i in range(len(evictions))]


def test_a_heavy_page_stays_until_light_ones_have_cost_about_as_much():
    rows = requests(*((page, t, AT_ONCE) for t, page in enumerate("HababH")))
    problem = Paging(rows, 2, weights={"H": 100, "a": "1/3", "b": "0.7"})
    assert preemptive_paging(problem).cost == Cost(Rational(41, 30), 0)
    assert reduction(problem).cost == Cost(100 + Rational(1, 3), 0)


def test_the_first_load_is_free_but_the_algorithm_waits_for_it():
    problem = Paging(requests(("a", 0, Penalty(rate=1))), 1, weights={"a": 100})
    assert preemptive_paging(problem).cost == Cost(0, 32)


def test_a_cache_past_the_limit_on_servers_is_refused():
    with pytest.raises(InputError, match="at most 1,000"):
        preemptive_paging(Paging([], 1001))


@pytest.mark.parametrize("W", [4, 16, 64])
def test_the_gap_of_the_threshold_reduction_is_of_order_w_only_for_capped_penalties(W):
    capped, linear = two_pages(W, W, capped=True), two_pages(W, W)
    assert reduction(capped).cost.total == reduction(linear).cost.total == W * (W + 1)
    assert keep_heavy(capped, W).cost.total == 3 * W
    assert keep_heavy(linear, W).cost.total == W * W // 2 + W + 2
    assert keep_heavy(linear, 2 * isqrt(W)).cost.total == 2 * W * isqrt(W) - W + isqrt(W)
