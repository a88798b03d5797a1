"""Each machine says no, or that it does not know, where it should."""

from itertools import permutations
from random import Random

import pytest
import sympy
import z3

from osd import Rational
from osd_check.campaign import Runner
from osd_check.claims import audit
from osd_check.prove import algebra, closed_forms, cuts, definitions, families, prove, runs, smt
from osd_check.prove.check import Settings, judge
from osd_check.prove.exhaustive import Cases, exhaustive
from osd_check.prove.small_trees import describe, small_subtrees, small_trees
from osd_check.prove.symbolic import Fact, symbolic, whole
from osd_check.system.budget import Budget

SETTINGS = Settings(1, Budget(), Runner())
n = whole("n")


def by_sympy(fact):
    return judge(symbolic("x", ("", lambda: [fact]), ("", lambda: [Fact(n, "<", n)])), SETTINGS)


@pytest.mark.parametrize(
    ("fact", "verdict"),
    [
        (Fact(n, "≤", n**2), "holds"),
        (Fact(n, "<", n**2), "violated"),
        (Fact((n + 1) ** 2, "=", n**2 + 2 * n), "violated"),
        # True of every value that is tried, and false.
        (Fact(n, "<", 1000), "unknown"),
        (Fact(sympy.prod(n - i for i in range(1, 9)), "=", 0), "unknown"),
    ],
)
def test_sympy(fact, verdict):
    assert by_sympy(fact).verdict == verdict


def test_z3_proves_nothing_from_contradictory_premises():
    x = z3.Real("x")
    vacuous = "", lambda: smt.Implication([x > 0, x < 0], [x == 1])
    assert judge(smt.smt("x", vacuous, vacuous), SETTINGS).answer.verdict == "unknown"


def digits(level):
    return Cases("digits", range(10 * level))


def below_ten(case):
    return None if case < 10 else f"{case} is not"


def odd(case):
    return None if case % 2 else f"{case} is even"


def test_exhaustion_finds_the_first_failure_beyond_a_lower_bound():
    check = exhaustive("x", digits, ("", below_ten), ("", odd), batch_size=3)
    assert judge(check, SETTINGS).answer[:2] == ("holds", "in all 10 cases: digits")
    assert judge(check, Settings(2, Budget(), Runner())).answer[:2] == ("violated", "10 is not")


def test_a_yes_is_not_believed_if_the_twin_survives():
    row = judge(exhaustive("x", digits, ("", below_ten), ("", below_ten)), SETTINGS)
    assert (row.answer.verdict, row.verdict) == ("holds", "unknown")


def test_the_small_trees_are_all_there_and_each_once():
    assert [describe(tree) for tree in small_trees(2, 2)] == [
        "root(v1:1)",
        "root(v1:2)",
        "root(v1:1 v2:1)",
        "root(v1:1 v2:2)",
        "root(v1:2 v2:2)",
        "root(v1:2(v2:1))",
    ]

    def shape(rows, v):
        return tuple(sorted((x, shape(rows, c)) for p, c, x in rows if p == v))

    grown = [()]
    for size in range(4):
        grown += [
            (*rows, (parent, size, x))
            for rows in grown
            if len(rows) == size
            for _, parent, above in ((None, "root", 16), *rows)
            for x in (1, 2, 4, 8)
            if 2 * x <= above
        ]
    expected = {shape(rows, "root") for rows in grown[1:]}
    assert sorted(shape(tree.rows, "root") for tree in small_trees(4)) == sorted(expected)
    one_top = sorted(forest for forest in expected if len(forest) == 1)
    assert sorted(shape(tree.rows, "root") for tree in small_subtrees(4)) == one_top


@pytest.mark.parametrize(
    ("check", "module", "name", "wrong"),
    [
        ("key-edges", cuts, "key_edges", lambda subtree: (subtree.root,)),
        ("lemma-9-patterns", cuts, "shortest_prefix", lambda e, g: g),
        ("lemma-5-trees", definitions, "subtree_x", lambda tree, e: {*tree.subtree(e.name)}),
        ("lemma-12-counters", definitions, "pour", lambda counters, until: counters),
        ("lemma-10-recurrence", algebra, "tour_factor", lambda h, reading: 3 * h * h),
        ("closed-forms", closed_forms, "STAR_OFFLINE", 2 * (closed_forms.W + n)),
    ],
)
def test_a_fault_in_the_product_is_found(check, module, name, wrong, monkeypatch):
    monkeypatch.setattr(module, name, wrong)
    assert [row.verdict for row in prove([check])] == ["violated"]


def test_every_closed_form_is_tied_to_a_run():
    samples = list(closed_forms.samples(4))
    forms = {x for name, x in vars(closed_forms).items() if name.isupper() and len(name) > 1}
    assert forms - {sample.form for sample in samples} == {closed_forms.BURST_DELAY}
    assert not any(map(families.form_is_the_run, samples))


def test_the_gap_in_the_proof_of_lemma_6_is_real():
    """For ℓ = 8, some order of 1, 1, 2, 2, 2 gives A a length of 5 and leaves 3 for B."""
    firsts = {
        next(total for i in range(6) if (total := sum(order[:i])) >= 4)
        for order in permutations([1, 1, 2, 2, 2])
    }
    assert 8 - max(firsts) < Rational(8, 2)


@pytest.mark.parametrize(("servers", "lemma"), [(1, "lemma-9"), (2, "lemma-18")])
def test_level_1_has_a_witness_against_the_unrepaired_reading(servers, lemma):
    cases = runs.DOMAINS[servers](1).every
    bursts = [case for case in cases if len(case.requests) == 3 * servers + 1]
    assert any(runs.claims_hold({"paper": [lemma]}, case) for case in bursts)


def test_level_1_has_a_witness_against_counters_with_history():
    cases = reversed(runs.DOMAINS[2](1).every)
    assert any(runs.claims_hold({"repaired": ["lemma-16"]}, case) for case in cases)


@pytest.mark.parametrize("servers", [1, 2])
def test_each_claim_that_a_row_names_applies_to_some_case(servers):
    idle = {*runs.standing("memoryless", servers), *runs.standing("repaired", servers)}
    cases = runs.DOMAINS[servers](1).every
    for case in Random(0).sample(cases, len(cases)):
        if not idle:
            break
        rows = audit(case.instance(), "memoryless", claims=idle, seconds=60).rows
        idle -= {id for id, row in rows.items() if row.applied}
    assert not idle
