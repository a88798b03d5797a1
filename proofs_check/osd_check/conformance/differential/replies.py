"""What an implementation replies, and the ways in which a reply can fail to be a trace."""

import traceback
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, Literal, Protocol, TypeAlias

import msgspec

from osd import InputError, Trace, read_trace
from osd.errors import quoted
from osd.formats import json_text

Cause: TypeAlias = Literal[
    "wrong-trace",
    "error-reply",
    "malformed-reply",
    "stray-output",
    "flood",
    "crash",
    "hang",
    "cannot-start",
]


class NoTraceError(Exception):
    """The implementation did not reply with a trace. `output` is what it wrote instead."""

    def __init__(self, cause: Cause, message: str, output: str = "") -> None:
        super().__init__(message)
        self.cause = cause
        self.output = output


class Implementation(Protocol):
    def ask(self, line: str) -> str:
        """Its reply to an instance, both as JSON text."""

    def log(self) -> str:
        """The end of what it wrote to standard error during the last question."""

    def stop(self) -> None:
        """End all that it has running. The next question starts it afresh."""


class Asking(AbstractContextManager[object]):
    """The work of a campaign. Each process keeps its copy of the implementation running."""

    implementation: Implementation | None

    def __exit__(self, *_: object) -> None:
        if self.implementation:
            self.implementation.stop()


@dataclass
class Function:
    """An implementation in this process: a function of the instance as JSON data."""

    function: Callable[[Any], object]
    _traceback: str = ""

    def ask(self, line: str) -> str:
        self._traceback = ""
        try:
            reply = self.function(msgspec.json.decode(line))
        except (Exception, SystemExit) as error:
            self._traceback = "".join(traceback.format_exception(error, limit=-5))
            raise NoTraceError("crash", f"the function raised {error!r:.200}") from None
        try:
            return reply if isinstance(reply, str) else json_text.line(reply)
        except (TypeError, ValueError, RecursionError) as error:
            raise NoTraceError("malformed-reply", f"the result is not JSON data: {error}") from None

    def log(self) -> str:
        return self._traceback

    def stop(self) -> None:
        pass


def asked(implementation: Implementation, line: str) -> tuple[str, Trace]:
    """Its reply, as text and as a trace."""
    try:
        reply = implementation.ask(line)
    except NoTraceError as error:
        if error.cause == "stray-output":
            trace_in(error.output.partition("\n")[0])  # A fault in the first line says more.
        raise
    return reply, trace_in(reply)


def trace_in(reply: str) -> Trace:
    try:
        return read_trace(reply)
    except InputError as error:
        raise _not_a_trace(reply, error) from None


def _not_a_trace(reply: str, error: InputError) -> NoTraceError:
    if not reply.lstrip().startswith("{"):
        return NoTraceError("stray-output", f"{quoted(reply)} came in place of a trace", reply)
    try:
        fields = json_text.parse(reply)
    except InputError:
        fields = {}
    if "error" in fields:
        return NoTraceError(
            "error-reply", f"it replied with the error {fields['error']!r:.200}", reply
        )
    return NoTraceError("malformed-reply", f"{quoted(reply)} is not a trace: {error}", reply)
