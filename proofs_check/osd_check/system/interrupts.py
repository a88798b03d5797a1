"""The signals that ask a process to stop: Ctrl-C, SIGTERM and SIGHUP."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from types import FrameType


def raised() -> AbstractContextManager[None]:
    """Each raises KeyboardInterrupt, so that there is tidying on the way out."""
    return _handled_by(signal.default_int_handler)


def ignored() -> AbstractContextManager[None]:
    """For that tidying: a second Ctrl-C must not cut it short."""
    return _handled_by(lambda *_: None)


@contextmanager
def deferred() -> Iterator[None]:
    """The first that comes takes effect afterwards."""
    came: list[int] = []
    try:
        with _handled_by(lambda number, _: came.append(number)):
            yield
    finally:
        if came:
            signal.raise_signal(came[0])


@contextmanager
def _handled_by(handler: Callable[[int, FrameType | None], object]) -> Iterator[None]:
    before = {number: signal.getsignal(number) for number in _signals()}
    try:
        for number in before:
            signal.signal(number, handler)
        yield
    finally:
        for number, old in before.items():
            signal.signal(number, old)


def _signals() -> Iterator[signal.Signals]:
    """Only the main thread can handle any. Under nohup, SIGHUP stays ignored."""
    if threading.current_thread() is threading.main_thread():
        yield from (signal.SIGINT, signal.SIGTERM)
        if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
            yield signal.SIGHUP
