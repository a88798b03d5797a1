"""Section 4 does not say what a move does to the counters. Which findings rest on our rule?"""

from dataclasses import replace

import pytest

from osd import HST, Instance, Penalty, Rational, Request, run, waiting
from osd.bookkeeping import LiteralBookkeeping
from osd.examples import example, offline_schedule
from osd_check.claims import CLAIMS, Evidence


class Cap(LiteralBookkeeping):
    """Our rule: a server that moves caps its own counter."""


class ResetOwn(LiteralBookkeeping):
    """It resets its own counters on each edge that it moves along."""

    def resets(self, mover, owner):
        return mover == owner

    def after_phase(self, counters, server, phase):
        places, walked = list(phase.servers_before), set()
        for mover, stop in phase.service.stops():
            if self.resets(mover, server):
                walked |= {e.name for e in counters.tree.route(places[mover], stop)}
            places[mover] = stop
        capped = super().after_phase(counters, server, phase)
        shares = {e: parts for e, parts in capped.shares.items() if e.name not in walked}
        return replace(capped, shares=shares)


class ResetAll(ResetOwn):
    """It resets those of all servers."""

    def resets(self, mover, owner):
        return True


def verdict(id, instance, rule, against=None, reading="repaired"):
    record = run(instance, reading, literal=rule)
    return CLAIMS[id](Evidence(instance, reading, against, seconds=60, record=record)).verdict


@pytest.mark.parametrize("reading", ["paper", "repaired"])
@pytest.mark.parametrize("rule", [Cap, ResetOwn, ResetAll])
def test_lemma_16_fails_under_each_rule(rule, reading):
    instance = example("lagging-server")
    assert verdict("lemma-16", instance, rule, reading=reading) == "violated"
    assert verdict("lemma-22-ledger", instance, rule, reading=reading) == "violated"
    last = run(instance, reading, literal=rule).phases[-1]
    assert (last.moment.time, last.server, last.service.major.name) == (9, 0, "v")


@pytest.mark.parametrize("rule", [Cap, ResetOwn, ResetAll])
def test_lemma_21_fails_with_it(rule):
    instance = example("lagging-branch")
    record = run(instance, "repaired", literal=rule)
    evidence = Evidence(instance, "repaired", seconds=60, record=record)
    assert CLAIMS["lemma-21"](evidence).tightest[1:3] == (Rational(1071, 4), 114)
    assert evidence.comparator.optimal


@pytest.mark.parametrize("rule", [ResetOwn, ResetAll])
def test_with_a_reset_the_stale_share_costs_the_same_whatever_its_size(rule):
    small, large = (run(example("stale-share", n=n), "repaired", literal=rule) for n in (2, 8))
    assert small.cost.total == large.cost.total


@pytest.mark.parametrize(
    ("id", "name"),
    [
        ("lemma-16", "server-inside"),
        ("lemma-21", "tiny-branch"),
        ("lemma-22-ledger", "server-inside"),
        ("lemma-22-ledger", "server-near"),
    ],
)
def test_with_a_reset_the_other_witnesses_vanish(id, name):
    found = [verdict(id, example(name), rule) for rule in (Cap, ResetOwn, ResetAll)]
    assert found == ["violated", "holds", "holds"]


def test_so_does_that_of_lemma_20():
    size = {"n": 80, "capped": 1}
    instance, offline = example("stale-share", **size), offline_schedule("stale-share", **size)
    assert {verdict("lemma-20", instance, rule, offline) for rule in (ResetOwn, ResetAll)} == {
        "holds"
    }


def longer_opening(n):
    """`stale-share`, but no served request has a share in a counter when that is capped.

    Server 0 starts 24 farther off, and makes that up while server 1 goes between equal leaves.
    """
    short = example("stale-share", n=n)
    more = [("far", "f1", 16), ("f1", "f2", 8), ("root", "u0", 2), ("root", "u1", 2)]
    requests = [
        *(Request(r.id, r.at, r.time + (r.time > 56), r.penalty) for r in short.requests),
        *(
            Request(f"u{i}", f"u{i % 2}", 56 + Rational(i, 16), Penalty(deadline=0))
            for i in range(1, 14)
        ),
    ]
    return Instance(HST([*short.tree.rows, *more]), ["f2", "p"], requests)


class CapFirst(LiteralBookkeeping):
    def after_phase(self, counters, server, phase):
        stops = [stop for mover, stop in phase.service.stops() if mover == server]
        return waiting.strike(waiting.travel(counters, stops), phase.served)


def test_capping_before_the_served_shares_are_struck_does_not_help():
    few, more = (run(longer_opening(n), "repaired", literal=CapFirst) for n in (2, 8))
    assert more.cost.total - few.cost.total == 8 * (8 - 2)
    assert more.phases == run(longer_opening(8), "repaired").phases
