"""Batches on processes of this machine.

The standard library's pools cannot end a worker in the middle of a batch, as Ctrl-C must.
"""

import os
import pickle
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from subprocess import PIPE, Popen, TimeoutExpired
from typing import Generic

from osd_check.campaign.campaign import T, Work, WorkerLostError

_GRACE_SECONDS = 5


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class _Worker(Generic[T]):
    def __init__(self, work: bytes) -> None:
        self._unsent = work
        # In a session of its own, a worker does not get the terminal's Ctrl-C.
        self.process = Popen(
            [sys.executable, "-P", "-m", "osd_check.campaign.worker"],
            stdin=PIPE,
            stdout=PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,
        )

    def tally(self, batch: range) -> T:
        requests, replies = self.process.stdin, self.process.stdout
        assert requests and replies
        with suppress(BrokenPipeError):
            requests.write(self._unsent + b"\n" + pickle.dumps(batch))
            requests.flush()
        self._unsent = b""
        try:
            reply: T | Exception = pickle.load(replies)
        except (EOFError, pickle.UnpicklingError):
            code = self.process.wait()
            how = f"was killed by signal {-code}" if code < 0 else f"ended with exit code {code}"
            raise WorkerLostError(f"a worker {how} in cases {batch[0]} to {batch[-1]}") from None
        if isinstance(reply, Exception):
            raise reply
        return reply


class LocalPool(Generic[T]):
    """Up to `jobs` workers, each with a thread here that waits for it."""

    def __init__(self, work: Work[T], jobs: int) -> None:
        self._work, self._jobs = pickle.dumps(work), jobs
        self._workers: list[_Worker[T]] = []
        self._idle: SimpleQueue[_Worker[T]] = SimpleQueue()
        self._threads = ThreadPoolExecutor(jobs)

    def width(self) -> int:
        return self._jobs

    def submit(self, batch: range) -> Future[T]:
        if len(self._workers) < self._jobs:
            self._workers.append(_Worker(self._work))
            self._idle.put(self._workers[-1])
        return self._threads.submit(self._tally, batch)

    def _tally(self, batch: range) -> T:
        worker = self._idle.get()
        try:
            return worker.tally(batch)
        finally:
            self._idle.put(worker)

    def wait(self, future: Future[T], seconds: float) -> T | None:
        with suppress(TimeoutError):
            future.exception(seconds)
        return future.result() if future.done() else None

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        processes = [worker.process for worker in self._workers]
        for process in processes:
            process.terminate()
        for process in processes:
            with suppress(TimeoutExpired):
                process.wait(_GRACE_SECONDS)
            process.kill()
        self._threads.shutdown()
        for process in processes:
            with suppress(BrokenPipeError), process:
                pass  # Leaving closes its pipes and waits for it.
