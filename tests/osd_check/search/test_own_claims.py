"""A user's own claims, from a file and from Python."""

import json
import shlex
import sys
import threading

import pytest

from osd import InputError
from osd.examples import example
from osd_check.campaign import Runner
from osd_check.claims import Comparison, audit
from osd_check.claims.claim import claim
from osd_check.search import search
from tests.osd_check.search.test_command import searched
from tests.support import EXAMPLES

TURNAROUND = EXAMPLES / "turnaround.json"
HEAD = "from osd_check.claims import Comparison\nfrom osd_check.claims.claim import claim\n"


def source(id="mine", body="yield Comparison('requests ≤ 2', len(evidence.given.requests), 2)"):
    return f"{HEAD}\n@claim({id!r})\ndef check_{len(id)}(evidence):\n    {body}\n"


@pytest.fixture
def lemma(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", [*sys.path])

    def write(text, name="my lemma.py"):
        (tmp_path / name).write_text(text)
        return name

    return write


def at_most(most):
    @claim("few requests")
    def few(evidence):
        yield Comparison("requests ≤ the most", len(evidence.given.requests), most)

    return few


def test_the_functions_take_claim_objects():
    rows = audit(example("turnaround"), claims=[at_most(1), "lemma-8"]).rows
    assert {id: row.verdict for id, row in rows.items()} == {
        "few requests": "violated",
        "lemma-8": "holds",
    }
    assert len(search(at_most(1), cases=9).witnesses["few requests"].instance.requests) == 2


@pytest.mark.parametrize(
    ("claims", "message"),
    [([at_most(1), at_most(2)], "two claims have the id"), ([len], "needs the decorator")],
)
def test_what_is_no_list_of_claims_is_refused(claims, message):
    with pytest.raises(InputError, match=message):
        audit(example("turnaround"), claims=claims)


def test_a_closure_reaches_the_workers():
    alone, spread = (search(at_most(99), cases=12, runner=Runner(jobs)) for jobs in (1, 2))
    assert alone == spread and spread.verdict == "not-found"


def test_a_claim_that_cannot_travel_says_so():
    with pytest.raises(InputError, match="cannot be sent to a worker"):
        search(at_most(threading.Lock()), cases=1, runner=Runner(2))


def test_a_checkpoint_is_about_the_claim_as_it_was(tmp_path):
    runner = Runner(resume=tmp_path / "checkpoint")
    assert search(at_most(99), cases=3, runner=runner) == search(
        at_most(99), cases=3, runner=runner
    )
    with pytest.raises(InputError, match="code of the claims"):
        search(at_most(0), cases=3, runner=runner)


def test_the_same_for_a_file_that_was_edited(lemma, osd_command):
    hunt = "search", "--load", lemma(source(body="yield Comparison('', 1, 2)")), "--cases", 3
    assert [osd_command(*hunt, "--resume", "c.json").code for _ in range(2)] == [0, 0]
    lemma(source(body="yield Comparison('', 3, 2)"))
    assert "code of the claims" in osd_command(*hunt, "--resume", "c.json").err


@pytest.mark.parametrize("id", ["../a/b c", "all", "fault", "lemma-8", "ℓ\n≤"])
def test_any_id_will_do_and_the_witness_is_confirmed(id, lemma, osd_command, tmp_path):
    result = osd_command("search", id, "--load", lemma(source(id)), "--cases", 9, "--json")
    witness = result.json["claims"][0]["witness"]
    assert (result.code, len(witness["instance"]["requests"])) == (1, 3)
    assert (tmp_path / witness["file"]).parent == tmp_path
    assert osd_command(*shlex.split(witness["command"])[1:]).code == 1


def test_several_jobs_sweep_a_file_that_imports_its_neighbour_and_prints(lemma, tmp_path):
    lemma("MOST = 2\n", "bounds.py")
    body = "print('noise'); yield Comparison('', len(evidence.given.requests), most())"
    cached = "import bounds, functools\n@functools.cache\ndef most(): return bounds.MOST + 0.5\n"
    file = lemma(cached + source("a/b", body) + source("a b!"))
    result = searched(tmp_path, "--load", file, "--cases", 9, "--jobs", 2, "--json")
    files = [row["witness"]["file"] for row in json.loads(result.stdout)["claims"]]
    assert files == ["counterexamples/a-b.json", "counterexamples/a-b_.json"]


def test_an_audit_adds_the_loaded_claims_and_shows_their_rows(lemma, osd_command):
    result = osd_command("audit", TURNAROUND, "--load", lemma(source()), "--ignore-known")
    assert result.code == 0
    assert "requests ≤ 2" in result.out and "lemma-12" in result.out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 1", "my lemma.py: defines no claim"),
        ("def f(:", "my lemma.py: line 1: SyntaxError"),
        ("\nimport nothing_of_the_kind", "my lemma.py: line 2: ModuleNotFoundError"),
        ("raise SystemExit", "my lemma.py: line 1: SystemExit"),
        (HEAD + "@claim\ndef f(evidence): pass", "line 3: claim: needs an id"),
        (source(body="yield 1 / 0"), "my lemma.py: line 6: ZeroDivisionError"),
        (source(body="yield 1 < 2"), "must yield Comparison(what, left, right)"),
        (source(body="return True"), "but returned True"),
        (source(body="yield Comparison('', None, 1)"), "needs Comparison(text, number"),
        (source(body="yield Comparison('', 'a', 'a')"), "needs Comparison(text, number"),
        (source(body="yield Comparison('', 2, 1, 0, ['a'])"), "needs Comparison(text, number"),
        (source(body="yield Comparison('', float('nan'), 1)"), "needs Comparison(text, number"),
        (source() + source().replace("check_", "other_"), "two claims have the id 'mine'"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_mistake_in_the_file_is_bad_input_with_its_place(text, message, lemma, osd_command):
    result = osd_command("audit", TURNAROUND, "--load", lemma(text), "--claim", "mine")
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_a_claim_that_raises_ends_the_search_with_a_small_instance(lemma, osd_command):
    body = "yield Comparison('', 0, 1 // (len(evidence.given.requests) < 2))"
    result = osd_command("search", "--load", lemma(source(body=body)), "--cases", 9, "--json")
    assert (result.code, result.json["verdict"]) == (2, "unknown")
    assert "line 6: ZeroDivisionError" in result.json["fault"]["error"]
    assert len(result.json["fault"]["instance"]["requests"]) == 2


def test_a_missing_file_is_bad_input(lemma, osd_command):
    assert "gone.py: No such file" in osd_command("search", "--load", "gone.py").err
