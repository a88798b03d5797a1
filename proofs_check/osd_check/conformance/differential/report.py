"""What differential testing found, and how it is told."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from osd import Rational, Trace, rational, run, trace_of, write_instance
from osd.forwarding import READINGS
from osd_check.branches import BRANCHES
from osd_check.conformance.differential.trial import Failure, Settings
from osd_check.conformance.verification import RULES
from osd_check.conformance.verification.tolerance import DEFAULT_TOLERANCE

Ending: TypeAlias = Literal[
    "complete", "out-of-time", "interrupted", "worker-lost", "not-repeatable"
]

_MOST_SET_ASIDE = Rational(1, 10)
"""Of all cases. Rounding alone spoils far fewer."""

_ENDINGS: Mapping[Ending, str] = {
    "out-of-time": "shrinking ran out of time, so a smaller instance may fail too",
    "interrupted": "the work was interrupted",
    "worker-lost": "a worker was lost",
    "not-repeatable": "a fresh start passes this instance: the implementation may keep state from "
    "one instance to the next, stop after one, write a line too many, or be random",
}


@dataclass(frozen=True)
class Report:
    """`str(report)` tells the verdict, and the smallest failure if there is one."""

    settings: Settings
    passed: int
    set_aside: int
    """Cases with a wrong trace that rounding at a near-tie could explain, given a tolerance."""
    undecided: int
    """Cases on which verification used up its budget."""
    branches: Mapping[str, int]
    """For each key of `osd_check.branches.BRANCHES`, how many of the passed cases reached it."""
    failure: Failure | None
    ending: Ending

    @property
    def cases(self) -> int:
        return self.passed + self.set_aside + self.undecided + bool(self.failure)

    @property
    def not_reached(self) -> list[str]:
        return [name for name in BRANCHES if not self.branches[name]]

    @property
    def verdict(self) -> Literal["holds", "violated", "unknown"]:
        if self.failure:
            by_chance = self.failure.cause == "hang" and self.ending == "not-repeatable"
            return "unknown" if by_chance or self.failure.cause == "cannot-start" else "violated"
        tested = not self.undecided and self.set_aside <= self.cases * _MOST_SET_ASIDE
        return "holds" if tested and self.ending == "complete" else "unknown"

    @property
    def expected(self) -> Trace | None:
        """A legal trace of the failing instance, which agrees with the reply as far as one can."""
        if self.failure is None:
            return None
        instance = self.failure.instance
        legal = None
        if self.failure.cause == "wrong-trace":
            legal = self.settings.verify(instance, self.failure.reply).run
        return trace_of(legal or run(instance, self.settings.reading))

    @property
    def hints(self) -> list[str]:
        hints = [_ENDINGS[self.ending]] if self.ending != "complete" else []
        return hints + (list(_hints(self.failure, self.settings)) if self.failure else [])

    def __str__(self) -> str:
        counts = [
            f"{self.passed:,} of {self.cases:,} cases passed under `{self.settings.reading}`",
            *[f"{self.set_aside:,} set aside for a near-tie"] * bool(self.settings.tolerance),
            *[f"{self.undecided:,} undecided within the budget"] * bool(self.undecided),
        ]
        lines = [f"{self.verdict}: {', '.join(counts)}"]
        if self.failure:
            lines += _told(self.failure)
        return "\n".join([*lines, *(f"hint: {hint}" for hint in self.hints)])


def _told(failure: Failure) -> Iterator[str]:
    where = "" if failure.phase is None else f" at phase {failure.phase}"
    yield f"{failure.cause}{where}: {failure.message}"
    if failure.cause == "cannot-start":
        return
    if failure.rule:
        yield f"rule {failure.rule}: {RULES[failure.rule]}"
        yield f"allowed: {failure.allowed}"
    yield f"instance: {write_instance(failure.instance)}"
    if failure.log:
        yield "its log ends:"
        yield from (f"  {line}" for line in failure.log.splitlines()[-12:])


def _hints(failure: Failure, settings: Settings) -> Iterator[str]:
    instance = failure.instance
    if len(instance.servers) > 1:
        yield "this instance has several servers; if you support only one, pass --servers 1"
    elif failure.cause == "error-reply":
        yield "--servers, --penalties, --depth and --stars keep to the instances that you support"
    if failure.cause == "stray-output":
        yield "standard output is for one trace a line; write all else to standard error"
    if failure.cause == "hang":
        yield "if it is only slow, raise --timeout"
    if failure.cause != "wrong-trace":
        return
    others = {f"--reading {r}": replace(settings, reading=r) for r in READINGS}
    others["--tolerance"] = replace(
        settings, tolerance=settings.tolerance or rational(DEFAULT_TOLERANCE)
    )
    for flag, other in others.items():
        if other != settings and other.verify(instance, failure.reply).verdict == "holds":
            yield f"this trace would pass with {flag}"
