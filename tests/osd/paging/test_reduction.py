import gc
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from osd import Cost, InputError, Penalty, Rational, Request
from osd.paging import (
    POLICIES,
    NonClairvoyant,
    Paging,
    classical_requests,
    intervals,
    play,
    reduction,
)
from osd.request import Moment
from osd_check.optimum import optimum
from tests.osd.paging.problems import AT_ONCE, classical, problems, requests

ONLINE = ("lru", "fifo", "marking")


def test_an_interval_ends_when_its_requests_have_run_up_one():
    slow = Penalty(rate="1/4")
    found = intervals(Paging(requests(("a", 0, slow), ("a", 2, slow), ("a", 4, slow)), 1))
    assert [(i.end, len(i.requests)) for i in found] == [(Moment(3), 2), (Moment(8), 1)]


def test_intervals_that_end_at_one_time_go_by_theta_and_then_by_arrival():
    rows = requests(("z", 0, AT_ONCE), ("a", 0, AT_ONCE), ("m", 0, AT_ONCE), ("m", 0, AT_ONCE))
    assert classical_requests(Paging(rows, 1)) == ["m", "z", "a"]


def test_a_last_interval_that_never_fills_is_not_served_and_pays_its_limit():
    outcome = reduction(Paging(requests(("a", 0, Penalty(points=[(1, "1/2")]))), 1))
    assert (outcome.served_at, outcome.cost) == ({"r0": None}, Cost(0, Rational(1, 2)))


def test_a_request_for_a_cached_page_is_free_but_still_counts_towards_its_interval():
    problem = Paging(requests(("a", 0, Penalty(rate="1/2")), ("b", 1, AT_ONCE)), 1, start=["a"])
    outcome = reduction(problem)
    assert classical_requests(problem) == ["b", "a"]
    assert (outcome.served_at, outcome.cost) == ({"r0": 0, "r1": 1}, Cost(2, 0))


@pytest.mark.parametrize(
    ("policy", "size", "loads"),
    [("fifo", 3, 9), ("fifo", 4, 10), ("lru", 3, 10), ("lru", 4, 8), ("belady", 3, 7)],
)
def test_the_sequence_of_beladys_anomaly(policy, size, loads):
    assert len(reduction(classical("123412512345", size), policy).loads) == loads


@given(problems())
def test_belady_is_the_optimum_of_the_classical_instance(problem):
    reduced = classical(classical_requests(problem), problem.size, problem.start)
    assert len(reduction(problem, "belady").loads) == optimum(reduced.star()).cost.total


@given(problems(), st.sampled_from(POLICIES))
def test_the_cache_makes_the_swaps_that_the_policy_makes_on_the_classical_instance(problem, policy):
    reduced = classical(classical_requests(problem), problem.size, problem.start)
    ours, theirs = reduction(problem, policy).loads, reduction(reduced, policy).loads
    assert [load[1:] for load in ours] == [load[1:] for load in theirs]


@given(problems(), st.sampled_from(ONLINE), st.integers(0, 7))
def test_the_past_depends_on_no_later_arrival_and_no_later_penalty(problem, policy, cut):
    def explodes_at_the_cut(r):
        deadline = min(d for d in (r.penalty.deadline, cut - r.time) if d is not None)
        penalty = Penalty(points=r.penalty.points, rate=r.penalty.rate, deadline=deadline)
        return Request(r.id, r.at, r.time, penalty)

    changed = [explodes_at_the_cut(r) for r in problem.requests if r.time < cut]
    before, after = (
        [load for load in reduction(p, policy).loads if load.time < cut]
        for p in (problem, Paging(changed, problem.size, start=problem.start))
    )
    assert before == after


def test_an_algorithm_can_reach_no_penalty_from_what_it_is_handed():
    seen = {}

    def explore(value):
        if id(value) not in seen and not isinstance(value, type):
            seen[id(value)] = value
            for part in gc.get_referents(value):
                explore(part)

    class Nosy(NonClairvoyant):
        def on_requests(self, cache, pages):
            explore((cache, pages))

        def on_alarm(self, cache, page):
            cache.load(page)

    play(Paging(requests(("a", 0, Penalty(rate=1)), ("b", 0, AT_ONCE)), 2), Nosy())
    assert "r0" in seen.values()
    assert not any(isinstance(value, Penalty | Request) for value in seen.values())


def test_marking_evicts_an_unmarked_page_at_random_and_repeats_for_a_seed():
    problem = classical("abcdae", 3)

    def evicted(seed):
        return tuple(load.evicted for load in reduction(problem, "marking", seed=seed).loads)

    runs = [evicted(seed) for seed in range(90)]
    first = Counter(run[3] for run in runs)
    assert first.keys() == {*"abc"} and min(first.values()) >= 20
    assert not any({"d", "a"} & {*run[4:]} for run in runs)
    assert evicted(7) == runs[7]


@pytest.mark.parametrize("k", [2, 4, 8])
def test_k_is_tight_for_lru(k):
    cycle = classical(
        [f"p{t % (k + 1)}" for t in range(k, k + 4 * k)], k, [f"p{i}" for i in range(k)]
    )
    assert len(reduction(cycle, "lru").loads) == k * len(reduction(cycle, "belady").loads)


def test_a_policy_of_the_users_own():
    class MostRecent:
        def use(self, page):
            self.last = page

        def evict(self):
            return self.last

    assert [x.evicted for x in reduction(classical("abcb", 2), MostRecent()).loads[2:]] == [*"bc"]
    with pytest.raises(InputError, match="must be one of lru, fifo, marking, belady"):
        reduction(classical("a", 1), "mru")
