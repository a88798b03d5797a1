import json
import os
import subprocess

from osd_check.prove import cuts, smt, table
from osd_check.prove.check import KINDS
from tests.support import OSD, ROOT


def in_a_process(*arguments):
    environment = {**os.environ, "OSD_CONTRACTS": "off"}
    command = [*OSD, "prove", "--json", *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, env=environment, check=True)
    return json.loads(result.stdout)["checks"]


def test_every_check_holds_and_every_twin_is_refuted():
    rows = in_a_process("--jobs", 1)
    assert {(row["verdict"], row["twin"]["verdict"]) for row in rows} == {("holds", "violated")}
    assert {row["kind"] for row in rows} == {*KINDS}
    assert len({row["id"] for row in rows}) == len(table.checks())
    page = (ROOT / "docs/audit/proofs.md").read_text()
    assert [row["id"] for row in rows if f"`{row['id']}`" not in page] == []


def test_two_jobs_and_a_checkpoint_change_nothing(osd_command, tmp_path):
    options = "lemma-6-subsets", "--resume", tmp_path / "checkpoint"
    parallel = in_a_process(*options, "--jobs", 2)
    assert osd_command("prove", "lemma-6-subsets", "--json").json["checks"] == parallel
    assert json.loads(options[-1].read_text())["parts"]["lemma-6-subsets"]["cases"] == 1000
    assert osd_command("prove", *options, "--json").json["checks"] == parallel


def test_a_row_says_its_kind_and_names_a_slip(osd_command):
    result = osd_command("prove", "lemma-6-split")
    assert result.code == 0
    assert result.out.startswith("holds    lemma-6-split (smt)")
    assert "false as the paper prints it: the twin of lemma-6-split" in result.out


def test_without_z3_its_checks_are_unknown(osd_command, monkeypatch):
    monkeypatch.setattr(smt, "find_spec", lambda name: None)
    result = osd_command("prove", "smt", "--json")
    assert result.code == 3
    assert {row["verdict"] for row in result.json["checks"]} == {"unknown"}
    assert 'pip install ".[smt]"' in result.json["checks"][0]["evidence"]


def test_a_time_out_is_unknown(osd_command):
    result = osd_command("prove", "--seconds", 0, "--json")
    assert result.code == 3
    assert {row["verdict"] for row in result.json["checks"]} == {"unknown"}


def test_a_violation_is_exit_1(osd_command, monkeypatch):
    monkeypatch.setattr(cuts, "key_edges", lambda subtree: (subtree.root,))
    assert osd_command("prove", "key-edges", "--jobs", 1).code == 1


def test_a_twin_that_survives_is_our_fault(osd_command, monkeypatch):
    check = table.checks()[0]
    monkeypatch.setattr(table, "checks", lambda: [check._replace(twin=check.statement)])
    result = osd_command("prove")
    assert result.code == 4
    assert "NOT REFUTED" in result.out


def test_ctrl_c_keeps_the_rows_so_far(osd_command, monkeypatch):
    def interrupt(subtree):
        raise KeyboardInterrupt

    monkeypatch.setattr(cuts, "key_edges", interrupt)
    result = osd_command(
        "prove", "geometric-sum", "key-edges", "lemma-6-subsets", "--jobs", 1, "--json"
    )
    assert result.code == 130
    assert [row["verdict"] for row in result.json["checks"]] == ["holds", "unknown"]


def test_an_unknown_check_is_bad_usage(osd_command):
    result = osd_command("prove", "lemma-99")
    assert result.code == 2
    assert "unknown check 'lemma-99'" in result.err
