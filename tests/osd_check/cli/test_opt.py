import json
import signal
import subprocess
import time

import psutil
import pytest

from osd import price, rational, write_instance
from osd.formats.schedule_json import read_schedule
from tests.benchmarks.optimum_reach import PENALTIES, case
from tests.benchmarks.workloads import stream
from tests.support import EXAMPLES, OSD, stored_example


def test_the_output_is_a_schedule_with_its_cost(osd_command):
    result = osd_command("opt", EXAMPLES / "jumps-and-caps.json", "--json")
    cost = price(stored_example("jumps-and-caps"), read_schedule(result.out))
    assert (result.code, result.json["proven"]) == (0, True)
    parts = {"service": cost.service, "delay": cost.delay, "total": cost.total}
    assert result.json["cost"] == {name: str(value) for name, value in parts.items()}
    assert result.json["lower"] == result.json["upper"] == str(cost.total)


def test_out_of_budget_gives_both_bounds_and_exit_3(osd_command):
    text = write_instance(case(40, (4, 4), PENALTIES["linear"], 8, seed=0))
    result = osd_command("opt", "-", "--steps", 500, "--json", stdin=text)
    assert (result.code, result.json["proven"]) == (3, False)
    assert 0 < rational(result.json["lower"]) < rational(result.json["upper"])
    result = osd_command("opt", "-", "--seconds", 0, stdin=text)
    assert result.code == 3
    assert "lower bound" in result.out
    assert "This is the optimum" not in result.out


def test_a_rounded_tree_is_priced_on_both_lengths(osd_command):
    instance = {
        "format": "osd-instance/1",
        "tree": [["root", "a", 3], ["root", "b", 5]],
        "servers": ["a"],
        "requests": [{"id": "r", "at": "b", "time": 0, "penalty": {"rate": 1}}],
    }
    result = osd_command("opt", "-", "--json", stdin=json.dumps(instance))
    assert result.json["cost"]["total"] == "6"
    assert result.json["cost_on_given_lengths"]["total"] == "8"
    assert "rounded down" in result.err
    assert "as given: 8" in osd_command("opt", "-", stdin=json.dumps(instance)).out


def test_a_method_that_does_not_fit_is_bad_usage(osd_command):
    result = osd_command("opt", EXAMPLES / "jumps-and-caps.json", "--method", "flow")
    assert result.code == 2
    assert "deadline 0" in result.err


def eventually(condition):
    for _ in range(1200):
        if result := condition():
            return result
        time.sleep(0.05)
    pytest.fail("it never happened")


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_ends_the_solver_too_and_leaves_the_bounds(number, tmp_path):
    instance = stream(70, fan_outs=(4, 4))
    (file := tmp_path / "i.json").write_text(write_instance(instance))
    command = [*OSD, "opt", file, "--method", "solver", "--json"]
    with psutil.Popen(command, stdout=subprocess.PIPE, text=True) as osd:
        (solver,) = eventually(osd.children)
        eventually(lambda: solver.num_threads() > 1)
        osd.send_signal(number)
        output, _ = osd.communicate()
    eventually(lambda: is_gone(solver))
    if number != signal.SIGKILL:
        upper = price(instance, read_schedule(output)).total
        assert (osd.returncode, json.loads(output)["upper"]) == (130, str(upper))
