import json
import os
import pickle

import psutil
import pytest

from osd import InputError
from osd_check.campaign import Outcome, Runner, runner
from tests.osd_check.campaign.toy import Count, WithChild, counting, expected


@pytest.fixture(autouse=True)
def no_process_is_left():
    before = psutil.Process().children(recursive=True)
    yield
    assert set(psutil.Process().children(recursive=True)) <= set(before)


@pytest.mark.parametrize("jobs", [1, 3])
def test_batches_are_merged_in_order_though_the_first_ends_last(jobs):
    outcome = Runner(jobs).run(counting(95, Count(0, "dawdle")))
    assert outcome == Outcome(expected(95), 95, "complete")
    assert (os.getpid() in outcome.tally.pids) == (jobs == 1)


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_early_stop_counts_nothing_and_raises_nothing_from_later_batches(jobs):
    campaign = counting(10**12, Count(30, "refuse"), stop=lambda tally: 25 in tally.cases)
    assert Runner(jobs).run(campaign) == Outcome(expected(30), 30, "stopped")


def test_by_default_only_long_work_starts_processes(monkeypatch):
    monkeypatch.setattr(runner, "cores", lambda: 2)
    monkeypatch.setattr(runner, "_ALONE_SECONDS", 600)
    assert Runner(None).run(counting(50)).tally.pids == {os.getpid()}
    monkeypatch.setattr(runner, "_ALONE_SECONDS", 0)
    tally = Runner(None).run(counting(50)).tally
    assert tally == expected(50)
    assert tally.pids > {os.getpid()}


def test_no_cases_are_complete_at_once():
    assert Runner(2).run(counting(0)) == Outcome(expected(0), 0, "complete")


def test_the_time_limit_ends_workers_in_the_middle_of_a_batch():
    outcome = Runner(2).run(counting(100, Count(0, "hang")), seconds=0.3)
    assert outcome == Outcome(expected(0), 0, "out-of-time")


@pytest.mark.parametrize("jobs", [1, 2])
def test_work_keeps_one_child_for_each_process_and_gets_to_end_it(jobs, tmp_path):
    campaign = counting(100, WithChild(50, "hang", tmp_path), stop=lambda t: 49 in t.cases)
    assert Runner(jobs).run(campaign).ending == "stopped"
    children = [int(path.name) for path in tmp_path.iterdir()]
    assert 1 <= len(children) <= jobs
    assert not any(map(psutil.pid_exists, children))


def test_what_work_prints_does_not_get_among_the_tallies(capfd):
    assert Runner(2).run(counting(10, Count(0, "chatter"))).tally == expected(10)
    assert capfd.readouterr() == ("", "stray output\n")


@pytest.mark.parametrize(
    ("mishap", "kind", "text"),
    [("refuse", InputError, "case: is bad"), ("divide", RuntimeError, "ZeroDivisionError")],
)
def test_an_error_in_a_worker_is_raised_here(mishap, kind, text):
    with pytest.raises(kind, match=text):
        Runner(2).run(counting(10, Count(5, mishap)))


def test_a_dead_worker_is_reported_and_the_campaign_resumes(tmp_path, capsys):
    resuming = Runner(2, resume=tmp_path / "c.json")
    lost = resuming.run(counting(100, Count(42, "die")))
    assert lost == Outcome(expected(40), 40, "worker-lost")
    assert "a worker was killed by signal 9 in cases 40 to 49" in capsys.readouterr().err
    assert resuming.run(counting(100, Count(0, "die"))).tally == expected(100)


def test_ctrl_c_keeps_the_whole_batches_and_resuming_does_not_repeat_them(tmp_path):
    resuming = Runner(resume=tmp_path / "c.json")
    first = resuming.run(counting(100, Count(37, "press_ctrl_c")))
    assert first == Outcome(expected(30), 30, "interrupted")
    assert resuming.run(counting(100, Count(29, "refuse"))).tally == expected(100)


def test_a_campaign_can_be_extended_but_not_cut(tmp_path):
    resuming = Runner(resume=tmp_path / "c.json")
    assert resuming.run(counting(25)).tally == expected(25)
    assert resuming.run(counting(47, Count(19, "refuse"))).tally == expected(47)
    with pytest.raises(InputError, match="already has 40 cases"):
        resuming.run(counting(30))


def test_parts_share_a_checkpoint(tmp_path):
    resuming = Runner(resume=tmp_path / "c.json")
    for work in (Count(), Count(0, "refuse")):
        for part, cases in [("a", 20), ("b", 30)]:
            assert resuming.run(counting(cases, work, part=part)).tally == expected(cases)


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        ({"parameters": {"seed": 1}}, "its seed is 0, not 1"),
        ({"parameters": {}}, "its seed is 0, not None"),
        ({"parameters": {"seed": 0, "claim": "x"}}, "its claim is None, not 'x'"),
        ({"batch_size": 5}, "its batch size is 10, not 5"),
    ],
)
def test_the_checkpoint_of_another_campaign_is_refused_and_kept(fields, text, tmp_path):
    resuming = Runner(resume=tmp_path / "c.json")
    resuming.run(counting(20))
    before = resuming.resume.read_bytes()
    with pytest.raises(InputError, match=f"c.json: is the checkpoint of another campaign: {text}"):
        resuming.run(counting(20, **fields))
    assert resuming.resume.read_bytes() == before


@pytest.mark.parametrize("field", ["version", "code"])
def test_the_results_of_other_code_are_shown_and_kept_but_do_not_count(field, tmp_path, capsys):
    path = tmp_path / "c.json"
    for kept in ("c.json.1", "c.json.2"):
        Runner(resume=path).run(counting(20))
        file = json.loads(path.read_text())
        file["parameters"][field] = "other"
        file["parts"][""]["tally"]["total"] = "777"
        path.write_text(old := json.dumps(file))
        assert Runner(resume=path).run(counting(20)).tally == expected(20)
        assert (tmp_path / kept).read_text() == old
        assert "777" in capsys.readouterr().err


def test_an_interrupt_while_a_checkpoint_is_confirmed_leaves_it_as_it_is(tmp_path):
    def interrupted(_):
        raise KeyboardInterrupt

    resuming = Runner(resume=tmp_path / "c.json")
    resuming.run(counting(20))
    before = resuming.resume.read_bytes()
    outcome = resuming.run(counting(30, outdated=interrupted))
    assert (outcome.cases, outcome.ending) == (0, "interrupted")
    assert resuming.resume.read_bytes() == before


def with_part(file, **fields):
    return json.dumps({**file, "parts": {"": {**file["parts"][""], **fields}}}).encode()


@pytest.mark.parametrize(
    "damage",
    [
        lambda file: b"notes of mine",
        lambda file: pickle.dumps(file),
        lambda file: json.dumps(file).encode()[:-9],
        lambda file: json.dumps({**file, "format": "osd-checkpoint/2"}).encode(),
        lambda file: with_part(file, cases=-10),
        lambda file: with_part(file, cases=7),
        lambda file: with_part(file, tally={"total": "x"}),
    ],
)
def test_any_other_file_is_refused_and_kept(damage, tmp_path):
    path = tmp_path / "c.json"
    Runner(resume=path).run(counting(20))
    path.write_bytes(damaged := damage(json.loads(path.read_text())))
    with pytest.raises(InputError, match=r"c\.json"):
        Runner(resume=path).run(counting(20))
    assert path.read_bytes() == damaged


def test_a_checkpoint_that_cannot_be_written_fails_before_any_work(tmp_path):
    with pytest.raises((OSError, InputError), match="missing"):
        Runner(resume=tmp_path / "missing" / "c.json").run(counting(20, Count(0, "divide")))
