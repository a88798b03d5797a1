"""Batches on a Dask cluster, which itself gives a lost worker's batches to the others."""

import logging
import pickle
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from importlib.metadata import version
from threading import Thread
from time import monotonic
from typing import Any, Generic

from osd import InputError
from osd.errors import quoted
from osd_check.campaign.campaign import T, Work, WorkerLostError, entered
from osd_check.system.messages import notice

CONNECT_SECONDS = 10
NOTICE_SECONDS = 3
"""A scheduler that is silent for so long gets a notice, and after `LOST_SECONDS` it is lost."""
LOST_SECONDS = 60
_CLOSE_SECONDS = 2
_SILENT = "the scheduler does not answer; waiting for it"
_LOST = "the connection to the scheduler is lost"


def _tally(work: bytes, batch: range, wanted: str) -> object:
    if (found := version("osd-reference")) != wanted:
        raise InputError("--scheduler", f"a worker has osd-reference {found}, not {wanted}")
    # Each batch unpickles its own work, so the threads of a worker share nothing.
    own = pickle.loads(work)
    with entered(own):
        return own(batch)


class _Call(Future[Any]):
    """A call into Dask, in a thread that we can leave behind: a frozen scheduler never answers."""

    def __init__(self, function: Callable[[], object]) -> None:
        super().__init__()
        self.began = monotonic()
        Thread(target=self._run, args=[function], daemon=True).start()

    def _run(self, function: Callable[[], object]) -> None:
        try:
            self.set_result(function())
        except BaseException as error:
            self.set_exception(error)


class ClusterPool(Generic[T]):
    """Once it is connected, no method waits long for the scheduler."""

    def __init__(self, work: Work[T], address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler", 'needs Dask: pip install ".[cluster]"') from None
        # Dask logs with a traceback, or warns with a table, what is reported here in one line.
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        warnings.filterwarnings("ignore", category=distributed.versions.VersionMismatchWarning)
        self._dask: Any = distributed
        self._work, self._version = pickle.dumps(work), version("osd-reference")
        self._client: Any = None
        self._checked: set[str] = set()
        self._result: _Call | None = None
        self._noticed: str | None = None
        self._noticed_at = monotonic()
        connecting = _Call(lambda: self._connect(address))
        try:
            self._threads: int = connecting.result(CONNECT_SECONDS)
        except Exception as error:
            self.close()
            if isinstance(error, InputError):
                raise
            cause = str(error).partition("\n")[0] or f"waited {CONNECT_SECONDS} seconds"
            raise InputError(
                "--scheduler", f"no Dask scheduler answers at {quoted(address)} ({cause})"
            ) from None
        self._count = _Call(self._count_threads)

    def _connect(self, address: str) -> int:
        import asyncio

        async def versions() -> Any:
            """Asked without a `Client`, which fails noisily on a scheduler of another version."""
            security = self._dask.Security().get_connection_args("client")
            async with self._dask.rpc(address, connection_args=security) as scheduler:
                return await scheduler.versions()

        self._check("the scheduler", asyncio.run(asyncio.wait_for(versions(), CONNECT_SECONDS)))
        self._client = self._dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        return self._count_threads()

    def _check(self, who: str, versions: Any) -> None:
        """Dask's messages and task graphs change from one release to the next."""
        if (theirs := versions["packages"]["distributed"]) != (ours := self._dask.__version__):
            cause = f"{who} has Dask {theirs}, and this command {ours}; install one version"
            raise InputError("--scheduler", cause)

    def _count_threads(self) -> int:
        workers: dict[str, int] = self._client.nthreads()
        if not {*workers} <= self._checked:
            # The scheduler is asked, as a worker may be too busy to answer.
            for versions in self._client.run_on_scheduler(
                lambda dask_scheduler: [w.versions for w in dask_scheduler.workers.values()]
            ):
                self._check("a worker", versions)
            self._checked = {*workers}
        return sum(workers.values())

    def width(self) -> int:
        """The threads that the cluster last had: workers may come and go."""
        if self._count.done():
            try:
                self._threads = self._count.result()
            except (OSError, AttributeError, RuntimeError, CancelledError):
                raise WorkerLostError(_LOST) from None
            self._count = _Call(self._count_threads)
            self._say(None if self._threads else "the cluster has no workers; waiting for one")
        elif self._noticed == _SILENT and monotonic() - self._noticed_at > LOST_SECONDS:
            raise WorkerLostError(f"the scheduler has not answered for {LOST_SECONDS} seconds")
        elif monotonic() - self._count.began > NOTICE_SECONDS:
            self._say(_SILENT)
        return max(self._threads, 1)

    def _say(self, state: str | None) -> None:
        if state and state != self._noticed:
            notice(state)
            self._noticed_at = monotonic()
        self._noticed = state

    def submit(self, batch: range) -> Any:
        try:
            return self._client.submit(_tally, self._work, batch, self._version, pure=False)
        except self._dask.client.ClosedClientError:
            raise WorkerLostError(_LOST) from None

    def wait(self, future: Any, seconds: float) -> T | None:
        """Call this with the same `future` until it gives a tally."""
        call = self._result = self._result or _Call(future.result)
        if not wait([call], seconds).done:
            return None
        self._result = None
        try:
            tally: T = call.result()
        except self._dask.KilledWorker:
            raise WorkerLostError("one batch has killed several workers of the cluster") from None
        except (CancelledError, self._dask.comm.CommClosedError):
            raise WorkerLostError(_LOST) from None
        except Exception as error:
            # The scheduler wraps what went wrong as it unpickled the task.
            if isinstance(error, ImportError) or isinstance(error.__cause__, ImportError):
                cause = "the scheduler and every worker need osd-reference installed"
                raise InputError("--scheduler", cause) from None
            raise
        return tally

    def close(self) -> None:
        if self._client is not None:
            wait([_Call(lambda: self._client.close(timeout=_CLOSE_SECONDS))], _CLOSE_SECONDS)
