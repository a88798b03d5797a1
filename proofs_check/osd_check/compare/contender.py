"""The user's algorithm: its schedules, what can be wrong with them, and a small witness."""

from contextlib import suppress
from dataclasses import dataclass, replace

from msgspec import structs

from osd import (
    InfeasibleError,
    InputError,
    Instance,
    Move,
    Rational,
    price,
    rational,
    read_instance,
)
from osd.errors import quoted
from osd.formats.schedule_json import read_schedule
from osd.schedule import Schedule
from osd_check.compare.online import first_difference, other_futures
from osd_check.conformance.differential import trial
from osd_check.conformance.differential.cases import Source
from osd_check.conformance.differential.minimal import Shrinker
from osd_check.conformance.differential.replies import Implementation, NoTraceError
from osd_check.conformance.differential.trial import line_of
from osd_check.conformance.verification.schedules import exact_schedule
from osd_check.conformance.verification.tolerance import DEFAULT_TOLERANCE, Tolerance
from osd_check.conformance.verification.verdict import as_written

_REPEATS = 12
"""How often a reply must come out the same before a difference is blamed on the future."""


class Failure(trial.Failure, frozen=True):
    """Its `kind` is `infeasible`, `not-online` or `not-repeatable`, or why no schedule came."""

    other_line: str | None = None
    """If the program is not online: an instance with the same past."""
    other_reply: str = ""

    @property
    def other(self) -> Instance | None:
        return read_instance(self.other_line) if self.other_line else None


def _breach(rule: str, message: str, instance: Instance, reply: str) -> Failure:
    return Failure(line_of(instance), "wrong-trace", message, reply, "", rule=rule)


class FailedError(Exception):
    def __init__(self, failure: Failure) -> None:
        super().__init__(failure)
        self.failure = failure


@dataclass(frozen=True)
class Contender:
    implementation: Implementation
    tolerance: Rational
    most_requests: int | None
    """No instance that it is sent grows past this."""

    def schedule(self, instance: Instance) -> Schedule:
        """Its feasible schedule, with the rounding undone. Otherwise a `FailedError`."""
        return exact_schedule(instance, self._ask(instance)[1], self.tolerance)

    def online_schedule(self, instance: Instance) -> Schedule:
        """The same, if other futures leave its past moves as they are."""
        reply, moves = self._ask(instance)
        within = Tolerance(self.tolerance, instance)
        may_grow = self.most_requests is None or len(instance.requests) < self.most_requests
        for time, other in other_futures(instance, moves, may_grow=may_grow):
            other_reply, other_moves = self._ask(other)
            if pair := first_difference(moves, other_moves, time, within):
                message = (
                    f"the two instances are the same before time {as_written(time)}, yet on the "
                    f"first {_told(*pair)}, and on the other {_told(*reversed(pair))}"
                )
                failure = _breach("not-online", message, instance, reply)
                raise FailedError(
                    structs.replace(failure, other_line=line_of(other), other_reply=other_reply)
                )
        return exact_schedule(instance, moves, self.tolerance)

    def _ask(self, instance: Instance) -> tuple[str, list[Move]]:
        program, line, reply = self.implementation, line_of(instance), ""
        try:
            reply = program.ask(line)
            moves = read_schedule(reply)
            price(instance, exact_schedule(instance, moves, self.tolerance))
        except NoTraceError as error:
            failure = Failure(line, error.cause, str(error), error.output, program.log())
        except InfeasibleError as error:
            message = str(error)
            with suppress(InfeasibleError):
                price(instance, exact_schedule(instance, moves, rational(DEFAULT_TOLERANCE)))
                message += "; that looks like rounding, which --tolerance allows"
            raise FailedError(_breach("infeasible", message, instance, reply)) from None
        except InputError as error:
            message = f"{quoted(reply)} is not a schedule on one line: {error}"
            failure = Failure(line, "malformed-reply", message, reply, program.log())
        else:
            return reply, moves
        program.stop()
        raise FailedError(failure)

    def witness(self, failure: Failure, source: Source, seconds: float) -> Failure:
        """`failure`, shrunk for about `seconds` to an instance that `source` could have given."""

        def attempt(implementation: Implementation, instance: Instance) -> Failure | None:
            tried = replace(self, implementation=implementation)
            try:
                (tried.online_schedule if failure.other else tried.schedule)(instance)
            except FailedError as error:
                return error.failure
            return None

        if failure.cause == "cannot-start":
            return failure
        if self._is_chance(failure):
            return _not_repeatable(failure)
        admits, smallest = source.stand_ins(failure.instance), source.instance(0)
        shrinker = Shrinker(self.implementation, attempt, admits, smallest, seconds)
        best, ending = shrinker.shrunk(failure, same_rule=True)
        assert isinstance(best, Failure)
        if ending != "not-repeatable":
            return _not_repeatable(best) if self._is_chance(best) else best
        if best.other or best.cause == "hang":
            return _not_repeatable(best)
        return structs.replace(best, message=f"{best.message} (a fresh start does not repeat this)")

    def _is_chance(self, failure: Failure) -> bool:
        """Two schedules that differ show a look at the future only if each comes out again."""
        if failure.other is None:
            return False
        asked = (failure.instance, failure.reply), (failure.other, failure.other_reply)
        try:
            return any(self._ask(x)[1] != read_schedule(reply) for x, reply in asked * _REPEATS)
        except FailedError:
            return True


def _not_repeatable(failure: Failure) -> Failure:
    message = (
        "it answers one instance in different ways, so it cannot be tested for being online; "
        "start each instance afresh, with a fixed seed"
        if failure.other
        else f"{failure.message}, but only once; if it is slow, raise --timeout"
    )
    return _breach("not-repeatable", message, failure.instance, failure.reply)


def _told(move: Move | None, counterpart: Move | None) -> str:
    if move:
        return f"server {move.server} goes to {move.to} at time {as_written(move.time)}"
    assert counterpart
    return f"server {counterpart.server} makes no further move"
