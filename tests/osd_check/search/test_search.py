import importlib
from random import Random

import pytest

import osd_check.claims
from osd import HST, InputError, Rational, price
from osd_check.claims import CLAIMS, Comparison, audit, claim_named, registry
from osd_check.claims.claim import Undecided, claim
from osd_check.generators import Shape, random_instance
from osd_check.search import hunt, search
from osd_check.search.cases import Case, case_of
from osd_check.search.mutations import mutated
from osd_check.search.settings import MOST_REQUESTS, Setting, new_instance, settings_for

witnesses = importlib.import_module("osd_check.search.witness")


@pytest.fixture
def invented(monkeypatch):
    """Put a claim of the test's own on the list, and return its id."""
    monkeypatch.setattr(registry, "BUILT_IN", dict(registry.BUILT_IN))
    monkeypatch.setattr(witnesses, "_RESTARTS", 1)

    def add(check, **options):
        id = f"lemma-{100 + len(registry.BUILT_IN)}"
        registry.BUILT_IN[id] = claim(id, **options)(check)
        return id

    return add


def without_runs(monkeypatch):
    """For claims that read only the instance: the guide gets one run for every case."""
    case = case_of(Random(0), random_instance(Random(0), Shape(max_edges=2, max_requests=1)))
    monkeypatch.setattr(osd_check.claims.Evidence, "run", case.evidence("paper").run)


def test_slack_leads_to_a_violation_that_random_cases_cannot_reach(invented, monkeypatch):
    def few_requests(evidence):
        yield Comparison("requests ≤ 22", len(evidence.given.requests), 22)

    without_runs(monkeypatch)
    monkeypatch.setattr(hunt, "_SHRINK_ATTEMPTS", 40)
    id = invented(few_requests, one_server=True)
    assert len(search([id], cases=500).witnesses[id].instance.requests) == 23
    assert search([id], cases=500, guided=False).verdict == "not-found"


def test_an_inequality_that_is_always_tight_does_not_hide_another(invented, monkeypatch):
    def two_parts(evidence):
        yield Comparison("one ≤ one", 1, 1)
        yield Comparison("edges ≤ 25", len(evidence.tree.rows), 25)

    without_runs(monkeypatch)
    monkeypatch.setattr(hunt, "_SHRINK_ATTEMPTS", 0)
    assert search([invented(two_parts, one_server=True)], cases=500).verdict == "violated"


def test_the_counts_are_those_of_what_was_judged(invented):
    seen = []

    def twice_on_stars(evidence):
        seen.append(star := isinstance(tree := evidence.given.space, HST) and tree.depth == 1)
        yield from [Comparison("1 ≤ 4", 1, 4), Comparison("1 ≤ 2", 1, 2)] if star else []

    result = search([id := invented(twice_on_stars)], cases=30, guided=False)
    count = result.counts[id]
    assert (result.verdict, result.cases, len(seen)) == ("not-found", 30, 30)
    assert 0 < count.cases == sum(seen) < 30
    assert (count.applied, count.slack) == (2 * sum(seen), Rational(1, 2))


@pytest.mark.parametrize("findings", [["not here"], [Undecided("too hard")]])
def test_a_claim_that_was_never_put_to_the_test_is_unknown(findings, invented):
    assert search([invented(lambda evidence: findings)], cases=5).verdict == "unknown"


def test_a_new_finding_is_kept_before_a_known_one_and_stays_new(invented):
    def never(evidence):
        yield Comparison("1 ≤ 0", 1, 0)

    id, other = (
        invented(never, fails=("paper",)),
        invented(never, fails=("paper",), one_server=True),
    )
    result = search([id, other], cases=20, guided=False)
    assert result.counts[id].known + result.counts[id].new == 20
    assert (result.counts[other].known, result.counts[other].new) == (result.counts[id].known, 0)
    assert len(result.witnesses[id].instance.servers) == 2
    assert result.witnesses[other].row.known_to_fail
    assert list(search([id, other], cases=20, ignore_known=True).witnesses) == [id]


def test_a_violation_that_needs_its_comparator_keeps_it(invented):
    def comparator_stops_at_leaves(evidence):
        inner = [m for m in evidence.comparator.schedule if not evidence.tree.is_leaf(m.to.vertex)]
        if evidence.instance.requests:
            yield Comparison("stops at inner vertices = 0", len(inner), 0, equal=True)

    id = invented(comparator_stops_at_leaves, one_server=True)
    found = search([id], cases=20, guided=False).witnesses[id]
    assert len(found.instance.requests) == 1 <= len(found.schedule) <= 2
    assert audit(found.instance, claims=[id], against=found.schedule).verdict == "violated"
    assert audit(found.instance, claims=[id]).verdict == "holds"


def test_a_fault_of_ours_is_kept_and_shrunk_and_the_search_goes_on(invented, osd_command, tmp_path):
    def fragile(evidence):
        yield Comparison("0 ≤ 1", 0, 1 // (len(evidence.given.requests) < 3))

    id = invented(fragile)
    result = osd_command("search", id, "--cases", 20, "--json", "--output", tmp_path / "w.json")
    fault = result.json["fault"]
    assert (result.code, result.json["verdict"]) == (4, "unknown")
    assert fault["cases"] + result.json["claims"][0]["cases"] == 20
    assert len(fault["instance"]["requests"]) == 3
    assert "ZeroDivisionError" in osd_command("audit", fault["file"], "--claim", id).err


def test_a_violation_on_the_embedded_tree_is_given_as_a_tree():
    def never(evidence):
        yield Comparison("1 ≤ 0", 1, 0)

    case = case_of(Random(0), new_instance(Random(0), Setting("plane", False)))
    found = witnesses.witness(claim("lemma-99")(never), "paper", case, attempts=0)
    assert isinstance(found.instance.space, HST)


def test_ctrl_c_while_shrinking_keeps_the_violation(monkeypatch):
    def impatient(instance, still_fails, attempts):
        if attempts:
            raise KeyboardInterrupt

    monkeypatch.setattr(witnesses, "shrink", impatient)
    result = search(["lemma-12"], cases=30)
    assert result.ending == "interrupted"
    assert result.witnesses["lemma-12"].row.verdict == "violated"


def test_no_claim_is_an_error():
    with pytest.raises(InputError, match="needs at least one"):
        search([], cases=1)


@pytest.mark.parametrize("setting", settings_for(CLAIMS.values()), ids=str)
def test_mutants_keep_their_bounds_and_their_comparators_are_feasible(setting):
    rng = Random(0)
    case = first = case_of(rng, new_instance(rng, setting))
    for step in range(60):
        case = mutated(rng, case)
        assert 1 <= len(case.instance.requests) <= MOST_REQUESTS
        assert (len(case.instance.servers) > 1) == setting.several_servers
        if step < 3:
            assert price(case.instance, case.schedule(case.instance)).total >= 0
    assert case.instance != first.instance


def test_an_unknown_reading_is_bad_input_and_no_fault_of_ours():
    with pytest.raises(InputError, match="reading"):
        search(["lemma-8"], "mended", cases=2)


@pytest.mark.parametrize("id", ["lemma-12-descent", "lemma-20-descent"])
def test_a_backlog_that_falls_due_reaches_charges_beneath_a_root(id):
    setting, reached = Setting("relapse", id == "lemma-20-descent"), 0
    for seed in range(12):
        case = Case(new_instance(Random(seed), setting), "homebound", 0)
        reached += claim_named(id)(case.evidence("memoryless")).verdict == "holds"
    assert reached >= 3


def test_it_finds_that_lemma_13_is_false_against_the_optimum(monkeypatch):
    monkeypatch.setattr(hunt, "_SHRINK_ATTEMPTS", 0)
    found = search("lemma-13", cases=1000).witnesses["lemma-13"]
    result = audit(found.instance, claims=["lemma-13"], seconds=60)
    assert result.verdict == "violated" and result.evidence.comparator.optimal


@pytest.mark.parametrize("most", [1, 3])
def test_no_case_has_more_requests_than_asked(most, invented, monkeypatch):
    def few(evidence):
        yield Comparison("requests ≤ the most", len(evidence.given.requests), most)

    without_runs(monkeypatch)
    assert search(invented(few), cases=80, max_requests=most).verdict == "not-found"
