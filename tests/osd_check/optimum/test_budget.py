"""What comes back when time, steps or memory run out, or the extra is missing."""

from dataclasses import replace

import pytest

from osd import InputError, Instance, Penalty, Request, price, write_instance
from osd.examples import example, offline_schedule
from osd_check.optimum import good_schedule, optimum, solve
from osd_check.optimum.problem import Found
from osd_check.optimum.solver import highs
from osd_check.system import budget
from tests.benchmarks.optimum_reach import PENALTIES, case
from tests.benchmarks.workloads import stream

AT_ONCE = Penalty(deadline=0)
TEN = case(10, (4, 4), PENALTIES["linear"], 2, seed=0)
FORTY = case(40, (4, 4), PENALTIES["linear"], 8, seed=0)


def assert_undecided(best, instance):
    assert best.lower < best.cost.total
    assert not best.proven
    assert best.cost == price(instance, best.schedule)


def test_more_steps_raise_the_lower_bound_to_the_optimum():
    exact = optimum(TEN).cost.total
    results = [optimum(TEN, method="search", steps=steps) for steps in (0, 30, 300, 10**6)]
    assert 0 == results[0].lower < results[1].lower < results[2].lower < results[3].lower == exact
    assert all(best.cost.total >= exact for best in results)


def test_steps_give_the_same_result_with_and_without_the_extra(monkeypatch):
    with_it = optimum(FORTY, steps=2000, seconds=None)
    monkeypatch.setattr(solve, "solver_installed", lambda: False)
    assert optimum(FORTY, steps=2000, seconds=None) == with_it


@pytest.mark.parametrize("method", ["auto", "search", "flow", "solver"])
@pytest.mark.parametrize("short_of", ["time", "steps", "memory"])
def test_each_method_gives_bounds_when_it_runs_short(method, short_of, monkeypatch):
    requests = [Request(r.id, r.at, r.time, AT_ONCE) for r in FORTY.requests]
    instance = Instance(FORTY.space, FORTY.servers * 2, requests)
    if short_of == "memory":
        monkeypatch.setattr(budget, "MEMORY_BYTES", 5000)
    limits = {"time": {"seconds": 0}, "steps": {"steps": 10}, "memory": {}}[short_of]
    assert_undecided(optimum(instance, method=method, **limits), instance)


@pytest.mark.parametrize(
    ("ending", "seconds"), [("time.sleep(99)", 1.5), ("os.kill(os.getpid(), 9)", 60)]
)
def test_the_last_whole_report_counts_if_the_solver_overruns_or_dies(
    ending, seconds, monkeypatch, tmp_path, capsys
):
    script = tmp_path / "solver.py"
    script.write_text(f"import os, time\ninput()\nos.write(1, b'[3.0]\\n[7.0]\\n[99')\n{ending}")
    monkeypatch.setattr(highs, "__file__", str(script))
    monkeypatch.setattr(highs, "_SMALL", 0)
    instance = Instance(TEN.space, TEN.servers, [replace(r, penalty=AT_ONCE) for r in TEN.requests])
    best = optimum(instance, method="solver", seconds=seconds)
    assert_undecided(best, instance)
    assert best.lower == 7
    died = "the solver's process was killed by signal 9; what it had found by then is kept"
    assert (died in capsys.readouterr().err) == (seconds == 60)


def test_a_false_bound_is_our_fault(monkeypatch, osd_command):
    monkeypatch.setattr(solve, "by_search", lambda problem, upper, _: [Found(upper + 1)])
    result = osd_command("opt", "-", "--method", "search", stdin=write_instance(TEN))
    assert (result.code, result.out) == (4, "")
    assert "but our lower bound on the optimum is" in result.err


def test_an_infeasible_schedule_of_ours_is_not_blamed_on_the_input(monkeypatch, osd_command):
    monkeypatch.setattr(solve, "by_search", lambda problem, upper, _: [Found(upper, [])])
    assert osd_command("opt", "-", "--method", "search", stdin=write_instance(TEN)).code == 4


def test_auto_turns_to_the_solver_and_works_without_it(monkeypatch):
    monkeypatch.setattr(solve, "_FIRST_STEPS", 10)
    with_it = optimum(TEN)
    monkeypatch.setattr(solve, "solver_installed", lambda: False)
    without = optimum(TEN)
    assert (with_it.method, without.method) == ("solver", "search")
    assert with_it.lower == without.lower == without.cost.total
    with pytest.raises(InputError, match=r'pip install "\.\[solver\]"'):
        optimum(TEN, method="solver")


@pytest.mark.parametrize("bad", [{"method": "best"}, {"seconds": float("nan")}, {"steps": -1}])
def test_bad_arguments_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        optimum(TEN, **bad)


def test_a_good_schedule_batches_a_long_stream():
    instance = stream(1000, servers=3)
    assert len({move.time for move in good_schedule(instance)}) < 100


@pytest.mark.parametrize("name", ["figure-1", "figure-2", "figure-3", "burst", "star-burst"])
def test_a_good_schedule_is_near_the_offline_schedule_of_each_family(name):
    instance = example(name)
    offline = price(instance, offline_schedule(name)).total
    assert price(instance, good_schedule(instance)).total <= offline * 3 / 2
