"""Ordinary mistakes, and what all commands do alike."""

import json
import os
import subprocess

import pytest

from osd.text import some
from tests.support import EXAMPLES, OSD

FILE = EXAMPLES / "turnaround.json"
TRACE = EXAMPLES / "turnaround.paper.trace.json"
REJECTED = ["verify", FILE, TRACE, "--reading=repaired"]


@pytest.mark.parametrize(
    ("arguments", "code"),
    [(REJECTED, 1), (["run", "absent"], 2), (["run", "--absent"], 2), (["serve"], 0)],
)
def test_a_closed_pipe_does_not_change_the_exit_code(arguments, code):
    reading, writing = os.pipe()
    os.close(reading)
    result = subprocess.run([*OSD, *arguments], input=b"{}\n", stdout=writing, stderr=writing)
    os.close(writing)
    assert result.returncode == code


@pytest.mark.parametrize(
    ("arguments", "closing", "code"), [(REJECTED, ">&-", 1), (["serve"], "<&-", 2)]
)
def test_a_closed_stream_is_no_fault_of_ours(arguments, closing, code):
    command = ["sh", "-c", f'"$@" {closing}', "sh", *OSD, *arguments]
    result = subprocess.run(command, capture_output=True)
    assert result.returncode == code and b"Traceback" not in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["verify", TRACE, FILE], "format: must be 'osd-instance/1', not 'osd-trace/1'"),
        (["verify", "-", "-"], "only one file may be -"),
        (["audit", "-", "--against", "-"], "only one file may be -"),
        (["run", "-", "--tree", "-"], "only one file may be -"),
        (["run", ""], "the name of a file is empty"),
        (["report", FILE, "--tolerance"], "--tolerance needs --trace"),
        (["report", FILE, "-o", "absent/phase.svg"], "Save as SVG"),
        (["diff", "--", "osd serve"], "an argument of its own"),
    ],
)
def test_the_message_names_the_cause(osd_command, arguments, message):
    result = osd_command(*arguments, stdin=FILE.read_text())
    assert result.code == 2 and message in result.out + result.err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"metric": {"norm": "l2"}}, "metric.norm: must be 'euclidean' or 'manhattan', not 'l2'"),
        ({"tree": [["a", "b", None]]}, "expected a number, got `null`"),
    ],
)
def test_a_wrong_value_is_told_what_is_expected(osd_command, change, message):
    text = json.dumps(json.loads(FILE.read_text()) | change)
    assert message in osd_command("run", "-", stdin=text).err


def test_serve_says_that_an_instance_takes_one_line(osd_command):
    assert osd_command("serve", stdin=FILE.read_text()).err.count("on one line") == 1


def test_a_report_does_not_replace_its_input(osd_command, tmp_path):
    file, link = tmp_path / "instance.json", tmp_path / "link"
    file.write_text(FILE.read_text())
    link.symlink_to(file)
    assert osd_command("report", file, "-o", link).code == 2
    assert file.read_text() == FILE.read_text()


def test_verify_has_the_default_tolerance_of_diff(osd_command):
    trace = json.loads(TRACE.read_text())
    trace["cost"]["total"] = "11.000000000001"
    for flags, code in (([], 1), (["--tolerance"], 0), (["--tolerance", "1e-15"], 1)):
        assert osd_command("verify", FILE, "-", *flags, stdin=json.dumps(trace)).code == code


@pytest.mark.parametrize("command", ["search", "diff", "vectors", "report"])
def test_output_is_spelled_alike(osd_command, command):
    assert "-o, --output" in osd_command(command, "--help").out


def test_json_output_names_its_format(osd_command):
    assert osd_command("example", "--json").json["format"] == "osd-examples/1"
    assert osd_command("diff", "--json", "--", "no-such-program").json["format"] == "osd-diff/1"


def test_an_undecided_solver_does_not_speak_of_the_optimum(osd_command):
    pytest.importorskip("highspy")
    result = osd_command("opt", FILE, "--method=solver", "--seconds=0")
    assert result.code == 3 and "The lower bound rests on" in result.out


def test_a_long_list_is_cut():
    assert (some("abc", 2), some("abcd", 2)) == ("a, b, c", "a, b and 2 more")
