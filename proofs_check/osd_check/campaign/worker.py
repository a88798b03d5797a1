"""A local worker: it reads pickled work and then batches from its parent, and writes tallies."""

import os
import pickle
import signal
import sys
from contextlib import suppress
from typing import BinaryIO

from osd import InputError
from osd.contracts import ContractError
from osd_check.campaign.campaign import entered


def _serve(requests: BinaryIO, replies: BinaryIO) -> None:
    try:
        work = pickle.load(requests)
        with entered(work):
            while requests.readline():
                _reply(replies, work(pickle.load(requests)))
    except (InputError, ContractError, OSError) as error:
        _reply(replies, error)
    except Exception as error:
        # Not every exception survives pickling.
        _reply(replies, RuntimeError(f"in a worker: {error!r}"))


def _reply(replies: BinaryIO, value: object) -> None:
    replies.write(pickle.dumps(value))
    replies.flush()


if __name__ == "__main__":
    # Leaving by an exception lets the work end the processes that it has started.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    with suppress(BrokenPipeError), os.fdopen(os.dup(1), "wb") as pipe:
        os.dup2(2, 1)
        _serve(sys.stdin.buffer, pipe)
