"""A foreign program that speaks as `osd serve` does, and is kept running between questions."""

import os
import selectors
import shutil
import signal
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from subprocess import PIPE, Popen, TimeoutExpired
from time import monotonic

import psutil

from osd.errors import quoted
from osd_check.conformance.differential.replies import NoTraceError
from osd_check.system import interrupts

_REPLY_BYTES = 16 * 2**20
_LOG_BYTES = 2_000
_CHUNK_BYTES = 2**16
_POLL_SECONDS = 0.1
_GRACE_SECONDS = 0.5
"""How long a program gets to end by itself, once its input or its output is closed."""


class Program:
    """It has `timeout` seconds for a reply, and twice that for the first after a start.

    After a reply it is watched for another `linger` seconds, in case a second line follows.
    Interrupts wait while it is started or ended, or they would leave it running.
    """

    def __init__(self, command: Sequence[str], timeout: float, linger: float = 0) -> None:
        self.command = tuple(command)
        self.timeout = timeout
        self._linger = linger
        self._child: _Child | None = None
        self._last_log = b""

    def ask(self, line: str) -> str:
        seconds = self.timeout if self._child else 2 * self.timeout
        try:
            if self._child is None:
                with interrupts.deferred():
                    self._child = _Child(self.command)
            return self._child.ask(line, seconds, self._linger)
        except BaseException:
            self.stop(grace=0)
            raise

    def log(self) -> str:
        return (self._child.log if self._child else self._last_log).decode(errors="replace")

    def stop(self, grace: float = _GRACE_SECONDS) -> None:
        with interrupts.deferred():
            if self._child:
                self._child.kill(grace)
                self._last_log, self._child = self._child.log, None


class _Child:
    """No call blocks for longer than it says, whatever the program does with its pipes."""

    def __init__(self, command: Sequence[str]) -> None:
        try:
            self._process = Popen(
                command, bufsize=0, stdin=PIPE, stdout=PIPE, stderr=PIPE, start_new_session=True
            )
        except (OSError, ValueError) as error:
            message = f"cannot run {quoted(command[0])}: {_why_it_does_not_start(command, error)}"
            raise NoTraceError("cannot-start", message) from None
        stdin, stdout, stderr = self._process.stdin, self._process.stdout, self._process.stderr
        assert stdin and stdout and stderr
        self._stdin, self._stdout = stdin, stdout
        self._unsent, self._output, self.log = b"", bytearray(), b""
        os.set_blocking(stdin.fileno(), False)
        self._pipes = selectors.PollSelector()
        self._pipes.register(stdout, selectors.EVENT_READ)
        self._pipes.register(stderr, selectors.EVENT_READ)

    def ask(self, line: str, seconds: float, linger: float) -> str:
        self._unsent, self.log = self._unsent + line.encode() + b"\n", b""
        self._send()
        if not self._line_arrives(seconds):
            raise self._silence(seconds)
        reply, _, self._output = self._output.partition(b"\n")
        text = reply.decode("utf-8-sig", errors="replace").strip()
        if text in ("{", "["):
            message = f"the reply is not valid JSON: its line ends after {text}; a trace, like any "
            raise NoTraceError("malformed-reply", f"{message}reply, has to be on one line", text)
        if linger:
            self._line_arrives(linger)
        if self._output.strip():
            message = f"{quoted(self._excerpt().strip())} came after the reply"
            raise NoTraceError("stray-output", message, f"{text}\n{self._excerpt()}")
        return text

    def _line_arrives(self, seconds: float) -> bool:
        """Wait for a whole line that is not blank. False if none can come, or none comes soon."""
        end, searched = monotonic() + seconds, 0
        while True:
            if not searched:
                self._output = self._output.lstrip()
            if self._output.find(b"\n", searched) >= 0:
                return True
            if (searched := len(self._output)) > _REPLY_BYTES:
                message = f"it wrote more than {_REPLY_BYTES:,} bytes without ending the line"
                raise NoTraceError("flood", message, self._excerpt())
            ended, left = self._process.poll() is not None, end - monotonic()
            if left <= 0 or not self._pipes.get_map():
                return False
            if not self._exchange(min(left, _POLL_SECONDS)) and ended:
                return False

    def _exchange(self, seconds: float) -> bool:
        """Read what has come, waiting up to `seconds` for it, and write what fits. Did any come?"""
        ready = self._pipes.select(min(seconds, 0.001) if self._unsent else seconds)
        for key, _ in ready:
            data = os.read(key.fd, _CHUNK_BYTES)
            if key.fileobj is self._stdout:
                self._output += data
            else:
                self.log = (self.log + data)[-_LOG_BYTES:]
            if not data:
                self._pipes.unregister(key.fileobj)
        self._send()
        return bool(ready)

    def _send(self) -> None:
        try:
            if self._unsent:
                self._unsent = self._unsent[os.write(self._stdin.fileno(), self._unsent) :]
        except BlockingIOError:
            pass
        except BrokenPipeError:
            self._unsent = b""

    def _silence(self, seconds: float) -> NoTraceError:
        """Why no line came."""
        with suppress(TimeoutExpired):
            code = self._process.wait(0 if self._pipes.get_map() else _GRACE_SECONDS)
            how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
            return NoTraceError("crash", f"it {how} before it replied", self._excerpt())
        if self._stdout not in self._pipes.get_map():
            return NoTraceError("crash", "it closed its standard output", self._excerpt())
        message = f"no reply came in {seconds:g} seconds"
        if self._output:
            return NoTraceError("hang", f"{message}, only an unfinished line", self._excerpt())
        self._unsent = b""
        self._stdin.close()
        if self._line_arrives(min(seconds / 4, _GRACE_SECONDS)):
            message += ", but one came when its input was closed: it must flush after each line"
        return NoTraceError("hang", message, self._excerpt())

    def _excerpt(self) -> str:
        return self._output[:_CHUNK_BYTES].decode(errors="replace")

    def kill(self, grace: float) -> None:
        """End the program and all that it has started, after it has had `grace` seconds to end."""
        family = _descendants(self._process.pid)
        self._stdin.close()
        with suppress(TimeoutExpired):
            self._process.wait(grace)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        for process in family:
            with suppress(psutil.Error):
                process.kill()
        with self._process:
            pass  # Leaving closes its pipes and waits for it.


def _why_it_does_not_start(command: Sequence[str], error: Exception) -> str:
    """The system says "no such file" also of a script that is there, if its interpreter is not."""
    cause, first = str(getattr(error, "strerror", error)), b""
    with suppress(OSError, ValueError), Path(shutil.which(command[0]) or "").open("rb") as script:
        first = script.readline(200).removesuffix(b"\n")
    if first.startswith(b"\xef\xbb\xbf#!"):
        return "a byte-order mark comes before its #!; save it without one"
    if first.startswith(b"#!") and first.endswith(b"\r"):
        return "its #! line ends in a carriage return; save it with Unix line ends"
    if first.startswith(b"#!"):
        return f"its interpreter {quoted(first[2:].decode(errors='replace').strip())}: {cause}"
    if first:
        return f"{cause}; a script needs a first line such as #!/bin/sh"
    if len(command) == 1 and " " in command[0]:
        return f"{cause}; give each word of a command as an argument of its own"
    return cause


def _descendants(leader: int) -> list[psutil.Process]:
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
