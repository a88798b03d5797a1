"""The one way to run another process: lines go to its input, and lines come from its output.

Workers, the solver and the programs under test all run so. A pool from a library would not do: it
runs no foreign program, and returns nothing of a task that is cut short.
"""

import os
import selectors
import signal
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from math import inf
from queue import SimpleQueue
from subprocess import PIPE, Popen, TimeoutExpired
from threading import Thread
from time import monotonic

import psutil

GRACE_SECONDS = 0.5
"""How long a child gets to end by itself, once its input or its output is closed."""
_POLL_SECONDS = 0.1
_CHUNK_BYTES = 2**16
_LOG_BYTES = 2_000
_POSIX = os.name == "posix"
"""Elsewhere pipes cannot be polled, so a read waits for as long as the child is silent."""


class ChildDiedError(Exception):
    """No more lines can come. Those that came before still stand."""


class Child:
    """No call blocks for longer than it says, whatever the child does with its pipes.

    `output` is what it has written and nobody has received, and `log` the end of its standard
    error since the last `send`. In a session of its own, it does not get the terminal's Ctrl-C.
    """

    def __init__(
        self,
        name: str,
        command: Sequence[str],
        stderr: int | None = PIPE,
        env: Mapping[str, str] | None = None,
    ) -> None:
        self._process = Popen(
            command, 0, stdin=PIPE, stdout=PIPE, stderr=stderr, env=env, start_new_session=True
        )
        assert self._process.stdin and self._process.stdout
        self._name, self._stdin, self._stdout = name, self._process.stdin, self._process.stdout
        self._unsent, self.output, self.log = memoryview(b""), bytearray(), b""
        self._pipes = selectors.PollSelector() if _POSIX else selectors.SelectSelector()
        for pipe in filter(None, (self._stdout, self._process.stderr)):
            self._pipes.register(pipe, selectors.EVENT_READ)
        if _POSIX:
            os.set_blocking(self._stdin.fileno(), False)

    @classmethod
    def of_ours(cls, name: str, script: str, stderr: int | None) -> "Child":
        """A Python file that makes a `Parent`. It can import all that this process can."""
        env = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
        return cls(name, [sys.executable, "-P", script], stderr, env)

    def send(self, line: bytes) -> None:
        """What does not fit into the pipe is written while we wait for a line."""
        self._unsent, self.log = memoryview(b"".join((self._unsent, line, b"\n"))), b""
        self._write()

    def receive(self, seconds: float, most: float = inf) -> bytearray | None:
        """Its next line. None if it lives, but is silent or writes a line of over `most` bytes."""
        if not self.has_line(seconds, most):
            if len(self.output) > most or not (death := self._death()):
                return None
            if not self.has_line(_POLL_SECONDS, most):
                raise ChildDiedError(f"{self._name} {death}")
        line, _, self.output = self.output.partition(b"\n")
        return line

    def has_line(self, seconds: float, most: float = inf) -> bool:
        """Wait for a whole line that is not blank. False if none can come, or none comes soon."""
        end, searched, hopeful = monotonic() + seconds, 0, True
        while True:
            if not searched:
                self.output = self.output.lstrip()
            if self.output.find(b"\n", searched) >= 0:
                return True
            if (searched := len(self.output)) > most or not (hopeful and self._pipes.get_map()):
                return False
            left = max(0, end - monotonic())
            came = self._exchange(min(left, _POLL_SECONDS))
            hopeful = left > 0 and (came or self._process.poll() is None)

    def _exchange(self, seconds: float) -> bool:
        """Read what has come, waiting up to `seconds` for it, and write what fits. Did any come?"""
        if _POSIX:
            events = self._pipes.select(min(seconds, 0.001) if self._unsent else seconds)
            ready = [key for key, _ in events]
        else:
            ready = [self._pipes.get_key(self._stdout)]
        for key in ready:
            data = os.read(key.fd, _CHUNK_BYTES)
            if key.fileobj is self._stdout:
                self.output += data
            else:
                self.log = (self.log + data)[-_LOG_BYTES:]
            if not data:
                self._pipes.unregister(key.fileobj)
        self._write()
        return bool(ready)

    def _write(self) -> None:
        try:
            if self._unsent:
                self._unsent = self._unsent[self._stdin.write(self._unsent) or 0 :]
        except (OSError, ValueError):  # One end of the pipe is closed.
            self._unsent = memoryview(b"")

    def _death(self) -> str | None:
        with suppress(TimeoutExpired):
            code = self._process.wait(0 if self._pipes.get_map() else GRACE_SECONDS)
            return f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
        return None if self._stdout in self._pipes.get_map() else "closed its standard output"

    def hang_up(self) -> None:
        """Close its input, which asks it to end."""
        self._stdin.close()

    def end(self, grace: float) -> None:
        """End it and all that it has started, after it has had `grace` seconds to end by itself."""
        family = _family(self._process.pid) if _POSIX else []
        self.hang_up()
        with suppress(TimeoutExpired):
            self._process.wait(grace)
        if _POSIX:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        for process in family:
            with suppress(psutil.Error):
                process.kill()
        with self._process:  # Leaving closes its pipes and waits for it.
            self._process.kill()


def _family(leader: int) -> list[psutil.Process]:
    """The processes of the session that `leader` began, and their descendants in other sessions."""
    found = []
    for pid in psutil.pids():
        with suppress(OSError, psutil.Error):
            if os.getsid(pid) == leader:
                found.append(psutil.Process(pid))
    for member in found[:]:
        with suppress(psutil.Error):
            found += member.children(recursive=True)
    return found


class Parent:
    """The other end, in a child of ours, which gets SIGTERM when the parent hangs up or dies."""

    def __init__(self) -> None:
        lines = SimpleQueue[bytes]()
        self.receive, self._pipe = lines.get, os.dup(1)
        os.dup2(2, 1)  # What the child prints is no reply.

        def listen() -> None:
            with os.fdopen(os.dup(0), "rb") as pipe:
                while (line := pipe.readline()).endswith(b"\n"):
                    lines.put(line)
            os.kill(os.getpid(), signal.SIGTERM)

        Thread(target=listen, daemon=True).start()

    def send(self, line: bytes) -> None:
        unsent = line + b"\n"
        with suppress(BrokenPipeError):
            while unsent:
                unsent = unsent[os.write(self._pipe, unsent) :]
