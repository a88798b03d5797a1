import doctest
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from osd import read_instance, read_trace
from osd_check.conformance import verify
from osd_check.generators import Shape
from tests.support import OSD, ROOT

SERVE = shlex.join([*OSD, "serve"])
WRONG = [sys.executable, "-m", "tests.osd_check.wrong"]
SMALL = ["--edges=5", "--requests=3", "--timeout=60"]


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    monkeypatch.setenv("OSD_CONTRACTS", "off")
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def test_the_reference_passes_within_the_limits_and_is_started_once(osd_command):
    limits = ["--stars", "--servers=1", "--penalties=deadline,jump", "--cases=20", "--jobs=1"]
    script = f"echo >>starts; tee sent | {SERVE} --reading repaired"
    result = osd_command("diff", *SMALL, *limits, "--reading=repaired", "--", "sh", "-c", script)
    assert result.code == 0
    assert result.out.startswith("holds: 20 of 20 cases passed under `repaired`")
    reached, missed = result.out.split("not reached:")
    assert "phase-in-jump" in reached and "server-inside-edge" in missed
    assert "more than 1 server, 3 requests" in missed and "linear, piecewise, bounded" in missed
    assert Path("starts").read_text() == "\n"
    sent = [read_instance(line) for line in Path("sent").read_text().splitlines()]
    assert len(sent) == 20
    assert all(map(Shape(1, 5, 3, penalties=("deadline", "jump")).admits, sent))


def test_a_failure_is_saved_with_both_traces_and_replays(osd_command):
    folder, awkward = Path("-it's $(here)"), "a b'; touch oops #"
    command = ["sh", "-c", f"exec {shlex.join(WRONG)} only-nearest-server-moves", awkward]
    result = osd_command("diff", *SMALL, "--jobs=1", "--json", f"--output={folder}", "--", *command)
    assert (result.code, result.json["verdict"]) == (1, "violated")
    assert any("--servers 1" in hint for hint in result.json["hints"])

    instance = read_instance((folder / "instance.json").read_text())
    assert (len(instance.requests), len(instance.servers)) == (1, 2)
    for name, verdict in (("expected", "holds"), ("actual", "violated")):
        trace = read_trace((folder / f"{name}.trace.json").read_text())
        assert verify(instance, trace).verdict == verdict

    assert shlex.split(result.json["replay"])[-len(command) :] == command
    again = subprocess.run(["sh", folder.absolute() / "replay.sh"], capture_output=True, cwd="/")
    assert again.returncode == 1 and result.json["message"] in again.stdout.decode()
    assert list(Path().iterdir()) == [folder]
    mended = osd_command("diff", "--timeout=60", f"--replay={folder}/instance.json", *WRONG, "twin")
    assert (mended.code, mended.out.split(":")[0]) == (0, "holds")


def test_a_failure_that_cannot_be_saved_is_still_told(osd_command):
    Path("file").touch()
    result = osd_command("diff", "--output=file/folder", "--shrink-time=0.001", "--", "false")
    assert result.code == 1 and "crash" in result.out and "not saved" in result.err


def test_jobs_and_resuming_do_not_change_the_result():
    def diff(*flags):
        arguments = ["diff", "--json", *SMALL, *flags, "--", *WRONG, "twin"]
        return json.loads(subprocess.run([*OSD, *arguments], stdout=subprocess.PIPE).stdout)

    assert diff("--jobs=1", "--cases=50", "--resume=saved")["passed"] == 50
    assert diff("--jobs=1", "--cases=110", "--resume=saved") == diff("--jobs=2", "--cases=110")


def test_a_resumed_verdict_is_about_the_program_as_it_is_now(osd_command):
    def resumed(script):
        Path("loaded.sh").write_text(script)
        flags = ["--json", "--jobs=1", "--cases=50", "--resume=saved", "--shrink-time=0.001"]
        result = osd_command("diff", *SMALL, *flags, "--", "sh", "-c", ". ./loaded.sh")
        return result.json["verdict"], "starts again" in result.err

    assert resumed(f"exec {shlex.join(WRONG)} twin") == ("holds", False)
    assert resumed(f"exec {shlex.join(WRONG)} twin paper") == ("holds", False)
    passed = Path("saved").read_text()
    assert resumed("exit 1") == ("violated", True)
    assert Path("saved.1").read_text() == passed
    assert resumed(f"exec {shlex.join(WRONG)} twin") == ("holds", True)
    assert resumed(f"exec {shlex.join(WRONG)} unserved-pay-nothing") == ("violated", True)


@pytest.mark.parametrize(
    ("name", "arguments", "shown"),
    [
        ("diff-holds", "diff --cases=1 --timeout=60 -- osd serve", ["passed 50"]),
        ("diff-violated", "diff -- python serves_nothing.py", ["failed 1", '"rate":"32"']),
        ("search", "search lemma-12 --seed=1 --cases=1", ["lemma-12: cases", "osd-instance/1"]),
    ],
)
def test_a_checkpoint_of_the_first_release_is_shown_and_kept(osd_command, name, arguments, shown):
    stored = ROOT / "tests" / "data" / "released" / f"{name}.checkpoint.json"
    shutil.copy(stored, "saved")
    command, *rest = arguments.split()
    result = osd_command(command, "--resume=saved", "--jobs=1", *rest)
    assert result.code in (0, 1, 3) and all(text in result.err for text in shown)
    assert Path("saved.1").read_bytes() == stored.read_bytes()


def instance_line(time, penalty, name="r"):
    request = {"id": name, "at": "b", "time": time, "penalty": penalty}
    tree = [["root", "a", 1], ["root", "b", 1]]
    fields = {"format": "osd-instance/1", "tree": tree, "servers": ["a"], "requests": [request]}
    return json.dumps(fields) + "\n"


@pytest.mark.parametrize("penalty", [{"rate": "1"}, {"deadline": "0.1"}])
def test_a_replay_excuses_no_request_that_is_never_served(osd_command, penalty):
    Path("instance").write_text(instance_line("0.1", penalty, "r\nholds: forged"))
    cost = {"service": 0, "delay": 0, "total": 0}
    trace = {"format": "osd-trace/1", "reading": "paper", "phases": [], "cost": cost}
    Path("reply").write_text(json.dumps(trace | {"served_at": {"r\nholds: forged": None}}) + "\n")
    result = osd_command("diff", "--tolerance=0.1", "--replay=instance", "--", "cat", "reply")
    assert result.code == 1 and "\nholds" not in result.out


def test_own_instances_are_tried_and_a_failure_is_shrunk(osd_command):
    lines = instance_line(0, {"rate": 1}) + "\n" + instance_line("7.5", {"points": [[3, "0.5"]]})
    Path("lines").write_text(lines)
    Path("page").write_text(json.dumps(json.loads(instance_line(1, {"deadline": 2})), indent=1))
    flags = ["--json", "--timeout=60", "--jobs=1", "--instances=lines", "--instances=page"]
    Path("list").write_text(f"[{instance_line(0.7, {})},{instance_line(1, {'rate': 0.1})}]")
    assert osd_command("diff", *flags, "--instances=list", *WRONG, "twin").json["passed"] == 5
    failed = osd_command("diff", *flags, *WRONG, "unserved-pay-nothing").json
    assert (failed["rule"], failed["cases"]) == ("cost", 2)
    assert failed["instance"]["requests"][0]["time"] == "0"
    Path("lines").write_text(lines + "{}")
    refused = osd_command("diff", *flags, "cat")
    assert refused.code == 2 and "lines: line 4" in refused.err


def test_keeping_going_saves_a_failure_for_each_rule(osd_command):
    flags = ["--json", "--jobs=1", "--cases=20", "--keep-going", "--shrink-time=0.001", "-o", "out"]
    report = osd_command("diff", "--timeout=60", *flags, *WRONG, "key-edges-are-leaves").json
    failures = [report, *report["further_failures"]]
    assert report["cases"] == 20 and len({f["rule"] for f in failures}) == len(failures) > 1
    for failure in failures:
        assert (
            json.loads(Path(failure["saved"], "instance.json").read_text()) == failure["instance"]
        )


def test_a_program_that_ends_after_one_reply_gets_a_hint(osd_command):
    script = f"head -n 1 | {shlex.join(WRONG)} twin"
    flags = ["--json", "--jobs=1", "--shrink-time=0.001"]
    report = osd_command("diff", *SMALL, *flags, "--", "sh", "-c", script).json
    assert (report["cause"], report["ending"]) == ("crash", "not-repeatable")
    assert "stop after one" in report["hints"][0]


@pytest.mark.parametrize(
    "flag",
    [
        "--tick=-1",
        "--tidy=x",
        "--penalties=steep",
        "--tolerance=2",
        "--tolerance=x",
        "--timeout=nan",
        "--cases=0",
    ],
)
def test_a_bad_flag_is_named(osd_command, flag):
    result = osd_command("diff", flag, "--", "cat")
    assert result.code == 2 and flag.split("=")[0].lstrip("-") in result.err


def blocks(page):
    """Each `sh` block of a page that is followed by its output, as a `text` block."""
    return re.findall(r"```sh\n([^`]*)```\n\n```text\n(.*?)```", page, re.DOTALL)


@pytest.mark.skipif(not shutil.which("node"), reason="node is not installed")
def test_the_tutorial_runs_as_it_is_written():
    Path("docs").symlink_to(ROOT / "docs")
    steps = blocks((ROOT / "docs/guide/validating.md").read_text())
    assert len(steps) == 3
    for script, expected in steps:
        patient = script.replace("osd diff", "osd diff --shrink-time 600")
        out = subprocess.run(["sh", "-c", patient], stdout=subprocess.PIPE, text=True).stdout
        assert doctest.OutputChecker().check_output(expected, out, doctest.ELLIPSIS), out
