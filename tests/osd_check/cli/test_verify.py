import json
from dataclasses import replace

import pytest

from osd import Rational
from osd_check.compare import costs
from osd_check.conformance.verification import BUDGET
from tests.support import EXAMPLES, ROOT

DATA = ROOT / "tests" / "data" / "verify"
FILE = EXAMPLES / "server-inside.json"
TRACE = EXAMPLES / "server-inside.paper.trace.json"
BURST = EXAMPLES / "burst-8.json", EXAMPLES / "burst-8.repaired.trace.json"


def moves(*rows):
    return json.dumps({"moves": [{"time": t, "server": i, "to": to} for t, i, to in rows]})


def test_a_legal_trace(osd_command):
    result = osd_command("verify", FILE, TRACE, "--canonical")
    assert (result.code, result.out) == (
        0,
        "holds: the trace is the run with the canonical choices\n",
    )


def test_the_reading_is_the_traces_by_default(osd_command):
    assert osd_command("verify", *BURST, "--json").json["reading"] == "repaired"
    assert osd_command("verify", *BURST, "--reading", "paper").code == 1


def test_a_rejection(osd_command):
    text = TRACE.read_text().replace('"service": "10"', '"service": 10.000000001')
    result = osd_command("verify", FILE, "-", "--json", stdin=text)
    found = [result.json[name] for name in ("verdict", "phase", "rule", "allowed")]
    assert (result.code, found) == (1, ["violated", 1, "service", "one of [10]"])
    assert osd_command("verify", FILE, "-", "--tolerance", "1e-9", stdin=text).code == 0
    for flag, words in {"--budget": "0 steps", "--steps": "0 steps", "--seconds": "time"}.items():
        result = osd_command("verify", FILE, "-", flag, "0", "--json", stdin=text)
        assert (result.code, result.json["verdict"]) == (3, "unknown")
        assert result.json["message"].endswith(f"used up its {words}")


def test_the_help_has_the_default_budget(osd_command):
    assert str(BUDGET) in osd_command("verify", "--help").out


def test_a_name_cannot_steer_the_terminal(osd_command):
    text = TRACE.read_text().replace('"b"]', '"\\u001b[2J"]')
    result = osd_command("verify", FILE, "-", stdin=text)
    assert "\\x1b[2J" in result.out
    assert "\x1b" not in result.out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([FILE], "format"),
        ([EXAMPLES / "absent.json"], "absent.json"),
        ([TRACE, "--tolerance", "some"], "tolerance"),
        ([TRACE, "--schedule"], "missing field `moves`"),
        ([TRACE, "--schedule", "--canonical"], "--canonical excludes --schedule"),
        ([TRACE, "--steps", "-1"], "--steps"),
    ],
)
def test_bad_input(osd_command, arguments, words):
    result = osd_command("verify", FILE, *arguments)
    assert (result.code, result.out) == (2, "")
    assert words in result.err


def test_a_schedule_is_priced_and_compared(osd_command):
    text = moves((2, 1, "b"), (3, 1, "c"))
    result = osd_command("verify", FILE, "-", "--schedule", "--json", stdin=text)
    assert result.code == 0
    assert result.json["cost"] == {"service": "13", "delay": "2", "total": "15"}
    assert result.json["optimum"] == {"proven": True, "lower": "10", "upper": "10"}
    assert result.json["ratio"] == "3/2"
    assert "ratio    3/2" in osd_command("verify", FILE, "-", "--schedule", stdin=text).out


def test_without_a_proven_optimum_the_ratio_has_bounds(osd_command):
    trace = osd_command("run", BURST[0], "--json").out
    result = osd_command(
        "verify", BURST[0], "-", "--schedule", "--seconds", 0, "--json", stdin=trace
    )
    assert (result.code, result.json["ratio"], result.json["optimum"]["proven"]) == (0, None, False)
    assert result.json["ratio_bounds"]["lower"] != result.json["ratio_bounds"]["upper"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (moves((5, 1, "b"), (5, 1, "c")), "after its deadline"),
        (moves((2, 1, "b")), "never served"),
        (moves((2, 1, "b"), (1, 1, "c")), "back in time"),
        (moves((2, 7, "b")), "no server 7"),
    ],
)
def test_an_infeasible_schedule(osd_command, text, words):
    result = osd_command("verify", FILE, "-", "--schedule", "--json", stdin=text)
    assert (result.code, result.json["verdict"]) == (1, "violated")
    assert words in result.json["message"]


@pytest.mark.parametrize(
    ("name", "flags", "words"),
    [
        ("early", ["--tolerance"], "too early"),
        ("other-server", [], "rule moves"),
        ("other-tree", ["--canonical"], "not the tree of its seed"),
    ],
)
def test_illegal_traces_that_look_legal(osd_command, name, flags, words):
    result = osd_command("verify", DATA / f"{name}.json", DATA / f"{name}.trace.json", *flags)
    assert (result.code, words in result.out) == (1, True)


def test_a_schedule_takes_a_tolerance(osd_command):
    arguments = DATA / "float-move.json", DATA / "float-move.schedule.json", "--schedule"
    assert osd_command("verify", *arguments).code == 1
    assert osd_command("verify", *arguments, "--tolerance").code == 0


def test_another_number_of_servers_is_said_first(osd_command):
    trace = osd_command("run", BURST[0], "--json").out
    result = osd_command("verify", FILE, "-", stdin=trace)
    assert "the trace has 1 server and the instance 2" in result.out


@pytest.mark.parametrize("mark", ["\n", "\r", "\u2028", "\x85"])
def test_a_name_cannot_forge_a_line(osd_command, mark):
    text = TRACE.read_text().replace('"b"]', json.dumps(f"b{mark}holds: forged") + "]")
    lines = osd_command("verify", FILE, "-", stdin=text).out.splitlines()
    assert [line.split()[0] for line in lines] == ["violated", "rule", "allowed:"]


def test_a_schedule_below_our_lower_bound_is_our_fault(osd_command, monkeypatch):
    real = costs.optimum
    monkeypatch.setattr(
        costs, "optimum", lambda *a, **k: replace(real(*a, **k), lower=Rational(16))
    )
    result = osd_command("verify", FILE, "-", "--schedule", stdin=moves((2, 1, "b"), (3, 1, "c")))
    assert (result.code, result.out) == (4, "")
