"""The final ratios that the claims check are those that Theorems.v states."""

import re
from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest

from osd import HST, Cost, Instance, Penalty, PointMetric, Rational, Request, run
from osd.embedding import distortion_bound
from osd_check.claims import CLAIMS, Evidence
from osd_check.claims.constants import competitive_ratio
from osd_check.claims.k_servers.charging import additive_term
from osd_check.claims.k_servers.constants import final_ratio

THEOREMS = (Path(__file__).parents[3] / "proofs_check/coq/Theorems.v").read_text("utf-8")
SEVERAL = "memoryless_is_competitive_for_k_servers"


def stated(theorem, **values):
    """The ratio and the additive term of a theorem, whose arithmetic is also Python's."""
    text = re.search(rf"Theorem {theorem} :(.*?)Proof\.", THEOREMS, re.S)[1]
    text = text.replace("#", "").replace("spread I", "spread")
    if kappa := re.search(r"let κ := (.*) in", text):
        values["κ"] = eval(kappa[1], values)
    formulas = re.search(r"\((\d.*)\) \(fun \w => (.*)\)\.", text).groups()
    return tuple(eval(formula, values) for formula in formulas)


@pytest.mark.parametrize("reading", ["repaired", "memoryless"])
def test_the_ratio_of_one_server_is_the_cubic(reading):
    for h in range(1, 12):
        assert (competitive_ratio(h, reading), 0) == stated("one_server_meets_the_cubic", h=h)


def test_the_bound_of_several_servers_is_the_proven_one():
    for k, h in product(range(2, 6), range(1, 12)):
        tree = HST([(f"v{i}", f"v{i + 1}", 2 ** (h - 1 - i)) for i in range(h)])
        instance = Instance(tree, ["v0", *[f"v{h}"] * (k - 1)], [])
        ours = final_ratio(k, h, "memoryless"), additive_term(instance, "memoryless")
        assert ours == stated(SEVERAL, k=k, h=h, spread=(k - 1) * (2**h - 1))


def judged(id, instance, cost):
    record = replace(run(instance, "memoryless"), cost=Cost(Rational(cost), Rational(0)))
    return CLAIMS[id](Evidence(instance, "memoryless", record=record))


URGENT = [Request("r", "c", 0, Penalty(deadline=0))]


@pytest.mark.parametrize("id", ["theorem-4", "theorem-14", "theorem-26", "lemma-22"])
def test_a_claim_allows_the_proven_bound_and_no_more(id):
    instance = Instance(HST([("root", v, 1) for v in "abc"]), ["a", "b"], URGENT)
    ratio, plus = stated("memoryless_is_competitive_on_stars", k=2, spread=2)
    assert judged(id, instance, 2 * ratio + plus).verdict == "holds"
    assert judged(id, instance, 2 * ratio + plus + 1).verdict == "violated"


def test_on_a_metric_the_proven_ratio_is_multiplied_by_the_stretch():
    instance = Instance(PointMetric({"a": [0], "c": [1]}), ["a", "a"], URGENT)
    ratio, _ = stated(SEVERAL, k=2, h=1, spread=0)
    assert judged("theorem-4", instance, 1).tightest.right == ratio * distortion_bound(2)
