"""The proof for `memoryless`: it closes on that reading's runs, and on no broken ones."""

from collections import Counter
from dataclasses import replace
from itertools import combinations
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from osd import HST, Cost, Instance, Penalty, Position, RandomChoices, Rational, Request, run
from osd.bookkeeping import LiteralBookkeeping
from osd.choices import Trigger
from osd.examples import example, offline_schedule
from osd.tree import total_length
from osd.waiting import saturated_major_edges
from osd_check.claims import CLAIMS, Evidence, audit, claim_named, flows
from osd_check.claims.memoryless.service import excess
from osd_check.claims.opponents import absent, erratic, greedy, homebound
from osd_check.claims.registry import BUILT_IN, claims_about
from osd_check.generators import Shape, random_instance
from osd_check.search.settings import Setting, new_instance
from osd_check.strategies import trees
from tests.osd_check.claims.k_servers.lagging import lagging
from tests.osd_check.claims.rounds import many_rounds

PROOF = [id for id in BUILT_IN if id not in CLAIMS]
STANDING = [
    c for c in claims_about("memoryless") if c.number < 23 and not c.known_to_fail("memoryless", 1)
]


def drawn(seed, rng):
    if seed % 10 == 9:
        long = many_rounds(rng, 30)
        return Instance(long.tree, rng.choices(long.tree.leaves, k=2), long.requests), absent
    if seed % 3 == 0:
        return new_instance(rng, Setting("relapse", seed % 2)), homebound
    shape = Shape(max_edges=10, max_requests=8, max_servers=3)
    instance = lagging(rng) if seed % 3 == 1 else random_instance(rng, shape)
    return instance, rng.choice((absent, erratic, greedy))


def test_every_step_holds_with_any_legal_choices_and_each_is_reached():
    applied = Counter()
    for seed in range(max(24, settings().max_examples // 3)):
        instance, opponent = drawn(seed, rng := Random(seed))
        record = run(instance, "memoryless", choices=RandomChoices(seed), record_counters=True)
        evidence = Evidence(instance, "memoryless", opponent(instance, rng), record=record)
        for row in (claim(evidence) for claim in STANDING):
            assert row.verdict in ("holds", "not-applicable"), (seed, row)
            applied[row.id] += row.applied
    assert all(applied[id] for id in PROOF)


@pytest.mark.parametrize(
    "name",
    [
        "lagging-server",
        "lagging-branch",
        "server-inside",
        "server-near",
        "tiny-branch",
        "two-server-burst",
    ],
)
def test_the_witnesses_for_k_servers_are_harmless(name):
    assert audit(example(name), "memoryless", seconds=60).verdict == "holds"


def test_the_stale_share_costs_the_same_whatever_its_size():
    small, large = (run(example("stale-share", n=n), "memoryless").cost.total for n in (2, 8))
    assert small == large


def test_the_other_readings_keep_their_claims():
    assert list(audit(example("never-served"), "repaired").rows) == list(CLAIMS)
    assert list(audit(example("never-served"), "memoryless").rows) == [*CLAIMS, *PROOF]
    row = audit(example("never-served"), claims=["lemma-9-memoryless"]).rows["lemma-9-memoryless"]
    assert (row.verdict, row.note) == ("not-applicable", "it is about the reading memoryless")


@given(trees(Shape(max_edges=6)), st.randoms(use_true_random=False))
def test_the_excess_is_that_of_the_best_subtree(tree, rng):
    v = rng.choice(tree.vertices)
    server = Position(v, tree.length.get(v, 0) * Rational(rng.randrange(3), 3))
    amounts = {leaf: Rational(rng.randint(0, 24), 2) for leaf in tree.leaves}
    best = max(
        sum(amounts[leaf] for leaf in leaves)
        - total_length({e for leaf in leaves for e in tree.route(server, Position(leaf))})
        for size in range(len(amounts) + 1)
        for leaves in combinations(amounts, size)
    )
    assert excess(tree, server, amounts.items()) == best


def failure(id, record, against=None):
    """What fails if `record` is passed off as a run of `memoryless`."""
    evidence = Evidence(record.instance, "memoryless", against, seconds=60, record=record)
    findings = claim_named(id).findings(evidence)
    return {x.what for x in findings if hasattr(x, "slack") and x.slack < 0}


def test_counters_with_history_break_each_step():
    size = {"n": 80, "capped": 1}
    stale = run(example("stale-share", **size), "repaired")
    assert failure("lemma-9-memoryless", stale) == {"ℓ(u) ≤ what flows into u"}
    assert failure("lemma-20-memoryless", stale, offline_schedule("stale-share", **size)) >= {
        "case 3: ℓ(u) ≤ penalty of the node's requests by now",
        "key edges without OPT ≤ 2 · OPT's service + (h + 1) · OPT's delay",
    }
    assert failure("lemma-16-memoryless", run(example("lagging-server"), "repaired"))
    assert "excess after waiting = 0" in failure(
        "lemma-17-memoryless", run(example("lagging-server"), "repaired")
    )
    assert failure("theorem-4-memoryless", run(example("server-near"), "repaired")) == {
        "service ≤ fall in Φ, for κ = 31"
    }
    assert any(
        what.startswith("service + ΔΦ")
        for what in failure("theorem-4-memoryless", run(example("tiny-branch"), "repaired"))
    )


class AnyLength(LiteralBookkeeping):
    """Forgets that a shortest saturated major edge has to start the phase."""

    def triggers(self):
        return [Trigger(i, e) for i in (0, 1) for e in saturated_major_edges(self.counters(i))]


def test_a_longer_major_edge_first_makes_a_phase_that_is_not_clear():
    star = HST([("root", "a", "1/2"), *(("root", v, 1) for v in "bcd")])
    requests = [Request("a", "a", 0, Penalty(rate=3)), Request("b", "b", 0, Penalty(rate=2))]
    instance = Instance(star, ["d", "c"], requests)
    assert not failure("lemma-16-memoryless", run(instance, "memoryless"))
    assert failure("lemma-16-memoryless", run(instance, "memoryless", literal=AnyLength))


def test_the_printed_burst_is_too_long_a_tour():
    record = run(example("star-burst", n=8, rounds=1))
    assert failure("lemma-9-memoryless", record) == {"tour ≤ 2W · budget"}


def with_first_call(record, change):
    phase = record.phases[0]
    (visit,) = phase.service.visits
    service = replace(phase.service, visits=(replace(visit, call=change(visit.call)),))
    return replace(record, phases=(replace(phase, service=service), *record.phases[1:]))


def test_a_call_that_overstates_what_it_did_is_rejected():
    record = run(example("forwarding-star"), "memoryless")
    assert not failure("lemma-9-memoryless", record)
    without_h = with_first_call(record, lambda call: replace(call, calls=()))
    assert failure("lemma-9-memoryless", without_h) == {"what the call leaves sends 0 to u by τ"}
    short_h = with_first_call(record, lambda call: replace(call, calls=call.calls[1:]))
    assert failure("lemma-9-memoryless", short_h) == {"length of H(u) = budget"}


def test_a_walk_that_is_too_short_for_its_penalty_is_rejected():
    record = run(example("tied-star"), "memoryless")
    no_tour = with_first_call(record, lambda call: replace(call, edges=frozenset()))
    assert failure("lemma-17-memoryless", no_tour) == {"P + excess after ≤ d + excess before"}


def test_a_request_that_is_left_though_it_pays_for_the_way_is_rejected():
    record = run(example("never-served"), "memoryless")
    (r,) = record.instance.requests
    dear = Request(r.id, r.at, r.time, Penalty(points=[(1, 99)]))
    forged = replace(record, instance=Instance(record.tree, record.instance.servers, [dear]))
    assert failure("lemma-17-memoryless", forged) == {"excess of what is never served = 0"}


def test_a_cost_that_the_ledger_does_not_explain_is_rejected():
    record = run(example("server-inside"), "memoryless")
    dear = Rational(10**7)
    assert len(failure("theorem-4-memoryless", replace(record, cost=Cost(dear, 3 * dear)))) == 4


@pytest.mark.parametrize(("id", "several"), [("lemma-12-descent", 0), ("lemma-20-descent", 1)])
def test_a_charge_beneath_a_root_that_opt_does_not_pay_is_rejected(id, several):
    for seed in range(20):
        instance = new_instance(Random(seed), Setting("relapse", several))
        record, against = run(instance, "memoryless"), homebound(instance, None)
        if claim_named(id)(Evidence(instance, "memoryless", against, record=record)).applied:
            break
    assert not failure(id, record, against)
    free = [Request(r.id, r.at, r.time, Penalty()) for r in instance.requests]
    forged = replace(record, instance=Instance(instance.tree, instance.servers, free))
    assert failure(id, forged, [])


def test_a_long_backlog_is_thinned_out_and_the_row_says_so(monkeypatch):
    monkeypatch.setattr(flows, "_WORK", 10)
    result = audit(example("forwarding-star"), "memoryless", claims=["lemma-17-memoryless"])
    (row,) = result.rows.values()
    assert row.partial and row.note.startswith("leaves out all but one phase in ")
