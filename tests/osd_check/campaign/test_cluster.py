"""Against a real Dask scheduler and two workers on loopback."""

import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from osd import InputError
from osd_check.campaign import Outcome, Runner, cluster
from tests.osd_check.campaign.toy import Count, counting, expected
from tests.support import ROOT

distributed = pytest.importorskip("distributed")

# `dask scheduler` would open an HTTP port on every interface, even with no dashboard.
SCHEDULER = """
import asyncio, distributed
async def serve():
    async with distributed.Scheduler(
        host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0"
    ) as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(serve())
"""
WORKER = """
import asyncio, distributed, sys
async def serve():
    async with distributed.Worker(
        sys.argv[1], host="127.0.0.1", nthreads=1, dashboard=False, dashboard_address="127.0.0.1:0"
    ) as worker:
        print(worker.address, flush=True)
        await worker.finished()
asyncio.run(serve())
"""


class Cluster:
    def __init__(self, stack, folder):
        self.stack, self.folder = stack, folder
        self.scheduler = self.start(SCHEDULER)
        self.address = self.scheduler.stdout.readline().strip()
        assert self.address.startswith("tcp://127.0.0.1:")
        self.workers = [self.start(WORKER, self.address) for _ in range(2)]
        assert all(worker.stdout.readline() for worker in self.workers)

    def start(self, code, *arguments):
        process = subprocess.Popen(
            [sys.executable, "-c", code, *arguments],
            env={**os.environ, "PYTHONPATH": str(ROOT), "TMPDIR": str(self.folder)},
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process


def test_a_cluster_gives_the_local_result_and_outlives_a_worker(tmp_path, osd_command, capsys):
    """One test, because a cluster is slow to start and each step leaves less of it."""
    with ExitStack() as stack:
        dask = Cluster(stack, tmp_path)
        runner = Runner(scheduler=dask.address, resume=tmp_path / "c.json")

        search = ["search", "lemma-8", "--json", "--output", tmp_path / "w.json", "--cases", 8]
        there, here = osd_command(*search, "--scheduler", dask.address), osd_command(*search)
        assert (there.code, there.out) == (0, here.out)

        with pytest.raises(InputError, match="case: is bad"):
            runner.run(counting(10, Count(0, "refuse")))
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(cluster, "version", lambda name: "0.0.0")
            with pytest.raises(InputError, match=r"a worker has osd-reference .*, not 0\.0\.0"):
                runner.run(counting(10))

        outcome = runner.run(counting(400, Count(200, "die_once", tmp_path)))
        assert outcome == Outcome(expected(400), 400, "complete")
        workers = {worker.pid: worker for worker in dask.workers}
        assert outcome.tally.pids == set(workers)
        assert workers[int((tmp_path / "died").read_text())].wait() == -9

        def kill_the_scheduler(tally):
            if len(tally.cases) >= 500 and dask.scheduler.poll() is None:
                dask.scheduler.kill()
                dask.scheduler.wait()
                time.sleep(0.1)
            return False

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(cluster, "CONNECT_SECONDS", 3)
            lost = runner.run(counting(10**6, stop=kill_the_scheduler))
        assert lost.ending == "worker-lost"
        assert "the connection to the scheduler is lost" in capsys.readouterr().err
    rest = Runner(resume=runner.resume).run(counting(1000, Count(499, "refuse")))
    assert rest.tally == expected(1000)


def test_an_unreachable_scheduler_is_one_line(osd_command, monkeypatch, tmp_path):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    monkeypatch.chdir(tmp_path)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        result = osd_command("search", "lemma-9", "--scheduler", address)
    assert result.code == 2
    assert result.err.startswith(f"error: --scheduler: no Dask scheduler answers at '{address}'")
    assert result.err.count("\n") == 1


def test_without_dask_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r'pip install "\.\[cluster\]"'):
        Runner(scheduler="unused").run(counting(10))
