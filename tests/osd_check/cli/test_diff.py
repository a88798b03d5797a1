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
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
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


def test_a_program_that_ends_after_one_reply_gets_a_hint(osd_command):
    script = f"head -n 1 | {shlex.join(WRONG)} twin"
    flags = ["--json", "--jobs=1", "--shrink-time=0.001"]
    report = osd_command("diff", *SMALL, *flags, "--", "sh", "-c", script).json
    assert (report["cause"], report["ending"]) == ("crash", "not-repeatable")
    assert "stop after one" in report["hints"][0]


@pytest.mark.parametrize(
    "flag", ["--penalties=steep", "--tolerance=2", "--tolerance=x", "--timeout=nan", "--cases=0"]
)
def test_a_bad_flag_is_named(osd_command, flag):
    result = osd_command("diff", flag, "--", "cat")
    assert result.code == 2 and flag.split("=")[0].lstrip("-") in result.err


def blocks(page):
    """Each `sh` block of a page that is followed by its output, as a `text` block."""
    return re.findall(r"```sh\n([^`]*)```\n\n```text\n(.*?)```", page, re.DOTALL)


@pytest.mark.skipif(not shutil.which("node"), reason="node is not installed")
def test_the_tutorial_runs_as_it_is_written():
    Path("examples").symlink_to(ROOT / "examples")
    steps = blocks((ROOT / "docs" / "validating.md").read_text())
    assert len(steps) == 3
    for script, expected in steps:
        patient = script.replace("osd diff", "osd diff --shrink-time 600")
        out = subprocess.run(["sh", "-c", patient], stdout=subprocess.PIPE, text=True).stdout
        assert doctest.OutputChecker().check_output(expected, out, doctest.ELLIPSIS), out
