"""Requests, and the moments at which they pour their penalty into counters."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from osd.errors import InputError, quoted
from osd.exact import ZERO, Number, Rational, non_negative
from osd.penalty import Penalty


class Moment(NamedTuple):
    """(t, θ), ordered lexicographically. While θ runs, the jumps at t pour at unit rate."""

    time: Rational
    theta: Rational = ZERO

    def __str__(self) -> str:
        return f"({self.time}, {self.theta})" if self.theta else str(self.time)


@dataclass(frozen=True, init=False, slots=True)
class Request:
    """A request that arrives at the leaf or point `at` at `time`."""

    id: str
    at: str
    time: Rational
    penalty: Penalty

    def __init__(self, id: str, at: str, time: Number, penalty: Penalty) -> None:
        if not (isinstance(id, str) and id):
            raise InputError("id", f"must be a string that is not empty, not {quoted(id)}")
        if not isinstance(penalty, Penalty):
            raise InputError("penalty", f"must be a Penalty, not {quoted(penalty)}")
        object.__setattr__(self, "id", id)
        object.__setattr__(self, "at", at)
        object.__setattr__(self, "time", non_negative(time, "time"))
        object.__setattr__(self, "penalty", penalty)

    def pays(self, served: Rational | None) -> Rational | None:
        """The penalty for service at time `served`, or never. None is infinity."""
        return self.penalty.limit if served is None else self.penalty(served - self.time)

    def poured(self, moment: Moment) -> Rational:
        """c(t) + min(θ, the jump at t), for a moment from the arrival up to the deadline."""
        delay = moment.time - self.time
        before, after = self.penalty(delay), self.penalty.after(delay)
        if before is None:
            raise ValueError(f"request {self.id} is past its deadline at {moment}")
        return before + moment.theta if after is None else min(before + moment.theta, after)

    def is_jumping(self, moment: Moment) -> bool:
        """Is there more of a jump, or a deadline, to pour at this time?"""
        after = self.penalty.after(moment.time - self.time)
        return after is None or self.poured(moment) < after


def check_ids(requests: Iterable[Request]) -> None:
    seen: dict[str, int] = {}
    for i, request in enumerate(requests):
        if (first := seen.setdefault(request.id, i)) != i:
            cause = f"the id {quoted(request.id)} is repeated; requests[{first}] has it too"
            raise InputError(f"requests[{i}].id", cause)
