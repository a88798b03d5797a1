"""Every witness of docs/audit/findings.md, with the numbers that it gives."""

import pytest

from osd import HST, Instance, Penalty, Request, price, run
from osd.examples import example, offline_schedule
from osd.forwarding import READINGS
from osd_check.claims import audit
from osd_check.claims.charging import as_printed
from osd_check.claims.constants import (
    charge_factor,
    competitive_ratio,
    kappa,
    service_factor,
    tour_factor,
)
from osd_check.claims.whereabouts import START, Whereabouts


def outcome(instance, id, reading="paper"):
    result = audit(instance, reading, claims=[id], seconds=60)
    evidence, row = result.evidence, result.rows[id]
    assert not evidence.compared or evidence.comparator.optimal
    assert row.verdict != "violated" or row.known_to_fail or id == "lemma-13-repaired"
    return row.verdict, row.tightest.left, row.tightest.right


@pytest.mark.parametrize(
    ("id", "instance", "sides"),
    [
        ("lemma-9", example("tied-star"), (4, 3)),
        ("lemma-9", example("burst-8"), (9, 6)),
        ("lemma-10", example("star-burst", n=5, rounds=1), (14, 12)),
        ("lemma-11", example("tied-star"), (10, 8)),
        ("lemma-11-repaired", example("tied-star"), (10, 8)),
        ("theorem-2-repaired", example("tied-star"), (10, 8)),
    ],
)
def test_a_burst_breaks_the_printed_algorithm_only(id, instance, sides):
    assert outcome(instance, id) == ("violated", *sides)
    assert outcome(instance, id, "repaired")[0] == "holds"


def test_a_burst_without_ties_breaks_lemma_10():
    base = example("burst", n=20)
    first_round = Instance(base.tree, base.servers, base.requests[:21])
    assert outcome(first_round, "lemma-10") == ("violated", 50, 48)


@pytest.mark.parametrize(("n", "rounds"), [(2, 1), (5, 3), (9, 4)])
def test_the_costs_of_the_burst_on_a_star(n, rounds):
    instance = example("star-burst", n=n, rounds=rounds)
    assert run(instance).cost.total == rounds * (2 * n + 6)
    offline = offline_schedule("star-burst", n=n, rounds=rounds)
    assert price(instance, offline).total == 6 * rounds + 2 * n + 1


@pytest.mark.parametrize("reading", READINGS)
def test_turnaround_breaks_lemma_12_and_the_printed_ledger(reading):
    instance = example("turnaround")
    assert outcome(instance, "lemma-12", reading) == ("violated", 4, 0)
    assert outcome(instance, "theorem-2-ledger", reading) == ("violated", 4, 0)
    assert outcome(instance, "lemma-12-repaired", reading) == ("holds", 4, 4)
    assert outcome(instance, "theorem-2-repaired", reading)[0] == "holds"


@pytest.mark.parametrize("reading", READINGS)
def test_overcount_breaks_lemma_13(reading):
    assert outcome(example("overcount"), "lemma-13", reading) == ("violated", 4, 3)
    assert outcome(example("overcount"), "lemma-13-repaired", reading) == ("holds", 3, 3)


def test_overcount_does_not_rest_on_requests_that_are_never_served():
    base = example("overcount")
    requests = [
        Request(r.id, r.at, r.time, Penalty(points=r.penalty.points, deadline=7 - r.time))
        if r.at != "home"
        else r
        for r in base.requests
    ]
    requests.append(Request("last", "x", 7, Penalty(deadline=0)))
    assert outcome(Instance(base.tree, base.servers, requests), "lemma-13") == ("violated", 4, 3)


@pytest.mark.parametrize("reading", READINGS)
def test_overcount_does_not_rest_on_nodes_that_begin_at_time_0(reading):
    base = example("overcount")
    again = [Request(f"{r.id}'", r.at, r.time + 7, r.penalty) for r in base.requests]
    twice = Instance(base.tree, base.servers, [*base.requests, *again])
    evidence = audit(twice, reading, claims=["lemma-13"], seconds=60).evidence
    costs = evidence.derived(as_printed).incurred
    nodes = [node for node, cost in costs.items() if again[0] in cost.requests]
    assert evidence.comparator.optimal and len(nodes) == 4 > twice.tree.depth + 1
    assert START not in {node.since for node in nodes}


def test_each_further_subtree_adds_a_node_to_overcount():
    base = example("overcount")
    tree = HST([*base.tree.rows, ("root", "d", 4), ("d", "d1", 2), ("d", "d2", 2)])
    again = [
        Request(f"{r.id}'", r.at.replace("b", "d"), time, r.penalty)
        for r, time in zip(base.requests[1:4], ("13/4", "13/4", "7/2"), strict=True)
    ]
    instance = Instance(tree, base.servers, [*base.requests, *again])
    assert outcome(instance, "lemma-13") == ("violated", 5, 3)


def test_nodes_per_direction_alone_break_lemma_13(monkeypatch):
    instance = example("equal-heavy-edges")
    assert outcome(instance, "lemma-13-repaired") == ("holds", 1, 2)
    monkeypatch.setattr(Whereabouts, "beyond", Whereabouts.inside)
    assert outcome(instance, "lemma-13-repaired") == ("violated", 3, 2)


def test_a_request_that_is_never_served_pays_more_than_the_service():
    instance = example("never-served")
    assert (run(instance).cost.delay, run(instance).cost.service) == (1, 0)
    assert "never served (1)" in audit(instance, claims=["lemma-8"]).rows["lemma-8"].note
    assert outcome(instance, "lemma-8-repaired") == ("holds", 1, 1)


@pytest.mark.parametrize(
    ("reading", "h", "values"),
    [
        ("paper", 1, (3, 6, 4, 44, 185)),
        ("paper", 2, (9, 12, 10, 104, 645)),
        ("repaired", 1, (5, 8, 6, 64, 269)),
        ("repaired", 2, (15, 18, 16, 164, 1017)),
    ],
)
def test_the_constants_are_those_of_the_derivation(reading, h, values):
    constants = tour_factor, service_factor, kappa, charge_factor, competitive_ratio
    assert tuple(constant(h, reading) for constant in constants) == values
