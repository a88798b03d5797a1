"""Against a real Dask scheduler and two workers on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import psutil
import pytest

from osd import InputError
from osd_check.campaign import Outcome, Runner, cluster
from tests.osd_check.campaign.toy import Count, counting, expected
from tests.osd_check.cli.test_opt import eventually
from tests.support import ROOT

distributed = pytest.importorskip("distributed")

HTTP_ON_LOOPBACK = "--no-dashboard --dashboard-address 127.0.0.1:0"
_connections = getattr(psutil.Process, "net_connections", None) or psutil.Process.connections


class Cluster:
    """Started by the commands of the manual."""

    def __init__(self, stack, folder):
        self.stack, self.folder = stack, folder
        self.scheduler = self.start("scheduler", "--port=0", f"--scheduler-file={folder}/s.json")
        self.address = eventually(self.published)
        assert self.address.startswith("tcp://127.0.0.1:")
        worker = "worker", self.address, "--nthreads=1", "--no-nanny"
        self.workers = [self.start(*worker) for _ in range(2)]
        with distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)

    def published(self):
        with suppress(OSError, ValueError):
            return json.loads((self.folder / "s.json").read_text())["address"]

    def listening(self):
        processes = [psutil.Process(process.pid) for process in (self.scheduler, *self.workers)]
        sockets = [s for process in processes for s in _connections(process)]
        return {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN}

    def start(self, *arguments):
        arguments = *arguments, "--host=127.0.0.1", *HTTP_ON_LOOPBACK.split()
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments],
            env={
                **os.environ,
                "PYTHONPATH": os.pathsep.join([str(ROOT), *sys.path]),
                "TMPDIR": str(self.folder),
            },
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process


def test_a_cluster_gives_the_local_result_and_outlives_a_worker(tmp_path, osd_command, capsys):
    """One test, because a cluster is slow to start and each step leaves less of it."""
    with ExitStack() as stack:
        dask = Cluster(stack, tmp_path)
        runner = Runner(scheduler=dask.address, resume=tmp_path / "c.json")
        assert dask.listening() == {"127.0.0.1"}

        search = ["search", "lemma-8", "--json", "--output", tmp_path / "w.json", "--cases", 8]
        there, here = osd_command(*search, "--scheduler", dask.address), osd_command(*search)
        assert (there.code, there.out) == (0, here.out)

        with pytest.raises(InputError, match="case: is bad"):
            runner.run(counting(10, Count(0, "refuse")))
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(cluster, "version", lambda name: "0.0.0")
            with pytest.raises(InputError, match=r"a worker has osd-reference .*, not 0\.0\.0"):
                runner.run(counting(10))

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(distributed, "__version__", "1999.1")
            with pytest.raises(InputError, match=r"the scheduler has Dask .* this command 1999\.1"):
                runner.run(counting(10))

        with distributed.Client(dask.address, set_as_default=False) as client:
            module = f"import sys; sys.modules[{cluster.__name__!r}]"
            client.run_on_scheduler(exec, f"{module} = None", {})
            with pytest.raises(InputError, match="need osd-reference installed"):
                runner.run(counting(10))
            client.run_on_scheduler(exec, module.replace("; ", "; del "), {})

        for seconds, lost, ending in (2, 60, "out-of-time"), (None, 0, "worker-lost"):
            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(cluster, "NOTICE_SECONDS", 0.5)
                patch.setattr(cluster, "LOST_SECONDS", lost)
                patch.setattr(cluster, "_CLOSE_SECONDS", 0.1)
                submit = cluster.ClusterPool.submit

                def freeze_and_submit(pool, batch, submit=submit):
                    dask.scheduler.send_signal(signal.SIGSTOP)
                    return submit(pool, batch)

                patch.setattr(cluster.ClusterPool, "submit", freeze_and_submit)
                frozen = Runner(scheduler=dask.address).run(counting(100), seconds=seconds)
            dask.scheduler.send_signal(signal.SIGCONT)
            assert frozen.ending == ending
        assert "the scheduler does not answer; waiting" in capsys.readouterr().err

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
