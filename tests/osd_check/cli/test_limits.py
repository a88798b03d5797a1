"""`--seconds` and `--steps`: what they cut short is never called settled."""

import os
import sys

import pytest

from osd_check.claims.evidence import SECONDS
from tests.support import EXAMPLES, OSD, ROOT

BURST = EXAMPLES / "burst-8.json"
SMALL = ["--json", "--jobs=1", "--edges=5", "--requests=3", "--timeout=60"]
WRONG = [sys.executable, "-m", "tests.osd_check.wrong"]
NONE_LEFT = pytest.mark.parametrize("limit", ["--seconds=0", "--steps=0"])


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)


@NONE_LEFT
def test_no_command_calls_an_optimum_proven_that_it_had_no_budget_for(osd_command, limit):
    trace = osd_command("run", BURST, "--json").out
    checked = osd_command("verify", BURST, "-", "--schedule", limit, "--json", stdin=trace)
    compared = osd_command("compare", BURST, limit, "--jobs=1", "--json")
    audited = osd_command("audit", BURST, "--claim=theorem-2", limit, "--json")
    assert osd_command("opt", BURST, limit).code == 3
    assert checked.json["optimum"]["proven"] is False
    assert compared.json["instances"][0]["optimum"]["proven"] is False
    assert audited.json["comparator"]["optimal"] is False
    assert "a good schedule not proven optimal" in osd_command("report", BURST, limit).out


@pytest.mark.parametrize("command", ["audit", "report"])
def test_the_default_time_is_that_of_the_function(osd_command, command):
    assert f"[default: {SECONDS:g};" in " ".join(osd_command(command, "--help").out.split())


@pytest.mark.parametrize(("seconds", "code", "verdict"), [(0, 3, "unknown"), (600, 0, "holds")])
def test_diff_holds_only_if_all_cases_are_tried_in_time(osd_command, seconds, code, verdict):
    result = osd_command("diff", *SMALL, "--cases=5", "--seconds", seconds, "--", *OSD, "serve")
    assert (result.code, result.json["verdict"]) == (code, verdict)
    assert ("the time ran out before all cases were tried" in result.json["hints"]) == bool(code)


def test_diff_leaves_a_wrong_trace_undecided_without_steps(osd_command):
    flags = [*SMALL, "--cases=20", "--steps=0"]
    result = osd_command("diff", *flags, "--", *WRONG, "key-edges-are-leaves")
    assert (result.code, result.json["verdict"]) == (3, "unknown")
    assert result.json["undecided"] > 0
