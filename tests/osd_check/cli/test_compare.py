import shlex
import sys

import pytest

from tests.support import EXAMPLES

STAR, TWO = EXAMPLES / "forwarding-star.json", EXAMPLES / "server-inside.json"
EAGER = """
import json, sys, fractions
for line in sys.stdin:
    rs = sorted(json.loads(line)["requests"], key=lambda r: fractions.Fraction(r["time"]))
    stops = [(0, rs[-1]["at"])] * ("peek" in sys.argv) + [(r["time"], r["at"]) for r in rs]
    print(json.dumps({"moves": [{"time": t, "server": 0, "to": v} for t, v in stops]}), flush=True)
"""


@pytest.fixture
def eager(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "eager.py").write_text(EAGER)
    return "--", sys.executable, "eager.py"


def test_files_get_a_table_each_and_a_page(osd_command, eager, tmp_path):
    result = osd_command("compare", STAR, TWO, "--jobs", 1, "-o", "page.html", *eager)
    assert (result.code, result.out.startswith("holds: on 2 instances")) == (0, True)
    rows = [line.split() for line in result.out.splitlines()]
    assert ["ball-growing", "70", "0", "70", "~3.18"] in rows
    assert ["optimum", "10"] in rows
    assert "<svg" in (tmp_path / "page.html").read_text()


def test_without_a_program_there_is_no_verdict(osd_command):
    result = osd_command("compare", "-", "--json", stdin=TWO.read_text())
    (row,) = result.json["instances"]
    assert (result.code, result.json["verdict"]) == (0, None)
    assert row["optimum"] == {"proven": True, "lower": "10", "upper": "10"}
    assert [*row["costs"]] == ["paper", "repaired", "memoryless"]


def test_the_result_does_not_depend_on_the_jobs(osd_command, eager, tmp_path):
    flags = (
        "--cases 6 --servers 1 --requests 3 --penalties linear --worst --tries 20 --json --save w"
    )
    one, two = (osd_command("compare", *flags.split(), "--jobs", n, *eager).json for n in (1, 2))
    assert one == two
    assert {row["instances"] for row in one["algorithms"]} == {6}
    again = osd_command("compare", "w/worst.json", "--json", *eager).json["instances"][0]
    assert again["ratio_bounds"] == one["worst"]["ratio_bounds"]


def test_a_witness_is_saved_and_replays(osd_command, eager):
    result = osd_command("compare", "--jobs", 1, "--json", *eager, "peek")
    assert (result.code, result.json["cause"]) == (1, "not-online")
    assert len(result.json["instance"]["requests"]) == 1
    again = osd_command(*shlex.split(result.json["replay"])[1:])
    assert (again.code, again.out.startswith("violated (not-online)")) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--"], "a command must follow"),
        ([STAR, "--", "./absent"], "cannot run"),
        ([STAR, "--cases", 3], "excludes FILE"),
        (["--start", "a"], "needs FILE"),
        (["--worst"], "needs the name"),
        (["--tries", 3], "needs --worst"),
        ([TWO, "--worst", "ball-growing"], "needs one server"),
    ],
)
def test_bad_usage(osd_command, eager, arguments, words):
    result = osd_command("compare", *arguments)
    assert (result.code, result.out) == (2, "")
    assert words in result.err


def test_the_page_does_not_replace_an_instance(osd_command, tmp_path):
    file = tmp_path / "mine.json"
    file.write_text(TWO.read_text())
    assert osd_command("compare", file, "-o", file).code == 2
    assert file.read_text() == TWO.read_text()
