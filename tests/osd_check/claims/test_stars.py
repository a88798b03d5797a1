from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from osd import HST, Cost, Instance, Penalty, Rational, Request, run
from osd.examples import example
from osd.forwarding import READINGS
from osd.paging import OPPONENTS, adversary
from osd_check.claims import CLAIMS, Evidence, audit, stars
from osd_check.strategies import Shape, instances

IDS = ["theorem-25", "theorem-26"]
STARS = Shape(max_depth=1, max_edges=5, max_requests=7, max_servers=3)


@given(instances(STARS), st.sampled_from(READINGS))
def test_both_hold_on_small_stars(instance, reading):
    rows = audit(instance, reading, claims=IDS, seconds=600).rows
    uniform = len({*instance.tree.length.values()}) == 1
    assert rows["theorem-25"].verdict == ("not-applicable" if uniform else "holds")
    assert rows["theorem-26"].verdict == "holds"


def test_deeper_trees_are_not_applicable():
    rows = audit(example("jumps-and-caps"), claims=IDS).rows
    assert {row.verdict for row in rows.values()} == {"not-applicable"}


def test_a_huge_aspect_ratio_is_played_at_a_smaller_one_and_says_so():
    instance = Instance(
        HST([("r", "a", 1), ("r", "b", 2**40)]), ["a"], [Request("r", "b", 0, Penalty())]
    )
    assert "W = 32" in CLAIMS["theorem-25"](Evidence(instance)).note


def test_a_game_that_cannot_be_replayed_is_rejected(monkeypatch):
    opponents = iter([OPPONENTS["threshold"](), OPPONENTS["serve-all"]()])
    monkeypatch.setattr(stars, "OPPONENTS", {"fickle": lambda: next(opponents)})
    row = CLAIMS["theorem-25"](Evidence(example("turnaround")))
    assert row.verdict == "violated" and "replay" in row.tightest.what


def test_an_adversary_that_stops_early_is_rejected(monkeypatch):
    monkeypatch.setattr(stars, "OPPONENTS", {"fresh": lambda: OPPONENTS["serve-all"]()})
    monkeypatch.setattr(stars, "adversary", lambda algorithm, W, _: adversary(algorithm, W, 1))
    row = CLAIMS["theorem-25"](Evidence(example("turnaround")))
    assert (row.verdict, row.tightest.right, row.tightest.left) == ("violated", 16, 32)


@pytest.mark.parametrize("servers", [["a"], ["a", "root"]])
def test_a_run_that_costs_too_much_is_rejected(servers):
    instance = Instance(example("turnaround").tree, servers, example("turnaround").requests)
    record = replace(run(instance), cost=Cost(Rational(10**6), Rational(0)))
    assert CLAIMS["theorem-26"](Evidence(instance, record=record)).verdict == "violated"


def test_a_cache_that_costs_more_than_the_run_is_rejected():
    instance = example("forwarding-star")
    record = replace(run(instance), cost=Cost(Rational(0), Rational(0)))
    row = CLAIMS["theorem-26"](Evidence(instance, record=record))
    assert row.verdict == "violated" and "cache" in row.tightest.what


def test_a_second_server_far_away_does_not_stop_the_burst():
    burst = example("star-burst", n=12, rounds=3)
    tree = HST([*burst.tree.rows, ("root", "far", 64)])
    phases = run(Instance(tree, ["home", "far"], burst.requests)).phases
    assert [len(phase.served) for phase in phases] == [13, 1] * 3


def test_lemma_16_fails_on_a_star_too_but_the_bound_holds_there():
    tree = HST([("root", "far", 32), ("root", "y", 2), ("root", "z", 2), ("root", "x", 1)])
    urgent = [Request(f"r{t}", "yz"[t % 2], t, Penalty(deadline=0)) for t in range(1, 11)]
    instance = Instance(tree, ["far", "y"], [Request("slow", "x", 0, Penalty(rate="3/2")), *urgent])
    rows = audit(instance, "repaired", claims=["lemma-16", "theorem-26"]).rows
    assert [row.verdict for row in rows.values()] == ["violated", "holds"]
