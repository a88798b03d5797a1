"""The witnesses for k servers in docs/audit/findings.md, with the numbers that it gives."""

import pytest

from osd import (
    HST,
    Choices,
    Edge,
    Instance,
    Penalty,
    Position,
    RandomChoices,
    Rational,
    Request,
    price,
    run,
)
from osd.examples import example, offline_schedule
from osd.major import in_subtree_x
from osd_check.claims import audit
from osd_check.claims.claim import WITH_HISTORY
from osd_check.claims.k_servers.charging import additive_term
from osd_check.claims.k_servers.constants import competitive_ratio, kappa
from osd_check.conformance.enumeration import legal_runs

both_readings = pytest.mark.parametrize("reading", WITH_HISTORY)


def violation(id, instance, reading, against=None):
    """Both sides of the claim where it fails, against a proven optimum unless one is given."""
    result = audit(instance, reading, against=against, claims=[id], seconds=60)
    row = result.rows[id]
    assert (row.verdict, row.known_to_fail) == ("violated", True)
    assert against or not result.evidence.compared or result.evidence.comparator.optimal
    return row.tightest.left, row.tightest.right


def verdict(id, instance, reading):
    return audit(instance, reading, claims=[id], seconds=60).verdict


@both_readings
def test_a_server_is_inside_the_relevant_subtree(reading):
    instance = example("server-inside")
    assert violation("lemma-16", instance, reading) == (1, 0)
    assert violation("lemma-22-ledger", instance, reading) == (10, -8 * kappa(2, reading))
    assert verdict("lemma-16-repaired", instance, reading) == "holds"
    assert verdict("lemma-22-ledger-repaired", instance, reading) == "holds"


def test_lemma_16_fails_on_a_star_too():
    star = HST([("root", "far", 16), ("root", "a", 4), ("root", "b", 4), ("root", "c", 1)])
    requests = [Request(f"r{t}", "ab"[t % 2], t, Penalty(deadline=0)) for t in (1, 2)]
    instance = Instance(star, ["far", "a"], [*requests, Request("r", "c", 0, Penalty(rate=3))])
    assert violation("lemma-16", instance, "repaired") == (1, 0)


def test_a_request_that_is_never_served_is_delay_without_service():
    alone = example("never-served")
    instance = Instance(alone.tree, alone.servers * 2, alone.requests)
    assert run(instance).cost.delay > run(instance).cost.service
    assert verdict("lemma-17-repaired", instance, "paper") == "holds"


@both_readings
def test_lemma_16_is_not_enough_for_lemma_22(reading):
    instance, step = example("server-near"), Rational(3, 256)
    assert verdict("lemma-16", instance, reading) == "holds"
    assert violation("lemma-22-ledger", instance, reading) == (2 + step, kappa(2, reading) * step)


def test_a_burst_breaks_lemma_18_as_printed():
    instance = example("two-server-burst")
    assert violation("lemma-18", instance, "paper") == (14, 12)
    assert violation("lemma-22-ledger-repaired", instance, "paper") == (16, 14)
    assert verdict("lemma-18", instance, "repaired") == "holds"


def test_a_larger_burst_breaks_lemma_21_in_a_clear_phase():
    alone = example("star-burst", n=140, rounds=1)
    instance = Instance(alone.tree, alone.servers * 2, alone.requests)
    offline = offline_schedule("star-burst", n=140, rounds=1)
    assert violation("lemma-21-repaired", instance, "paper", offline) == (326, 312)


@pytest.mark.parametrize(("reading", "bound"), [("paper", Rational(141, 2)), ("repaired", 114)])
def test_a_tiny_branch_breaks_lemma_21(reading, bound):
    spent = Rational(65, 8) + Rational(67, 8) * kappa(2, reading)
    assert violation("lemma-21", example("tiny-branch"), reading) == (spent, bound)


def test_a_share_from_outside_x_e_keeps_a_segment_saturated():
    """So Lemma 7 does not carry over to k servers."""
    result = run(example("stale-share"), record_counters=True)
    segment = Edge("far", True, Rational(7))
    assert not in_subtree_x(result.tree, segment, Position("y"))
    for phase in result.phases[10:14]:
        assert (phase.server, phase.service.key_edges) == (0, (segment,))
        assert phase.shares_before[0][segment] == {"y": 7}
        assert phase.service.visits[0].cover.distances == (0, 0)


@both_readings
@pytest.mark.parametrize("n", [2, 16])
def test_the_cost_grows_with_n_and_that_of_the_offline_schedule_does_not(reading, n):
    instance = example("stale-share", n=n)
    assert run(instance, reading).cost.total == 8 * n + 238
    assert price(instance, offline_schedule("stale-share", n=n)).total == Rational(237, 2)


@both_readings
def test_on_one_tree_the_rounds_can_go_on_without_end(reading):
    few, many = example("stale-share", n=2), example("stale-share", n=16)
    longer = Instance(few.tree, few.servers, many.requests)
    tiny = few.tree.length["c0"]
    extra = run(longer, reading).cost.total - run(few, reading).cost.total
    assert extra == 14 * (8 + 3 * tiny / 2)
    offline = price(longer, offline_schedule("stale-share", n=16)).total
    assert offline == Rational(237, 2) + 14 * 3 * tiny / 2


def test_it_passes_the_constant_of_lemma_22_within_the_range_of_the_family():
    for reading, n in (("paper", 210_000), ("repaired", 340_000)):
        plus = additive_term(example("stale-share"), reading)
        assert 8 * n > competitive_ratio(2, 3, reading) * 119 + plus


@both_readings
def test_the_opening_leaves_no_choice(reading):
    whole = example("stale-share", n=2)
    opening = Instance(whole.tree, whole.servers, [r for r in whole.requests if r.time <= 56])
    assert len(list(legal_runs(opening, reading))) == 1


class NearServerFirst(Choices):
    def trigger(self, candidates):
        return candidates[-1]


@pytest.mark.parametrize("choices", [NearServerFirst(), RandomChoices(0)])
def test_no_tie_break_helps(choices):
    phases = run(example("stale-share", n=16), "repaired", choices=choices).phases
    toured = {id: "w" in phase.service.leaves for phase in phases for id in phase.served}
    assert all(toured[f"t{i}"] or toured[f"t{i + 1}"] for i in range(0, 16, 2))


def test_nor_does_the_order_of_the_servers():
    instance = example("stale-share", n=16)
    phases = run(Instance(instance.tree, instance.servers[::-1], instance.requests)).phases
    assert sum("w" in phase.service.leaves for phase in phases) == 8


@both_readings
def test_key_edges_without_opt_outgrow_it(reading):
    parameters = {"n": 80, "capped": 1}
    instance = example("stale-share", **parameters)
    charged, bound = violation(
        "lemma-20", instance, reading, offline_schedule("stale-share", **parameters)
    )
    assert charged >= 7 * 80 > bound
