"""One case: which instance it is, and what an implementation makes of it."""

from dataclasses import dataclass, replace
from random import Random
from typing import Literal, NamedTuple

from msgspec import Struct

from osd import InputError, Instance, Rational, Run, read_instance
from osd.exact import ZERO
from osd.formats import json_text
from osd.formats.instance_json import instance_file
from osd.forwarding import READINGS, Reading
from osd_check.conformance.differential.floats import has_near_tie, in_generic_position
from osd_check.conformance.differential.replies import Cause, Implementation, NoTraceError, trace_in
from osd_check.conformance.verification import Verification, verify
from osd_check.generators import FAMILIES, Shape, random_instance

SHAPE = Shape(max_depth=4, max_edges=24, max_requests=20, max_servers=3)
_MIX = (*FAMILIES, "recursion", "bursts", "bursts", "bursts", "shuttle")
"""The families that reach the rarest branches come up more often."""


@dataclass(frozen=True)
class Settings:
    """All that decides what the cases are, and which replies pass."""

    reading: Reading = "paper"
    seed: int = 0
    shape: Shape = SHAPE
    canonical: bool = False
    tolerance: Rational = ZERO

    def __post_init__(self) -> None:
        if self.reading not in READINGS:
            raise InputError("reading", f"must be one of {', '.join(READINGS)}")

    def instance(self, case: int) -> Instance:
        """The first cases are the smallest. Every other one has as few servers as it may."""
        rng, shape = Random(f"{self.seed}/{case}"), self.shape
        fewest = min(shape.min_servers + case % 2, shape.max_servers)
        shape = replace(
            shape,
            max_edges=min(shape.max_edges, case + 2),
            max_requests=min(shape.max_requests, case + 1),
            min_servers=fewest,
            max_servers=shape.max_servers if case % 2 else fewest,
        )
        instance = random_instance(rng, shape, _MIX)
        return in_generic_position(rng, instance) if self.tolerance else instance

    def verify(self, instance: Instance, reply: str) -> Verification:
        trace = trace_in(reply)
        return verify(
            instance, trace, self.reading, canonical=self.canonical, tolerance=self.tolerance
        )


class Failure(Struct, frozen=True):
    """An instance, as the line that was sent, and what went wrong with it."""

    line: str
    cause: Cause
    message: str
    reply: str
    log: str
    """The end of the program's standard error, or the function's traceback."""
    phase: int | None = None
    rule: str | None = None
    allowed: str | None = None

    @property
    def instance(self) -> Instance:
        return read_instance(self.line)


class Trial(NamedTuple):
    outcome: Literal["passed", "failed", "set-aside", "undecided"]
    run: Run | None = None
    """The legal run that the implementation made, if it passed."""
    failure: Failure | None = None


def trial(implementation: Implementation, instance: Instance, settings: Settings) -> Trial:
    line = json_text.line(instance_file(instance))
    try:
        reply = implementation.ask(line)
        result = settings.verify(instance, reply)
    except NoTraceError as error:
        failure = Failure(line, error.cause, str(error), error.output, implementation.log())
        implementation.stop()
        return Trial("failed", failure=failure)
    if result.verdict != "violated":
        return Trial("passed", result.run) if result.verdict == "holds" else Trial("undecided")
    assert result.run
    if settings.tolerance and has_near_tie(result.run, result.phase, settings.tolerance):
        return Trial("set-aside")
    where = result.phase, result.rule, result.allowed
    failure = Failure(line, "wrong-trace", result.message, reply, implementation.log(), *where)
    return Trial("failed", failure=failure)
