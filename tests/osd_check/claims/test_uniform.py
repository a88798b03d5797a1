from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from osd import HST, Instance, MatrixMetric, Move, Penalty, Position, Rational, Request, run
from osd.examples import example
from osd.paging import Load, Paging, intervals, price_loads
from osd_check.claims import audit, uniform
from tests.osd.paging.problems import AT_ONCE, classical, problems, requests

IDS = ["lemma-23", "lemma-23-repaired", "theorem-24"]
WITH_REQUESTS = problems().filter(lambda problem: problem.requests)


def verdicts(instance, **options):
    return [row.verdict for row in audit(instance, claims=IDS, **options).rows.values()]


@given(WITH_REQUESTS)
def test_against_true_optima_only_an_unfilled_interval_breaks_a_statement(problem):
    result = audit(problem.star(), claims=IDS, seconds=600)
    printed, *others = (row.verdict for row in result.rows.values())
    assert result.evidence.derived(uniform.reduced).opt.optimal
    assert others == ["holds", "holds"]
    assert printed == "holds" or not all(interval.end for interval in intervals(problem))


@given(WITH_REQUESTS, st.lists(st.sampled_from(["root", *"abcd"]), min_size=1, max_size=3))
def test_any_schedule_and_any_start_will_do(problem, servers):
    instance = Instance(HST(("root", page, 2) for page in "abcd"), servers, problem.requests)
    assert verdicts(instance, against=run(instance).schedule)[1:] == ["holds", "holds"]


def test_the_witness_costs_half_a_swap_against_none():
    row = audit(example("unfilled-interval"), claims=IDS).rows["lemma-23"]
    assert (row.verdict, row.known_to_fail) == ("violated", True)
    assert (row.tightest.left, row.tightest.right) == (Rational(1, 2), 0)
    assert verdicts(example("unfilled-interval"))[1:] == ["holds", "holds"]


def test_costs_are_in_swaps_and_a_given_schedule_keeps_its_servers():
    metric = MatrixMetric("abc", [[0, 6, 6], [6, 0, 6], [6, 6, 0]])
    instance = Instance(metric, ["a", "a", "b"], [Request("r", "c", 0, Penalty(rate=3))])
    result = audit(instance, claims=IDS, against=[Move(Rational(1), 1, Position("c"))])
    problem, opt, outcomes = result.evidence.derived(uniform.reduced)
    assert (problem.start, opt.cost.total) == (("a", "b"), Rational(3, 2))
    assert (opt.schedule[0].server, outcomes["lru"].loads) == (2, (Load(2, "c"),))


@pytest.mark.parametrize(
    "space",
    [
        HST([("r", "a", 1), ("r", "b", 2)]),
        HST([("r", "v", 2), ("v", "a", 1)]),
        MatrixMetric("abc", [[0, 1, 1], [1, 0, 2], [1, 2, 0]]),
        MatrixMetric("ab", [[0, 0], [0, 0]]),
    ],
)
def test_other_spaces_are_not_applicable(space):
    assert verdicts(Instance(space, ["a"], requests(("a", 0, AT_ONCE)))) == ["not-applicable"] * 3


def test_a_reduction_that_thrashes_is_rejected(monkeypatch):
    def thrashing(problem, policy, seed):
        return price_loads(problem, [Load(0, "b", "a"), Load(0, "a", "b")] * 7)

    monkeypatch.setattr(uniform, "reduction", thrashing)
    assert verdicts(classical("b", 1, ["a"]).star()) == ["violated"] * 3


def test_unlucky_seeds_of_marking_refute_nothing(monkeypatch):
    def unlucky(problem, policy, seed):
        swaps = [Load(0, "b", "a"), Load(0, "a", "b")] * 7
        return price_loads(problem, swaps if policy == "marking" else swaps[:1])

    monkeypatch.setattr(uniform, "reduction", unlucky)
    row = audit(classical("b", 1, ["a"]).star(), claims=IDS).rows["theorem-24"]
    assert row.verdict == "unknown" and "a sample refutes nothing" in row.note


def test_a_reduction_that_serves_late_is_rejected(monkeypatch):
    def late(problem, policy, seed):
        return price_loads(problem, [Load(3, "b", "a")])

    monkeypatch.setattr(uniform, "reduction", late)
    instance = example("unfilled-interval")
    rows = [replace(instance.requests[0], penalty=Penalty(rate=1))]
    assert verdicts(Instance(instance.space, ["a"], rows)) == ["violated", "violated", "holds"]


def test_the_factor_3_is_tight():
    due = Penalty(deadline=2)
    problem = Paging(requests(("b", 0, due), ("a", 0, due), ("b", 3, due)), 1, start=["a"])
    row = audit(problem.star(), claims=IDS).rows["lemma-23"]
    assert (row.verdict, row.tightest.left, row.tightest.right) == ("holds", 3, 3)


def test_a_given_schedule_may_rely_on_two_servers_that_start_at_one_page():
    star = HST([("root", "a", 1), ("root", "b", 1)])
    both = [Request("r0", "a", 0, AT_ONCE), Request("r1", "b", 1, AT_ONCE)]
    against = [Move(Rational(0), 0, Position("a"))]
    assert verdicts(Instance(star, ["b", "b"], both), against=against) == ["holds"] * 3
