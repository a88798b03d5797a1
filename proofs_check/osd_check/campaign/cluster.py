"""Batches on a Dask cluster, which itself gives a lost worker's batches to the others."""

import logging
import pickle
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib.metadata import version
from typing import Any, Generic

from osd import InputError
from osd.errors import quoted
from osd_check.campaign.campaign import T, Work, WorkerLostError, entered
from osd_check.messages import notice

CONNECT_SECONDS = 10


def _tally(work: bytes, batch: range, wanted: str) -> object:
    if (found := version("osd-reference")) != wanted:
        raise InputError("--scheduler", f"a worker has osd-reference {found}, not {wanted}")
    # Each batch unpickles its own work, so the threads of a worker share nothing.
    own = pickle.loads(work)
    with entered(own):
        return own(batch)


class ClusterPool(Generic[T]):
    def __init__(self, work: Work[T], address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler", 'needs Dask: pip install ".[cluster]"') from None
        # Dask logs with a traceback what is reported here in one line.
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        self._dask: Any = distributed
        self._work, self._version = pickle.dumps(work), version("osd-reference")
        self._idle_noticed = False
        try:
            self._client = self._dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                "--scheduler", f"no Dask scheduler answers at {quoted(address)} ({error})"
            ) from None

    def width(self) -> int:
        """The threads that the cluster has now: workers may come and go."""
        try:
            threads: int = sum(self._client.nthreads().values())
        except (OSError, AttributeError, RuntimeError, CancelledError):
            raise WorkerLostError("the connection to the scheduler is lost") from None
        if not threads and not self._idle_noticed:
            notice("the cluster has no workers; waiting for one")
        self._idle_noticed = not threads
        return max(threads, 1)

    def submit(self, batch: range) -> Any:
        try:
            return self._client.submit(_tally, self._work, batch, self._version, pure=False)
        except self._dask.client.ClosedClientError:
            raise WorkerLostError("the connection to the scheduler is lost") from None

    def wait(self, future: Any, seconds: float) -> T | None:
        try:
            with suppress(TimeoutError):
                future.exception(seconds)
            tally: T | None = future.result() if future.done() else None
        except self._dask.KilledWorker:
            raise WorkerLostError("one batch has killed several workers of the cluster") from None
        except CancelledError:
            raise WorkerLostError("the connection to the scheduler is lost") from None
        except Exception as error:
            if isinstance(error, ImportError) or "deserialization" in str(error):
                cause = "the scheduler and every worker need osd-reference installed"
                raise InputError("--scheduler", cause) from None
            raise
        return tally

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=CONNECT_SECONDS)
