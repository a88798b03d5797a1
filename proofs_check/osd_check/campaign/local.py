"""Batches on processes of this machine. Run as a script, this file is one of them."""

import os
import pickle
import signal
import sys
from base64 import b64decode, b64encode
from concurrent.futures import Future, ThreadPoolExecutor, wait
from queue import SimpleQueue
from time import monotonic
from typing import Generic

from osd import InputError
from osd.contracts import ContractError
from osd_check.campaign.campaign import T, Work, WorkerLostError, entered
from osd_check.system.child import GRACE_SECONDS, Child, ChildDiedError, Parent

_TIDYING_SECONDS = 5


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _line(value: object) -> bytes:
    return b64encode(pickle.dumps(value))


class LocalPool(Generic[T]):
    """Up to `jobs` workers, each with a thread here that waits for it."""

    def __init__(self, work: Work[T], jobs: int) -> None:
        self._work, self._jobs, self._open = _line(work), jobs, True
        self._workers: list[Child] = []
        self._idle: SimpleQueue[Child] = SimpleQueue()
        self._threads = ThreadPoolExecutor(jobs)

    def width(self) -> int:
        return self._jobs

    def submit(self, batch: range) -> Future[T]:
        if len(self._workers) < self._jobs:
            self._workers.append(worker := Child.of_ours("a worker", __file__, stderr=None))
            worker.send(self._work)
            self._idle.put(worker)
        return self._threads.submit(self._tally, batch)

    def _tally(self, batch: range) -> T:
        worker = self._idle.get()
        try:
            worker.send(_line(batch))
            while (line := worker.receive(GRACE_SECONDS)) is None:
                if not self._open:
                    raise WorkerLostError
        except ChildDiedError as error:
            raise WorkerLostError(f"{error} in cases {batch[0]} to {batch[-1]}") from None
        finally:
            self._idle.put(worker)
        reply: T | Exception = pickle.loads(b64decode(line))
        if isinstance(reply, Exception):
            raise reply
        return reply

    def wait(self, future: Future[T], seconds: float) -> T | None:
        return future.result() if wait([future], seconds).done else None

    def close(self) -> None:
        self._open = False
        for worker in self._workers:
            worker.hang_up()
        self._threads.shutdown(cancel_futures=True)
        until = monotonic() + _TIDYING_SECONDS
        for worker in self._workers:
            worker.end(until - monotonic())


def _serve(parent: Parent) -> None:
    try:
        work = pickle.loads(b64decode(parent.receive()))
        with entered(work):
            while True:
                parent.send(_line(work(pickle.loads(b64decode(parent.receive())))))
    except (InputError, ContractError, OSError) as error:
        parent.send(_line(error))
    except Exception as error:
        # Not every exception survives pickling.
        parent.send(_line(RuntimeError(f"in a worker: {error!r}")))


if __name__ == "__main__":
    # Leaving by an exception lets the work end the processes that it has started.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    _serve(Parent())
