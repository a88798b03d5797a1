import json
import re

import pytest

from osd import write_instance
from osd.examples import example
from osd_check.claims import CLAIMS
from tests.support import EXAMPLES

TURNAROUND = EXAMPLES / "turnaround.json"
METRIC = {
    "format": "osd-instance/1",
    "metric": {"points": {"a": [0, 0], "b": [3, 0], "c": [3, 9]}, "norm": "manhattan"},
    "servers": ["a"],
    "requests": [
        {"id": "r0", "at": "b", "time": 0, "penalty": {"rate": 1}},
        {"id": "r1", "at": "c", "time": 1, "penalty": {"deadline": 2}},
    ],
}


def claims(result):
    return {row["id"]: row for row in result.json["claims"]}


def test_json_has_a_row_for_each_claim_and_the_place_of_a_violation(osd_command):
    result = osd_command("audit", TURNAROUND, "--json")
    assert (result.code, result.json["verdict"]) == (1, "violated")
    assert list(claims(result)) == list(CLAIMS)
    assert result.json["comparator"]["optimal"]
    row = claims(result)["lemma-12"]
    assert (row["verdict"], row["left"], row["right"], row["phase"]) == ("violated", "4", "0", 1)
    assert row["edges"] == [{"edge": "heavy", "direction": "up", "length": "4"}]


@pytest.mark.parametrize(("reading", "code"), [("paper", 1), ("repaired", 0)])
def test_the_table_of_one_claim(osd_command, reading, code):
    burst = EXAMPLES / "burst-8.json"
    result = osd_command("audit", burst, "--reading", reading, "--claim", "lemma-9")
    assert result.code == code
    assert ("phase 0; at home (upward)" in result.out) == (reading == "paper")
    assert "lemma-8" not in result.out
    assert "OPT" not in result.out


def test_a_schedule_that_was_only_found_is_named_as_such(osd_command):
    text = write_instance(example("star-burst", n=6, rounds=3))
    result = osd_command("audit", "-", "--claim", "theorem-2", "--seconds", 0, stdin=text)
    assert result.code == 3
    assert "a good schedule, not proven optimal" in result.out
    assert "unknown: 1" in result.out


@pytest.mark.parametrize("maker", ["opt", "run"])
def test_against_a_given_schedule_on_a_metric(osd_command, tmp_path, maker):
    schedule = tmp_path / "schedule.json"
    schedule.write_text(osd_command(maker, "-", "--json", stdin=json.dumps(METRIC)).out)
    result = osd_command("audit", "-", "--against", schedule, "--json", stdin=json.dumps(METRIC))
    assert result.json["comparator"]["source"] == "given"
    assert claims(result)["theorem-2"]["verdict"] == "holds"
    assert "not proven optimal" in claims(result)["theorem-2"]["note"]
    assert claims(result)["theorem-2"]["partial"]


def test_an_infeasible_schedule_is_bad_input_even_if_no_claim_needs_it(osd_command, tmp_path):
    schedule = tmp_path / "idle.json"
    schedule.write_text('{"moves": []}')
    result = osd_command("audit", TURNAROUND, "--against", schedule, "--claim", "lemma-9")
    assert (result.code, result.out) == (2, "")
    assert "idle.json: request 'r0': is never served" in result.err


def test_an_instance_with_no_requests(osd_command):
    result = osd_command("audit", "-", "--json", stdin=json.dumps({**METRIC, "requests": []}))
    assert result.code == 0
    assert claims(result)["lemma-12"]["verdict"] == "not-applicable"


def test_an_unknown_claim_is_bad_input(osd_command):
    result = osd_command("audit", TURNAROUND, "--claim", "lemma-27")
    assert result.code == 2
    assert "unknown claim 'lemma-27'" in result.err


def test_the_verdict_comes_first_and_only_violations_have_rows(osd_command):
    burst = "audit", EXAMPLES / "burst-8.json", "--seconds", 0.2
    out = osd_command(*burst).out
    assert out.startswith("violated: lemma-9 (on record)\n")
    assert "lemma-9: false as printed, see docs/audit/findings.md#lemma-9" in out
    assert len(out.splitlines()) < 20 and "lemma-16" not in out
    assert not re.search(r"[0-9/]{13}", out)
    assert all(f"\n{id} " in osd_command(*burst, "--all").out for id in ("lemma-5", "lemma-16"))


def test_ignore_known_excuses_the_exit_code_of_what_is_on_record_and_no_more(
    osd_command, monkeypatch
):
    result = osd_command("audit", TURNAROUND, "--ignore-known", "--json")
    assert (result.code, result.json["verdict"]) == (0, "violated")
    assert claims(result)["lemma-12"]["finding"]["kind"] == "false as printed"

    monkeypatch.setattr("osd_check.claims.service.service_factor", lambda h, reading: 0)
    result = osd_command("audit", TURNAROUND, "--ignore-known", "--reading", "repaired")
    assert result.code == 1
    assert "(1 not on record)" in result.out.splitlines()[0]
    assert re.search(r"---\nlemma-10 +violated \(NEW\)", result.out)
