"""One case: which instance it is, and what an implementation makes of it."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from random import Random
from typing import Literal, NamedTuple

from msgspec import Struct

from osd import InputError, Instance, Rational, Run, Trace, rational, read_instance, run
from osd.exact import ZERO
from osd.formats import json_text
from osd.formats.instance_json import instance_file
from osd.forwarding import Reading, check_reading
from osd_check.conformance.differential import floats, ticks
from osd_check.conformance.differential.cases import SHAPE, Source
from osd_check.conformance.differential.impossible import Inspection
from osd_check.conformance.differential.replies import (
    Cause,
    Implementation,
    NoTraceError,
    asked,
    trace_in,
)
from osd_check.conformance.differential.untidy import Variation
from osd_check.conformance.verification import BUDGET, Verification, verify
from osd_check.conformance.verification.tolerance import DEFAULT_TOLERANCE
from osd_check.generators import Shape
from osd_check.shrink.names import in_order

_MAJORITY = 3
"""Of five nudged copies of a case."""


@dataclass(frozen=True)
class Settings:
    """All that decides what the cases are, and which replies pass."""

    reading: Reading = "paper"
    seed: int = 0
    shape: Shape = SHAPE
    canonical: bool = False
    tolerance: Rational = ZERO
    tick: Rational = ZERO
    tidy: tuple[Variation, ...] = ()
    metrics: bool = False
    rounding: bool = False
    own: tuple[str, ...] = ()
    steps: int = BUDGET

    def __post_init__(self) -> None:
        check_reading(self.reading)
        if self.source.metrics and self.tick:
            raise InputError("tick", "is for instances on trees, not on metrics")

    @cached_property
    def source(self) -> Source:
        """A simulator would not get through large times, so a tick rules them out."""
        tidy: tuple[Variation, ...] = (*self.tidy, "magnitudes") if self.tick else self.tidy
        return Source(self.seed, self.shape, tidy, self.metrics, self.rounding, self.own)

    @property
    def error(self) -> Rational:
        """The tolerance, which a tick implies."""
        return self.tolerance or (rational(DEFAULT_TOLERANCE) if self.tick else ZERO)

    def instance(self, case: int) -> Instance:
        if self.tolerance and case % 10 == 8 and not (self.tick or self.own):
            rng = Random(f"{self.seed}/{case}")
            if tied := floats.exactly_tied(rng, self.shape, self.reading):
                return tied if "order" not in self.tidy else in_order(tied)
        instance = self.source.instance(case, self.error)
        if self.tick and not self.own:
            return ticks.steady_case(Random(case), instance, self.tick, self.reading)
        return instance

    def verify(self, instance: Instance, reply: str | Trace) -> Verification:
        trace = trace_in(reply) if isinstance(reply, str) else reply
        exact = partial(
            verify,
            reading=self.reading,
            canonical=self.canonical,
            tolerance=self.error,
            budget=self.steps,
        )
        if self.tick:
            return ticks.verified(instance, trace, self.tick, self.error, exact)
        return exact(instance, trace)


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

    @property
    def kind(self) -> str:
        """The rule that is broken, or else the cause."""
        return self.rule or self.cause

    def end_of_log(self) -> list[str]:
        lines = [f"  {line}" for line in self.log.splitlines()[-12:]]
        return ["its log ends:", *lines] if lines else []


class Trial(NamedTuple):
    outcome: Literal["passed", "moved", "failed", "set-aside", "undecided"]
    """A case is set aside if rounding could explain its wrong trace. It has been moved if it passed
    once it was off the tie."""
    run: Run | None = None
    """The legal run that the implementation made, if it passed."""
    failure: Failure | None = None
    """What failed, or was set aside."""
    exchange: str = ""
    """The question and the reply, if that was a trace."""


def line_of(instance: Instance) -> str:
    return json_text.line(instance_file(instance))


def trial(implementation: Implementation, instance: Instance, settings: Settings) -> Trial:
    """Ask once, and judge the reply."""
    line = line_of(instance)
    try:
        reply, trace = asked(implementation, line)
    except NoTraceError as error:
        failure = Failure(line, error.cause, str(error), error.output, implementation.log())
        implementation.stop()
        return Trial("failed", failure=failure)
    result, exchange = settings.verify(instance, trace), line + reply
    if result.verdict == "holds":
        return Trial("passed", result.run, exchange=exchange)
    if result.verdict == "unknown":
        return Trial("undecided", exchange=exchange)
    message = result.message
    if doubtful := _rounding_may_explain(instance, trace, result, settings):
        leeway = floats.margin(settings.error), ticks.SLACK * settings.tick
        if impossible := Inspection(instance, trace, *leeway).impossibility():
            doubtful, message = False, f"{message}; no tie explains that {impossible}"
    where = result.phase, result.rule, result.allowed
    failure = Failure(line, "wrong-trace", message, reply, implementation.log(), *where)
    return Trial("set-aside" if doubtful else "failed", None, failure, exchange)


def _rounding_may_explain(
    instance: Instance, trace: Trace, result: Verification, settings: Settings
) -> bool:
    legal = result.run
    assert legal
    if not settings.error or result.rule in ("reading", "embedding"):
        return False
    if trace.reading != settings.reading:
        return False

    def same_fault(other: Verification) -> Run | None:
        same = other.verdict == "violated" and other.phase == result.phase
        return other.run if same else None

    if settings.tick:
        return not ticks.is_steady(
            legal, result.phase, settings.tick, lambda x: same_fault(settings.verify(x, trace))
        )
    attainable = floats.attainable(legal.on_tree.instance)
    return floats.has_near_tie(legal, result.phase, settings.error) or (
        attainable > settings.error
        and not same_fault(replace(settings, tolerance=attainable).verify(instance, trace))
    )


def tried(implementation: Implementation, settings: Settings, case: int) -> Trial:
    """A trial of one case. If it is set aside, nudged copies decide: a fault survives a nudge.

    The user's own instances are not nudged, since the verdict is about them as they are. Nor is a
    case in which floats have nothing to round.
    """
    instance = settings.instance(case)
    first = trial(implementation, instance, settings)
    if first.outcome != "set-aside" or settings.own:
        return first
    if not settings.tick and floats.needs_no_rounding(run(instance, settings.reading)):
        return first
    rng, passed, others = Random(case), 0, 0
    while others < _MAJORITY:
        if settings.tick:
            copy = ticks.nudged(rng, instance, settings.tick, settings.reading)
        else:
            copy = floats.nudged(rng, instance)
        again = trial(implementation, copy, settings)
        if again.outcome == "failed":
            return first._replace(outcome="failed", failure=again.failure)
        passed, others = passed + bool(again.run), others + (not again.run)
        if passed == _MAJORITY:
            return Trial("moved", again.run, exchange=first.exchange)
    return first
