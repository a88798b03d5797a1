"""Lemmas 15 to 22 on random HSTs, and on records that were broken on purpose."""

from collections import Counter
from dataclasses import replace
from itertools import permutations
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from osd import HST, Cost, Instance, Move, Penalty, Position, RandomChoices, Rational, Request, run
from osd.examples import example
from osd.forwarding import READINGS
from osd_check.claims import CLAIMS, Evidence
from osd_check.claims.k_servers.charging import additive_term, charging_branches
from osd_check.claims.k_servers.constants import branch_factor, competitive_ratio, kappa
from osd_check.claims.k_servers.matching import matching_cost
from osd_check.claims.k_servers.potential import Ledger
from osd_check.claims.opponents import erratic, greedy
from osd_check.claims.whereabouts import traversal
from osd_check.strategies import Shape, instances, trees
from tests.osd_check.claims.k_servers.lagging import lagging

OURS = [claim for claim in CLAIMS.values() if claim.number == 4 or 14 <= claim.number <= 22]
SEVERAL = Shape(max_edges=10, max_requests=6, min_servers=2, max_servers=3)


def judged_soundly(instance, reading, rng):
    """The rows for a run with random legal choices. What fails must be known, and explained."""
    record = run(instance, reading, choices=RandomChoices(rng.getrandbits(16)))
    against = rng.choice((greedy, erratic))(instance, rng)
    case = Evidence(instance, reading, against, record=record)
    rows = [claim(case) for claim in OURS]
    for row in rows:
        assert row.verdict != "unknown"
        assert row.verdict != "violated" or row.known_to_fail
    return rows


@given(instances(SEVERAL), st.sampled_from(READINGS), st.integers(0, 99))
def test_only_what_is_known_to_fail_fails(instance, reading, seed):
    judged_soundly(instance, reading, Random(seed))


def test_the_same_where_servers_disagree_about_the_counters():
    applied, violations = Counter(), Counter()
    for seed in range(max(20, settings().max_examples // 3)):
        for row in judged_soundly(lagging(Random(seed)), "repaired", Random(seed)):
            applied[row.id] += row.applied
            violations[row.id] += row.violations
    assert all(applied.values())
    assert violations["lemma-16"] > 0


def test_with_one_server_they_do_not_apply():
    case = Evidence(example("turnaround"))
    assert {claim(case).verdict for claim in OURS} == {"not-applicable"}
    assert not case.compared


@given(trees(Shape(max_edges=8)), st.integers(1, 4), st.randoms(use_true_random=False))
def test_the_matching_is_the_cheapest_of_all(tree, k, rng):
    def point():
        v = rng.choice(tree.vertices)
        return Position(v, tree.length.get(v, 0) * Rational(rng.randrange(3), 3))

    ours, theirs = ([point() for _ in range(k)] for _ in range(2))
    costs = (sum(map(tree.distance, ours, order)) for order in permutations(theirs))
    assert matching_cost(tree, ours, theirs) == min(costs)


def test_the_constants_are_those_of_the_derivation():
    table = [
        (kappa(h, reading), branch_factor(2, h, reading), competitive_ratio(2, h, reading))
        for reading in ("paper", "repaired")
        for h in (1, 2, 3)
    ]
    assert table == [
        (7, 156, 653),
        (19, 564, 3461),
        (37, 1386, 11237),
        (11, 240, 1005),
        (31, 912, 5597),
        (61, 2274, 18437),
    ]


TREE = HST(
    [
        *(("root", v, 8) for v in ("home", "far", "v")),
        *(("v", v, 4) for v in "ab"),
        *((v, f"{v}{i}", 2) for v in "ab" for i in (1, 2)),
    ]
)
LEAVES = ["a1", "a2", "b1", "b2"]
INSTANCE = Instance(TREE, ["home", "far"], [Request(v, v, 0, Penalty(rate=1)) for v in LEAVES])
GOOD = run(INSTANCE, "repaired")
"""One phase, at time 6, with the major edge v and the four leaves as key edges."""


def ending_at(*places):
    """OPT serves all at time 0 with its first server, and then goes to `places`."""
    stops = [*((0, v) for v in LEAVES), *enumerate(places)]
    return [Move(Rational(0), server, Position(v)) for server, v in stops]


@pytest.mark.parametrize(
    ("places", "expected"),
    [
        (("home", "far"), [("v", LEAVES)]),
        (("v", "far"), [("a", ["a1", "a2"]), ("b", ["b1", "b2"])]),
        (("a2", "far"), [("a1", ["a1"]), ("b", ["b1", "b2"])]),
        (("a2", "b"), [("a1", ["a1"]), ("b1", ["b1"]), ("b2", ["b2"])]),
    ],
)
def test_charging_branches_hang_from_the_paths_to_opt(places, expected):
    branches = charging_branches(Evidence(INSTANCE, against=ending_at(*places)))
    assert [(b.root.name, [leg.key_edge.name for leg in b.legs]) for b in branches] == expected


def test_the_potential_of_a_worked_phase():
    ledger = Evidence(INSTANCE, against=ending_at("a2", "far")).derived(Ledger)
    # Before: 2 · 22 + 16. At a1, with the second server at the root: 2 · (4 + 8) + 14.
    first = ledger.legs[0]
    assert (first.start, first.rise) == (60 * ledger.kappa, -22 * ledger.kappa)
    assert traversal(INSTANCE) == 40
    assert additive_term(INSTANCE, "paper") == 2 * (37 * 16 + 1386 * 40)


def test_lemma_19_stops_where_a_server_turns_away():
    """On the way to a1 both servers approach b2 until the first is at v: they move 16 and 8."""
    case = Evidence(INSTANCE, against=ending_at("b2", "b2"))
    first = next(iter(CLAIMS["lemma-19"].check(case)))
    # The matching shrinks from 44 to 20, and the distance between the servers from 16 to 8.
    assert (first.left, first.right) == (24 * kappa(3, "paper"), 56 * kappa(3, "paper"))


def with_phase(**changes):
    return replace(GOOD, phases=(replace(GOOD.phases[0], **changes),))


def with_cover(**changes):
    """GOOD with another active cover on the way to the first key edge."""
    service = GOOD.phases[0].service
    first, *rest = service.visits
    first = replace(first, cover=first.cover._replace(**changes))
    return with_phase(service=replace(service, visits=(first, *rest)))


def with_long_tour():
    service = GOOD.phases[0].service
    first, *rest = service.visits
    call = replace(first.call, edges=frozenset([TREE.down["a1"]._replace(length=Rational(10**4))]))
    return with_phase(service=replace(service, visits=(replace(first, call=call), *rest)))


IMPATIENT = Instance(TREE, INSTANCE.servers, [Request("a1", "a1", 0, Penalty(rate=99))])
INSIDE = with_phase(servers_before=(Position("home"), Position("b")))
NEAR = with_phase(servers_before=(Position("home"), Position("v", Rational(7))))
OVERSTATED = with_cover(distances=(Rational(22), Rational(9)))
UNDERSTATED = with_cover(distances=(Rational(1), Rational(1)))
REPEATED = replace(GOOD, phases=GOOD.phases * 99)
COSTLY = replace(GOOD, cost=Cost(Rational(10**7), Rational(0)))
WITH, WITHOUT = ending_at("a1", "far"), ending_at("home", "far")


@pytest.mark.parametrize(
    ("id", "broken", "against", "what"),
    [
        ("lemma-15", OVERSTATED, WITH, "κ · distance moved ≤ fall"),
        ("lemma-15", UNDERSTATED, WITHOUT, "rise in Φ ≤ 2kκ"),
        ("lemma-16", INSIDE, WITH, "servers in R_e"),
        ("lemma-16-repaired", INSIDE, WITH, "servers in or near R_e"),
        ("lemma-16-repaired", NEAR, WITH, "servers in or near R_e"),
        ("lemma-17", replace(GOOD, instance=IMPATIENT), WITH, "delay ≤ service"),
        ("lemma-17-repaired", replace(GOOD, cost=Cost(1, 999)), WITH, "all delay"),
        ("lemma-18", with_long_tour(), WITH, "tour ≤ 60 · ℓ(e)"),
        ("lemma-19", OVERSTATED, WITH, "κ · distance moved ≤ fall"),
        ("lemma-20", REPEATED, WITHOUT, "key edges without OPT ≤ 4 · OPT"),
        ("lemma-21", with_long_tour(), WITHOUT, "service + ΔΦ ≤ 2274"),
        ("lemma-21-repaired", with_long_tour(), WITHOUT, "service + ΔΦ ≤ 2274"),
        ("lemma-22", COSTLY, WITH, "ALG ≤ 18437 · OPT"),
        ("lemma-22-ledger", with_long_tour(), WITH, "service ≤ fall in Φ"),
        ("lemma-22-ledger-repaired", with_long_tour(), WITH, "service ≤ fall in Φ"),
        ("theorem-4", COSTLY, WITH, "ALG ≤ 18437 · OPT"),
        ("theorem-14", COSTLY, WITH, "ALG ≤ 18437 · OPT"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_record_is_rejected(id, broken, against, what):
    good, bad = (
        CLAIMS[id](Evidence(INSTANCE, "repaired", against, record=r)) for r in (GOOD, broken)
    )
    assert (good.verdict, bad.verdict) == ("holds", "violated")
    assert bad.tightest.what.startswith(what)


def test_a_move_of_opt_that_is_longer_than_recorded_is_rejected():
    case = Evidence(INSTANCE, against=WITH)
    step, _ = case.derived(Ledger).steps[0]
    del step.route[1:]
    assert CLAIMS["lemma-15"](case).tightest.what.startswith("rise in Φ ≤ κk")
    assert CLAIMS["lemma-15"](case).verdict == "violated"
