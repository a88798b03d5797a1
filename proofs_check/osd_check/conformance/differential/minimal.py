"""From the first failure to a minimal one that a fresh start of the implementation repeats."""

from time import monotonic
from typing import NamedTuple

from osd import Instance
from osd_check.conformance.differential.program import Program
from osd_check.conformance.differential.replies import Implementation
from osd_check.conformance.differential.report import Ending
from osd_check.conformance.differential.trial import Failure, Settings, Trial, trial
from osd_check.shrink import shrink

_LINGER_SECONDS = 0.1


class Shrunk(NamedTuple):
    failure: Failure
    ending: Ending


def alone(implementation: Implementation, instance: Instance, settings: Settings) -> Trial:
    """A trial in which no earlier instance plays a part, and no late line is missed."""
    if isinstance(implementation, Program):
        implementation = Program(implementation.command, implementation.timeout, _LINGER_SECONDS)
    try:
        return trial(implementation, instance, settings)
    finally:
        implementation.stop()


def shrunk(
    implementation: Implementation, failure: Failure, settings: Settings, seconds: float
) -> Shrunk:
    """Shrink for about `seconds`, within the limits of `settings`, and keep the cause."""
    shrinker = _Shrinker(implementation, failure, settings, monotonic() + seconds)
    try:
        return shrinker.run()
    except KeyboardInterrupt:
        return Shrunk(shrinker.best, "interrupted")


class _OutOfTimeError(Exception):
    pass


class _Shrinker:
    def __init__(
        self, implementation: Implementation, failure: Failure, settings: Settings, end: float
    ) -> None:
        self.best = self._first = failure
        self._implementation = implementation
        self._settings = settings
        self._end = end

    def run(self) -> Shrunk:
        """Keep the program running, which is fast. If that misleads, start it for each attempt."""
        if self._first.cause == "hang" and self._first.instance == self._settings.instance(0):
            return Shrunk(self._first, "complete")
        complete = self._shrink(self._impatient(), afresh=False)
        if not (confirmed := self._alone(self.best)):
            if self.best is self._first or not (first := self._alone(self._first)):
                seen = self._first if self._first.cause == "hang" else self.best
                return Shrunk(seen, "not-repeatable")
            self.best = first
            complete = self._shrink(self._implementation, afresh=True)
        return Shrunk(confirmed or self.best, "complete" if complete else "out-of-time")

    def _alone(self, failure: Failure) -> Failure | None:
        return alone(self._implementation, failure.instance, self._settings).failure

    def _impatient(self) -> Implementation:
        """To shrink a hang, wait only a little longer than the smallest case takes."""
        program = self._implementation
        if self._first.cause != "hang" or not isinstance(program, Program):
            return program
        started = monotonic()
        try:
            trial(program, self._settings.instance(0), self._settings)
            return Program(program.command, min(program.timeout, 0.05 + monotonic() - started))
        finally:
            program.stop()

    def _shrink(self, implementation: Implementation, *, afresh: bool) -> bool:
        """Did it finish in time?"""

        def still_fails(instance: Instance) -> bool:
            if monotonic() >= self._end:
                raise _OutOfTimeError
            if not self._settings.shape.admits(instance):
                return False
            failure = (alone if afresh else trial)(implementation, instance, self._settings).failure
            if failure is None or failure.cause != self.best.cause:
                return False
            self.best = failure
            return True

        try:
            shrink(self.best.instance, still_fails)
        except _OutOfTimeError:
            return False
        finally:
            implementation.stop()
        return True
