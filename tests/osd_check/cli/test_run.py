import json
import os
import subprocess

import pytest

from osd import read_trace, run, trace_of
from osd.contracts import ContractError
from osd.formats.schedule_json import read_schedule
from tests.support import EXAMPLES, OSD, stored_example

TURNAROUND = EXAMPLES / "turnaround.json"


def one_line(name="a", length=4):
    request = {"id": name, "at": name, "time": 0.1, "penalty": {"rate": 1}}
    return json.dumps(
        {
            "format": "osd-instance/1",
            "tree": [["root", name, length]],
            "servers": ["root"],
            "requests": [request],
        }
    )


def test_the_summary_has_a_row_for_each_phase_and_the_cost(osd_command):
    code, out, err = osd_command("run", TURNAROUND)
    assert (code, err) == (0, "")
    rows = [line.split() for line in out.splitlines()]
    assert ["0", "2", "heavy", "heavy", "r1", "5", "heavy"] in rows
    assert ["total", "11"] in rows


def test_the_json_reads_back_as_the_trace_and_as_the_schedule(osd_command):
    result = run(stored_example("server-inside"), "repaired")
    out = osd_command("run", EXAMPLES / "server-inside.json", "--reading=repaired", "--json").out
    assert read_trace(out) == trace_of(result)
    assert tuple(read_schedule(out)) == result.schedule


def test_the_detail_of_a_phase(osd_command):
    phase = osd_command("run", EXAMPLES / "forwarding-star.json", "--json").json["phases"][0]
    major = {"edge": "p0", "direction": "up", "length": "4"}
    assert (phase["theta"], phase["major_edge"], phase["key_edges"]) == ("5", major, [major])
    first = phase["forwarding"][0]
    assert (first["until"], first["critical"]) == (["4", "1"], ["p1", "p2", "p3", "p4"])
    assert [e["edge"] for e in first["H"]] == first["critical"]
    assert [move["to"] for move in phase["moves"]] == ["root", "p1", "p2", "p3", "p4", "root"]


def test_rounding_gives_a_notice_and_both_costs(osd_command):
    result = osd_command("run", "-", "--json", stdin=one_line(length=5))
    assert "rounded down" in result.err
    assert result.json["phases"][0]["time"] == "41/10"
    assert result.json["cost"]["service"] == "4"
    assert result.json["cost_on_given_lengths"]["service"] == "5"


def test_a_name_cannot_steer_the_terminal(osd_command):
    out = osd_command("run", "-", stdin=one_line("\x1b[2Jx\ny")).out
    assert "\x1b" not in out
    assert r"\x1b[2Jx\ny" in out


def test_serve_answers_each_line_before_the_next_is_sent():
    with subprocess.Popen([*OSD, "serve"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        answers = []
        for line in (one_line().encode(), b"{", b"\xff\xfe\xfd", one_line("é").encode()):
            server.stdin.write(line + b"\n")
            server.stdin.flush()
            answers.append(json.loads(server.stdout.readline()))
    assert server.returncode == 0
    assert ["error" in answer for answer in answers] == [False, True, True, False]
    assert answers[3]["served_at"] == {"é": "41/10"}


@pytest.mark.parametrize("arguments", [["nonsense"], ["run"], ["run", "no-such-file.json"]])
def test_bad_usage_exits_2(osd_command, arguments):
    code, out, err = osd_command(*arguments)
    assert (code, out) == (2, "")
    assert "Traceback" not in err


@pytest.mark.parametrize(
    "arguments",
    [
        *([name, TURNAROUND] for name in ("opt", "audit", "report", "verify", "compare")),
        ["prove"],
        ["search", "lemma-9"],
        ["diff"],
    ],
)
def test_a_time_limit_is_a_number(osd_command, arguments):
    code, _, err = osd_command(*arguments, "--seconds", "nan")
    assert code == 2
    assert "nan is not a number of seconds" in err


@pytest.mark.parametrize("error", [ContractError("w(e) > ℓ(e)"), KeyError("x")])
def test_a_fault_of_our_own_exits_4(osd_command, monkeypatch, error):
    def broken(*arguments, **options):
        raise error

    monkeypatch.setattr("osd_check.cli.run.run", broken)
    code, _, err = osd_command("run", TURNAROUND)
    assert code == 4
    assert "a fault of osd-reference" in err


def python(code, **environment):
    command = [OSD[0], "-c", code]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("level", "checked"), [("off", ""), ("", "1"), ("on", "1"), ("slow", "12")]
)
def test_the_tiers_of_contracts(level, checked):
    code = (
        "from osd.contracts import *\n"
        "say = lambda n: print(n, end='') is None\n"
        "require(lambda: say(1))(slow_ensure(lambda: say(2))(lambda: 0))()"
    )
    assert python(code, OSD_CONTRACTS=level).stdout == checked


def test_an_unknown_tier_is_refused():
    result = python("from osd_check.cli import main; main(['serve'])", OSD_CONTRACTS="0")
    assert result.returncode == 2
    assert "OSD_CONTRACTS: must be off, on or slow" in result.stderr


@pytest.mark.parametrize("arguments", [["run", str(TURNAROUND)], ["--help"]])
def test_heavy_libraries_load_only_when_needed(arguments):
    code = (
        "import atexit, sys\n"
        "atexit.register(lambda: print(*sys.modules))\n"
        f"from osd_check.cli import main; main({arguments})"
    )
    loaded = set(python(code).stdout.split())
    assert "osd.algorithm" in loaded
    assert not loaded & {"sympy", "hypothesis", "z3", "highspy", "networkx", "dask", "numpy"}


def test_the_model_does_not_import_the_checkers():
    code = (
        "import importlib, pkgutil, sys, osd\n"
        "for m in pkgutil.walk_packages(osd.__path__, 'osd.'): importlib.import_module(m.name)\n"
        "print('osd_check' in sys.modules)"
    )
    assert python(code).stdout == "False\n"


@pytest.mark.parametrize("command", [["run", "-", "--json"], ["serve", "--detail"]])
def test_the_literal_flag_gives_the_same_trace_without_the_lazy_counters(
    osd_command, monkeypatch, command
):
    line = (EXAMPLES / "no-reset.json").read_text().replace("\n", "")
    fast = osd_command(*command, "--reading", "memoryless", stdin=line)
    monkeypatch.setattr("osd.lazy.Backlog.__init__", None)
    assert osd_command(*command, "--reading", "memoryless", "--literal", stdin=line) == fast
    assert fast.json["served_at"] == {"r0": "5", "r1": "8"}
