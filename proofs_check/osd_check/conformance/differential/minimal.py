"""From a failure to a minimal one that a fresh start of the implementation repeats."""

from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic
from typing import Literal, NamedTuple, TypeAlias, TypeVar

from osd import Instance
from osd_check.conformance.differential.program import Program
from osd_check.conformance.differential.replies import Implementation
from osd_check.conformance.differential.trial import Failure
from osd_check.shrink import shrink
from osd_check.system.budget import Budget, OutOfBudgetError

T = TypeVar("T")

Ending: TypeAlias = Literal[
    "complete", "out-of-time", "interrupted", "worker-lost", "not-repeatable"
]

_LINGER_SECONDS = 0.1


class Shrunk(NamedTuple):
    failure: Failure
    ending: Ending


def alone(implementation: Implementation, attempt: Callable[[Implementation], T]) -> T:
    """An attempt in which no earlier instance plays a part, and no late line is missed."""
    if isinstance(implementation, Program):
        implementation = Program(implementation.command, implementation.timeout, _LINGER_SECONDS)
    try:
        return attempt(implementation)
    finally:
        implementation.stop()


@dataclass
class Shrinker:
    """It knows nothing of traces: `attempt` says whether an implementation fails an instance."""

    implementation: Implementation
    attempt: Callable[[Implementation, Instance], Failure | None]
    admits: Callable[[Instance], bool]
    smallest: Instance
    """The smallest case. It shows how long a reply takes."""
    seconds: float

    def shrunk(self, failure: Failure, *, same_rule: bool = False) -> Shrunk:
        """Shrink for about `seconds`, and keep the cause."""
        self._best, self._same_rule, self._budget = failure, same_rule, Budget.lasting(self.seconds)
        try:
            return self._run(failure)
        except KeyboardInterrupt:
            return Shrunk(self._best, "interrupted")

    def _run(self, first: Failure) -> Shrunk:
        """Keep the program running, which is fast. If that misleads, start it for each attempt."""
        hang = first.cause == "hang"
        if hang and first.instance == self.smallest:
            return Shrunk(first, "complete")
        complete = self._shrink(self._impatient() if hang else self.implementation, self.attempt)
        if not (confirmed := self._afresh(self.implementation, self._best.instance)):
            again = self._best is not first and self._afresh(self.implementation, first.instance)
            if not again:
                return Shrunk(first if hang else self._best, "not-repeatable")
            self._best = again
            complete = self._shrink(self.implementation, self._afresh)
        return Shrunk(confirmed or self._best, "complete" if complete else "out-of-time")

    def _afresh(self, implementation: Implementation, instance: Instance) -> Failure | None:
        return alone(implementation, lambda fresh: self.attempt(fresh, instance))

    def _impatient(self) -> Implementation:
        """To shrink a hang, wait only a little longer than the smallest case takes."""
        if not isinstance(program := self.implementation, Program):
            return program
        started = monotonic()
        try:
            self.attempt(program, self.smallest)
            return Program(program.command, min(program.timeout, 0.05 + monotonic() - started))
        finally:
            program.stop()

    def _shrink(
        self,
        implementation: Implementation,
        attempt: Callable[[Implementation, Instance], Failure | None],
    ) -> bool:
        """Did it finish in time?"""

        def still_fails(instance: Instance) -> bool:
            self._budget.spend()
            failure = attempt(implementation, instance) if self.admits(instance) else None
            if failure is None or failure.cause != self._best.cause:
                return False
            if self._same_rule and failure.rule != self._best.rule:
                return False
            self._best = failure
            return True

        try:
            shrink(self._best.instance, still_fails)
        except OutOfBudgetError:
            return False
        finally:
            implementation.stop()
        return True
