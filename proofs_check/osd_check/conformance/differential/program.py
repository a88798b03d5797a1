"""A foreign program that speaks as `osd serve` does, and is kept running between questions."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from osd.errors import quoted
from osd_check.conformance.differential.replies import Cause, NoTraceError
from osd_check.system import interrupts
from osd_check.system.child import GRACE_SECONDS, Child, ChildDiedError

_REPLY_BYTES = 16 * 2**20
_EXCERPT_BYTES = 2**16


class Program:
    """It has `timeout` seconds for a reply, and twice that for the first after a start.

    After a reply it is watched for another `linger` seconds, in case a second line follows.
    Interrupts wait while it is started or ended, or they would leave it running.
    """

    def __init__(self, command: Sequence[str], timeout: float, linger: float = 0) -> None:
        self.command = tuple(command)
        self.timeout = timeout
        self._linger = linger
        self._child: Child | None = None
        self._last_log = b""

    def ask(self, line: str) -> str:
        seconds = self.timeout if self._child else 2 * self.timeout
        try:
            if self._child is None:
                with interrupts.deferred():
                    self._child = _started(self.command)
            return _reply(self._child, line, seconds, self._linger)
        except BaseException:
            self.stop(grace=0)
            raise

    def log(self) -> str:
        return (self._child.log if self._child else self._last_log).decode(errors="replace")

    def stop(self, grace: float = GRACE_SECONDS) -> None:
        with interrupts.deferred():
            if self._child:
                self._child.end(grace)
                self._last_log, self._child = self._child.log, None


def _reply(child: Child, line: str, seconds: float, linger: float) -> str:
    child.send(line.encode())
    try:
        reply = child.receive(seconds, _REPLY_BYTES)
    except ChildDiedError as error:
        raise NoTraceError("crash", f"{error} before it replied", _excerpt(child)) from None
    if reply is None:
        raise NoTraceError(*_why_no_line_came(child, seconds), _excerpt(child))
    text = reply.decode("utf-8-sig", errors="replace").strip()
    if text in ("{", "["):
        message = f"the reply is not valid JSON: its line ends after {text}; a trace, like any "
        raise NoTraceError("malformed-reply", f"{message}reply, has to be on one line", text)
    if linger:
        child.has_line(linger, _REPLY_BYTES)
    if child.output.strip():
        message = f"{quoted(_excerpt(child).strip())} came after the reply"
        raise NoTraceError("stray-output", message, f"{text}\n{_excerpt(child)}")
    return text


def _why_no_line_came(child: Child, seconds: float) -> tuple[Cause, str]:
    if len(child.output) > _REPLY_BYTES:
        return "flood", f"it wrote more than {_REPLY_BYTES:,} bytes without ending the line"
    message = f"no reply came in {seconds:g} seconds"
    if child.output:
        return "hang", f"{message}, only an unfinished line"
    child.hang_up()
    if child.has_line(min(seconds / 4, GRACE_SECONDS), _REPLY_BYTES):
        message += ", but one came when its input was closed: it must flush after each line"
    return "hang", message


def _excerpt(child: Child) -> str:
    return child.output[:_EXCERPT_BYTES].decode(errors="replace")


def _started(command: Sequence[str]) -> Child:
    try:
        return Child("it", command)
    except (OSError, ValueError) as error:
        message = f"cannot run {quoted(command[0])}: {_why_it_does_not_start(command, error)}"
        raise NoTraceError("cannot-start", message) from None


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
