"""Statements 2 and 5 to 13 on random HSTs, and on records that were broken on purpose."""

from collections import Counter
from dataclasses import replace
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from osd import (
    HST,
    Cost,
    Instance,
    Penalty,
    Position,
    PreemptiveService,
    RandomChoices,
    Rational,
    Request,
    run,
)
from osd.examples import example
from osd.forwarding import READINGS
from osd_check.claims import CLAIMS, Evidence, evidence, structure
from osd_check.claims.charging import repaired
from osd_check.claims.main_lemma import charges
from osd_check.claims.opponents import OPPONENTS, absent
from osd_check.strategies import Shape, instances
from tests.osd_check.claims.rounds import many_rounds

OURS = [claim for claim in CLAIMS.values() if claim.number == 2 or 5 <= claim.number <= 13]
WITHOUT_OPT = (5, 6, 7, 9, 10)


def opposed(instance, reading, seed):
    """A run with random legal choices, against each opponent."""
    record = run(instance, reading, choices=RandomChoices(seed), record_counters=True)
    for opponent in OPPONENTS.values():
        yield Evidence(instance, reading, opponent(instance, Random(seed)), record=record)


@pytest.mark.parametrize("reading", READINGS)
@given(instances(Shape(max_requests=10)), st.integers(0, 99))
def test_only_what_is_known_to_fail_fails(reading, instance, seed):
    claims = [claim for claim in OURS if not claim.known_to_fail(reading, 1)]
    for case in opposed(instance, reading, seed):
        rows = [claim(case) for claim in claims]
        claims = [claim for claim in claims if claim.number not in WITHOUT_OPT]
        assert [row for row in rows if row.verdict in ("violated", "unknown")] == []


@given(instances(Shape(max_requests=8)), st.integers(0, 99))
def test_the_printed_accounting_fails_only_through_upward_edges(instance, seed):
    for case in opposed(instance, "repaired", seed):
        upward = any(e.upward for phase in case.run.phases for e in phase.service.key_edges)
        for id in ("lemma-12", "lemma-13", "theorem-2-ledger"):
            assert upward or CLAIMS[id](case).verdict != "violated"
        assert case.tree.depth > 1 or CLAIMS["lemma-13"](case).verdict != "violated"


def test_the_repaired_ledger_closes_on_long_runs_that_reach_every_case():
    reached, applied = Counter(), Counter()
    for seed in range(max(12, settings().max_examples // 5)):
        rng = Random(seed)
        instance = many_rounds(rng, 60)
        case = Evidence(instance, "repaired", absent(instance, rng))
        for row in (claim(case) for claim in OURS):
            assert row.verdict != "violated" or row.known_to_fail
            applied[row.id] += row.applied
        accounting = case.derived(repaired)
        for root in accounting.charged_roots():
            reached.update((n, node is root) for node, n in charges(case.run, accounting, root))
    assert all(applied.values())
    assert {(1, True), (2, True), (3, True), (3, False)} <= {*reached}


def judged(id, record, against=None):
    return CLAIMS[id](Evidence(record.instance, record.reading, against, record=record))


def with_phase(record, **changes):
    return replace(record, phases=(replace(record.phases[0], **changes), *record.phases[1:]))


def with_call(record, **changes):
    service = record.phases[0].service
    (visit,) = service.visits
    visit = replace(visit, call=replace(visit.call, **changes))
    return with_phase(record, service=replace(service, visits=(visit,)))


def with_share(record, edge, id, when="shares_before"):
    return with_phase(record, **{when: ({edge: {id: Rational(1)}},)})


STAR = run(example("tied-star"), "repaired", record_counters=True)
UP, DOWN = STAR.tree.up, STAR.tree.down
TOO_FAR = with_phase(STAR, service=replace(STAR.phases[0].service, distance=Rational(17)))
IMPATIENT = Instance(STAR.tree, ["home"], [Request("r0", "x0", 0, Penalty(rate=99))])
G = STAR.phases[0].service.visits[0].call.g


@pytest.mark.parametrize(
    ("id", "broken", "what"),
    [
        ("lemma-5", with_phase(STAR, servers_before=(Position("root"),)), "leaves served outside"),
        ("lemma-6", with_call(STAR, g=G[:1], calls=()), "ℓ(e) ≤ length of G(e)"),
        ("lemma-6", with_call(STAR, g=G[1:]), "length of H(e) = ℓ(e)"),
        ("lemma-7", with_share(STAR, DOWN["x1"], "r0"), "weight from other"),
        ("lemma-7", with_share(STAR, DOWN["x0"], "r0", "shares_after"), "weight from other"),
        ("lemma-7", with_share(STAR, UP["home"], "r3", "shares_after"), "weight from other"),
        ("lemma-8", replace(STAR, instance=IMPATIENT), "delay ≤ service"),
        ("lemma-8-repaired", replace(STAR, cost=Cost(Rational(1), Rational(99))), "all delay"),
        ("lemma-9", with_call(STAR, g=()), "longest cut in X_e"),
        ("lemma-9", with_call(STAR, g=G[:3]), "length of G(e) = longest cut"),
        ("lemma-9", with_call(STAR, eligible=G), "length of G(e) ≤ 3/2"),
        ("lemma-10", TOO_FAR, "service ≤ 8 · key edges"),
        ("lemma-11", TOO_FAR, "service ≤ fall in Φ"),
        ("lemma-11-repaired", TOO_FAR, "service ≤ fall in Φ"),
        ("theorem-2", replace(STAR, cost=Cost(Rational(9999), Rational(0))), "ALG ≤ 269 · OPT"),
        ("theorem-2-ledger", TOO_FAR, "service ≤ B"),
        ("theorem-2-repaired", TOO_FAR, "service ≤ B"),
        ("theorem-2-repaired", replace(STAR, cost=Cost(Rational(9999), Rational(0))), "ALG ≤ 269"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_record_is_rejected(id, broken, what):
    assert judged(id, STAR).verdict == "holds"
    row = judged(id, broken)
    assert row.verdict == "violated"
    assert row.tightest.what.startswith(what)


@pytest.mark.parametrize("id", ["lemma-12", "lemma-12-repaired", "theorem-2-repaired"])
def test_an_algorithm_that_serves_too_early_is_rejected(id):
    def alternating(penalty):
        requests = [Request(f"r{t}", f"x{t % 2}", t, penalty) for t in range(4)]
        return Instance(STAR.tree, ["root"], requests)

    patient = alternating(Penalty(points=[(1, Rational(1, 4))]))
    hasty = replace(run(alternating(Penalty(deadline=0))), instance=patient)
    assert judged(id, hasty, against=[]).verdict == "violated"


def test_the_counters_of_a_long_run_are_sampled(monkeypatch):
    monkeypatch.setattr(evidence, "_SHORT_RUN", 10)
    case = Evidence(example("burst", n=4))
    row = CLAIMS["lemma-7"](case)
    assert (row.verdict, row.partial) == ("holds", True)

    honest = PreemptiveService.counters
    monkeypatch.setattr(PreemptiveService, "counters", lambda x: replace(honest(x), pending=()))
    assert CLAIMS["lemma-7"](case).verdict == "violated"


def test_a_given_run_without_counters_is_not_judged_by_those_of_another():
    row = judged("lemma-7", run(STAR.instance, choices=RandomChoices(0)))
    assert (row.verdict, row.applied) == ("unknown", 0)


def test_lemma_5_on_a_large_tree_says_what_it_leaves_out(monkeypatch):
    monkeypatch.setattr(structure, "_VERTICES", 1)
    row = judged("lemma-5", STAR)
    assert (row.verdict, row.partial) == ("holds", True)
    assert row.note.startswith("leaves out all but 1 of the 4 places")


def test_lemma_5_looks_at_major_edges_that_start_no_phase(monkeypatch):
    honest = structure.major_edge

    def misplacing(tree, server, vertex):
        wrong = (server, vertex) == (Position("root"), "x2")
        return tree.down["x1"] if wrong else honest(tree, server, vertex)

    monkeypatch.setattr(structure, "major_edge", misplacing)
    assert DOWN["x1"] not in [phase.service.major for phase in STAR.phases]
    assert judged("lemma-5", STAR).tightest.edges == (DOWN["x1"],)
    assert judged("lemma-5", STAR).verdict == "violated"


@pytest.mark.parametrize("reading", ["paper", "memoryless"])
@pytest.mark.parametrize("joined", [True, False])
def test_the_first_bullet_of_lemma_9_looks_beyond_g(joined, reading, monkeypatch):
    """Three leaves outweigh the edge b, which is saturated. Its parent a is, or is not."""
    rows = [("root", "home", 16), ("root", "u", 1), ("root", "a", 8), ("a", "b", 2)]
    tree = HST([*rows, *(("b", leaf, 1) for leaf in "xyz")])
    slow = Penalty(points=[(2, 0), (2, 8 if joined else 2)])
    requests = [Request(leaf, leaf, 0, slow) for leaf in "xyz"]
    urgent = Request("u", "u", 0, Penalty(deadline=1))
    record = run(
        Instance(tree, ["home"], [*requests, urgent]), reading, record_counters=reading == "paper"
    )
    call = record.phases[0].service.visits[0].call
    assert ("x" in call.forecast.critical) == joined and not call.g
    assert not judged("lemma-9", record).partial

    monkeypatch.setattr(structure, "over_saturated_by_children", lambda subtree, e: False)
    row = judged("lemma-9", record)
    assert (row.verdict, row.tightest.edges) == ("violated", (tree.down["b"],))


def test_without_counters_lemma_9_says_what_it_leaves_out():
    assert "not joined to e" in judged("lemma-9", run(STAR.instance)).note
