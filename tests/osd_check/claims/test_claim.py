from dataclasses import replace

import pytest

from osd import InputError, Instance, Move, Position, Rational, price
from osd.contracts import ContractError
from osd.examples import example
from osd_check.claims import CLAIMS, Comparison, Evidence, audit, claim_named
from osd_check.claims.claim import Undecided, claim, within_factor
from osd_check.claims.comparator import comparator_for
from osd_check.claims.findings import ON_RECORD
from osd_check.claims.registry import BUILT_IN
from osd_check.optimum import good_schedule, optimum
from tests.support import ROOT
from tests.test_docs import anchors


def row_of(*findings, name="turnaround", **options):
    return claim("lemma-0", **options)(lambda _: findings)(Evidence(example(name)))


def test_the_row_shows_the_first_comparison_of_least_relative_slack():
    near = Comparison("near", 90, 100, phase=3)
    row = row_of(Comparison("", 0, 0), Comparison("", 1, 2), near, Comparison("", 9, 10), "a", "a")
    assert (row.verdict, row.applied, row.tightest, row.note) == ("holds", 4, near, "a")
    assert row.slack == Rational(1, 10)


@pytest.mark.parametrize(
    ("findings", "verdict"),
    [
        ([], "not-applicable"),
        (["a note"], "not-applicable"),
        ([Comparison("", 1, 1)], "holds"),
        ([Comparison("", 1, 1, equal=True)], "holds"),
        ([Comparison("", 1, 2, equal=True)], "violated"),
        ([Comparison("", 0, -1)], "violated"),
        ([Comparison("", 1, 2), Undecided("no time")], "unknown"),
        ([Undecided("no time"), Comparison("", 2, 1), Comparison("", 1, 2)], "violated"),
    ],
)
def test_verdicts(findings, verdict):
    row = row_of(*findings)
    assert row.verdict == verdict
    assert (row.slack is not None and row.slack < 0) == (verdict == "violated")


def test_a_claim_about_one_server_does_not_apply_to_two():
    row = row_of(Comparison("", 2, 1), name="server-inside", one_server=True)
    assert (row.verdict, row.note) == ("not-applicable", "it is about one server")


def test_a_failure_is_known_by_reading_and_number_of_servers():
    assert row_of(fails=("paper",)).known_to_fail
    assert not row_of(fails=("repaired",), fails_with_k=("paper",)).known_to_fail
    assert row_of(name="server-inside", fails_with_k=("paper",)).known_to_fail


@pytest.mark.parametrize(("cost", "verdict"), [(6, "holds"), (7, "unknown"), (11, "violated")])
def test_a_bound_against_an_optimum_that_is_only_bracketed(cost, verdict):
    assert row_of(*within_factor("", cost, 2, Rational(3), Rational(5))).verdict == verdict


def test_the_optimum_is_sought_only_if_a_claim_needs_it():
    assert not audit(example("turnaround"), claims=["lemma-9"]).evidence.compared
    assert audit(example("turnaround"), claims=["lemma-12"]).evidence.compared


def test_a_comparator_skips_stops_inside_edges():
    serve = [Move(1, 0, Position("b")), Move(1, 0, Position("heavy"))]
    detour = Move(3, 0, Position("heavy", Rational(1)))
    comparator = Evidence(example("turnaround"), against=[*serve, detour]).comparator
    assert (comparator.schedule, comparator.cost.total) == (tuple(serve), 7)


def test_an_unknown_claim_is_bad_input():
    with pytest.raises(InputError, match=r"unknown claim 'lemma-3'; there are .*lemma-6, "):
        audit(example("turnaround"), claims=["lemma-3"])


@pytest.mark.parametrize("options", [{"claims": "lemma-9"}, {"seconds": float("nan")}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match="must be a"):
        audit(example("turnaround"), **options)


@pytest.mark.parametrize("name", ["turnaround", "unfilled-interval", "server-inside"])
@pytest.mark.parametrize("reading", ["paper", "memoryless"])
def test_an_instance_with_no_request_confirms_nothing(name, reading):
    empty = Instance(example(name).tree, example(name).servers, [])
    assert {row.verdict for row in audit(empty, reading).rows.values()} == {"not-applicable"}


@pytest.mark.parametrize(
    ("id", "name", "left_out"),
    [
        ("lemma-8", "jumps-and-caps", "the requests that are never served"),
        ("lemma-9", "tied-star", "the rest of G(e)"),
        ("lemma-22", "server-inside", "the ratio: the additive term alone covers this run"),
        ("lemma-23-repaired", "unfilled-interval", "all algorithms but"),
        ("theorem-24", "unfilled-interval", "that the bounds are tight"),
        ("theorem-25", "turnaround", "this instance's requests"),
        ("theorem-26", "turnaround", "that the bound is tight"),
    ],
)
def test_a_row_says_what_it_leaves_out(id, name, left_out):
    row = CLAIMS[id](Evidence(example(name), "repaired"))
    assert row.partial and f"leaves out {left_out}" in row.note


def test_lemma_8_does_not_hold_by_leaving_out_every_request():
    assert CLAIMS["lemma-8"](Evidence(example("never-served"))).verdict == "not-applicable"


def test_each_known_failure_points_to_its_finding():
    assert {*ON_RECORD} == {id for id, c in BUILT_IN.items() if c.fails or c.fails_with_k}
    for _, page in ON_RECORD.values():
        path, anchor = page.split("#")
        assert anchor in anchors(ROOT / path), page


def test_a_notebook_shows_a_small_table_and_names_stay_text():
    result = audit(
        example("turnaround"), claims=[*CLAIMS, claim("<b>")(lambda _: [Undecided("<i>")])]
    )
    page = result._repr_html_()
    assert len(repr(result)) < 200 and page.count("<tr>") == 4
    assert "&lt;b&gt;: &lt;i&gt;" in page and page.count("<b>") == 1


def test_a_schedule_that_undercuts_the_lower_bound_is_our_fault(monkeypatch):
    def overstated(instance, **options):
        return replace(optimum(instance, **options), lower=Rational(10**6))

    monkeypatch.setattr("osd_check.claims.comparator.optimum", overstated)
    with pytest.raises(ContractError):
        audit(example("turnaround"))


def test_every_statement_has_a_claim():
    theorems = {1, 2, 3, 4, 14, 24, 25, 26}
    assert {f"{'theorem' if n in theorems else 'lemma'}-{n}" for n in range(1, 27)} <= {*CLAIMS}


def test_the_page_of_statements_lists_every_claim_with_its_function_and_status():
    lines = (ROOT / "docs/audit/statements.md").read_text("utf-8").splitlines()
    rows = [
        [cell.strip(" `") for cell in line.split("|")[1:]] for line in lines if line[:3] == "| `"
    ]
    assert [(row[0], row[1], "fails" in row[3]) for row in rows] == [
        (id, c.name, bool(c.fails or c.fails_with_k)) for id, c in BUILT_IN.items()
    ]


def test_a_large_instance_gets_a_good_comparator_however_short_the_time(monkeypatch):
    monkeypatch.setattr("osd_check.claims.comparator._GREEDY_IN_TIME", 10)
    instance = example("burst-8")
    found = comparator_for(instance, None, seconds=0)
    assert found.cost == price(instance, good_schedule(instance))


def test_the_other_name_of_the_subset_lemma_leads_to_it():
    with pytest.raises(InputError, match="the subset lemma is lemma-6"):
        claim_named("lemma-2")
