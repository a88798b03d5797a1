"""Theorems 1, 3, 4 and 14 on general metrics."""

from dataclasses import replace
from random import Random

import pytest

from osd import HST, Cost, Instance, Penalty, PointMetric, Rational, Request, run
from osd.examples import example
from osd.forwarding import READINGS
from osd_check.claims import CLAIMS, Evidence, audit

IDS = ["theorem-1", "theorem-3", "theorem-4", "theorem-14"]


def in_the_plane(seed, servers, points=5, requests=4):
    rng = Random(seed)
    metric = PointMetric({f"p{i}": (rng.randint(0, 9), rng.randint(0, 9)) for i in range(points)})
    arrivals = [
        Request(f"r{i}", rng.choice(metric.names), i, Penalty(rate=rng.randint(1, 4)))
        for i in range(requests)
    ]
    return Instance(metric, rng.choices(metric.names, k=servers), arrivals)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("servers", [1, 2])
def test_they_hold_in_the_mean_and_say_that_it_is_a_sample(seed, servers):
    rows = audit(in_the_plane(seed, servers), READINGS[seed % 2], claims=IDS).rows
    applying = [row for row in rows.values() if row.verdict != "not-applicable"]
    assert [row.id for row in applying] == (IDS[:2] if servers == 1 else IDS[1:])
    assert all(row.verdict == "holds" and "sampled" in row.note for row in applying)


def test_theorems_1_and_3_do_not_apply_on_a_tree():
    assert audit(example("turnaround"), claims=IDS[:2]).verdict == "not-applicable"


def test_a_metric_of_one_point_is_no_special_case():
    assert audit(in_the_plane(0, 1, points=1), claims=IDS).verdict == "holds"


def test_on_many_points_the_pairs_are_drawn_too():
    row = audit(in_the_plane(0, 1, points=64, requests=0), claims=["theorem-3"]).rows["theorem-3"]
    assert (row.verdict, row.applied) == ("holds", 4 + 2 * 2000)
    assert "2,000 pairs" in row.note


@pytest.mark.parametrize(("id", "servers"), [("theorem-1", 1), ("theorem-4", 2), ("theorem-14", 2)])
def test_a_mean_past_the_bound_is_no_pass_and_no_refutation(id, servers):
    instance = in_the_plane(0, servers)
    costly = replace(run(instance), cost=Cost(Rational(10**12), Rational(0)))
    row = CLAIMS[id](Evidence(instance, record=costly))
    assert row.verdict == "unknown"
    assert "refutes nothing" in row.note


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        pytest.param([("r", "a", 2), ("r", "b", 2)], "holds", id="faithful"),
        pytest.param([("r", "a", 1), ("r", "b", 1)], "violated", id="a distance shrinks"),
        pytest.param([("r", "a", 2), ("r", "v", 2), ("v", "b", 1)], "violated", id="too deep"),
        pytest.param([("r", "a", 2**20), ("r", "b", 2)], "unknown", id="stretched"),
    ],
)
def test_a_broken_embedding_is_rejected(rows, verdict):
    instance = Instance(PointMetric({"a": [0], "b": [3]}), ["a"], [])
    record = run(instance)
    embedded = replace(record.embedded, run=run(Instance(HST(rows), ["a"], [])))
    case = Evidence(instance, record=replace(record, embedded=embedded))
    assert CLAIMS["theorem-3"](case).verdict == verdict
