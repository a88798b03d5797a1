"""`osd search` as a process, with contracts off for speed."""

import json
import os
import shlex
import signal
import subprocess
import time

import psutil
import pytest

from osd import read_instance
from osd_check.claims import CLAIMS
from tests.support import OSD

FAST = {**os.environ, "OSD_CONTRACTS": "off"}


def searched(folder, *arguments):
    command = [*OSD, "search", *map(str, arguments)]
    return subprocess.run(command, cwd=folder, env=FAST, capture_output=True, text=True)


@pytest.mark.parametrize(("claim", "requests"), [("lemma-9", 4), ("lemma-12", 2), ("lemma-16", 3)])
def test_default_flags_find_a_small_witness_that_a_plain_audit_confirms(
    claim, requests, tmp_path, osd_command
):
    result = searched(tmp_path, claim)
    file = tmp_path / f"{claim}-counterexample.json"
    assert result.returncode == 1
    assert f"confirm: osd audit {file.name} --reading paper --claim {claim}\n" in result.stdout
    assert list(tmp_path.iterdir()) == [file]
    assert len(read_instance(file.read_text()).requests) <= requests
    rows = osd_command("audit", file, "--json").json["claims"]
    assert {row["id"]: row["verdict"] for row in rows}[claim] == "violated"


def test_the_sweep_applies_every_claim_and_each_witness_is_confirmed(
    tmp_path, osd_command, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    options = ["--reading", "repaired", "--cases", 400, "--jobs", 1, "--output", "-my finds"]
    result = searched(tmp_path, "all", *options, "--json")
    rows = json.loads(result.stdout)["claims"]
    assert result.returncode == 1
    assert [row["id"] for row in rows if row["applied"]] == list(CLAIMS)
    assert not any(row["new_violations"] for row in rows)
    for row in rows:
        assert bool(row["known_violations"]) == bool(row["witness"]) == row["slack"].startswith("-")
        if row["witness"]:
            assert osd_command(*shlex.split(row["witness"]["command"])[1:]).code == 1


def test_with_nothing_found_it_gives_the_counts_and_claims_no_proof(osd_command, tmp_path):
    result = osd_command("search", "lemma-8", "--cases", 7, "--output", tmp_path / "w.json")
    assert result.code == 0
    assert "cases tried: 7\ncases in which lemma-8 applied: 7, with comparisons: 7" in result.out
    assert "holds" not in result.out
    assert not list(tmp_path.iterdir())


def test_out_of_time_is_undecided(osd_command, tmp_path):
    result = osd_command("search", "lemma-8", "--seconds", 0, "--json", "--output", tmp_path / "w")
    assert result.code == 3
    assert [result.json[x] for x in ("verdict", "ending", "cases")] == ["unknown", "out-of-time", 0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["lemma-99"], "unknown claim 'lemma-99'"),
        (["lemma-9", "--cases", "0"], "--cases"),
        (["lemma-9", "--jobs", "0"], "--jobs"),
        (["lemma-9", "--jobs", "2", "--scheduler", "unused"], "not both"),
        (["lemma-9", "--output", "missing/w.json"], "missing is not a directory"),
        (["lemma-9", "--output", "."], "is a directory"),
        (["lemma-9", "--output", "-"], "--json prints"),
        (["lemma-9", "--resume", "-"], "regular file"),
        (["all", "--output", "notes.txt"], "is not a directory"),
        (["lemma-9", "--resume", "notes.txt"], "notes.txt: not a checkpoint"),
        (["lemma-9", "--resume", "w.json", "--output", "w.json"], "is the checkpoint too"),
    ],
)
def test_bad_usage_is_refused_before_any_work(
    arguments, message, osd_command, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    result = osd_command("search", *arguments)
    assert (result.code, result.out) == (2, "")
    assert message in result.err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def saved_cases(checkpoint):
    return json.loads(checkpoint.read_text())["parts"][""]["cases"] if checkpoint.exists() else 0


def test_ctrl_c_prints_the_findings_leaves_no_process_and_resuming_changes_nothing(tmp_path):
    hunt = ["lemma-12", "--ignore-known", "--json"]
    with subprocess.Popen(
        [*OSD, "search", *hunt, "--cases", "100000", "--jobs", "2", "--resume", "c.json"],
        cwd=tmp_path,
        env=FAST,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        while not saved_cases(tmp_path / "c.json") and process.poll() is None:
            time.sleep(0.05)
        workers = psutil.Process(process.pid).children()
        os.killpg(process.pid, signal.SIGINT)
        out, err = process.communicate()
    so_far = json.loads(out)
    assert (process.returncode, so_far["ending"]) == (130, "interrupted")
    assert so_far["cases"] == saved_cases(tmp_path / "c.json")
    assert so_far["claims"][0]["known_violations"] > 0
    assert "Traceback" not in err
    assert [worker.is_running() for worker in workers] == [False, False]

    hunt += ["--cases", so_far["cases"] + 50]
    resumed = searched(tmp_path, *hunt, "--resume", "c.json")
    assert (resumed.returncode, resumed.stdout) == (
        0,
        searched(tmp_path, *hunt, "--jobs", 1).stdout,
    )
    refused = searched(tmp_path, *hunt, "--resume", "c.json", "--seed", 1)
    assert refused.returncode == 2
    assert "its seed is 0, not 1" in refused.stderr
