"""Comparison of a trace's numbers and places with exact ones."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from osd import HST, InputError, Instance, Position, Rational, Request
from osd.exact import ONE, ZERO, Number, non_negative, total
from osd.formats.trace_json import Place, position_of
from osd.request import Moment
from osd.schedule import ServedAt

DEFAULT_TOLERANCE = "1e-9"
_DOUBLE = Rational(1, 2**50)
"""Relative to a number: four to eight units in the last place of the double that holds it."""


def relative_error(tolerance: Number | float, place: str = "tolerance") -> Rational:
    """A user's tolerance. It is no part of the model, so it may be a float."""
    error = non_negative(repr(tolerance) if isinstance(tolerance, float) else tolerance, place)
    if error >= 1:
        raise InputError(place, f"must be less than 1, but is {error}")
    return error


@dataclass(frozen=True)
class Tolerance:
    """How far the numbers of a trace on `instance` may be from the exact ones.

    A length or a cost may be off by `relative` times its size, which counts as at least 1. The size
    of a time is how long ago the last request arrived, so that the origin of time plays no part.
    Beyond that a time may be off by what a double cannot hold, and so may what is poured meanwhile.
    """

    relative: Rational
    instance: Instance

    def slack(self, size: Rational) -> Rational:
        return self.relative * max(ONE, abs(size))

    def close(self, a: Rational, b: Rational, further: Rational = ZERO) -> bool:
        """For lengths and costs."""
        return a == b or abs(a - b) <= self.slack(max(abs(a), abs(b))) + further

    def time_slack(self, exact: Rational) -> Rational:
        """How far a stated time may be from the time `exact`."""
        i = bisect_right(self._arrivals, exact)
        return self.slack(exact - self._arrivals[i - 1] if i else ZERO) + self._rounding(exact)

    def same_time(self, stated: Rational | None, exact: Rational | None) -> bool:
        """None is never."""
        if stated is None or exact is None or stated == exact:
            return stated == exact
        return abs(stated - exact) <= self.time_slack(exact)

    def same_theta(self, stated: Rational, exact: Moment) -> bool:
        """θ fills the room that is left in a counter, which depends on the times before."""
        if stated == exact.theta:
            return True
        return self.close(stated, exact.theta, self._rounding(exact.time) * self._fastest_pouring)

    def rounded_delay(self, served_at: ServedAt) -> Rational:
        """How far the delay cost can be off because doubles hold the times."""
        if not self.relative:
            return ZERO
        return total(
            error * max(r.penalty.slope(max(ZERO, time - r.time + x)) for x in (-error, error))
            for r in self.instance.requests
            if (time := served_at[r.id]) is not None
            for error in [self._rounding(time)]
        )

    def point(self, tree: HST, place: Place) -> Position | None:
        """The point of `tree` that `place` stands for, if there is one."""
        vertex, height = position_of(place)
        length = tree.length.get(vertex, ZERO)
        inside = min(max(height, ZERO), length)
        if vertex not in tree or not self.close(height, inside):
            return None
        return Position(tree.parent[vertex]) if 0 < inside == length else Position(vertex, inside)

    def near(self, tree: HST, stated: Position | None, exact: Position) -> bool:
        """Two vertices are never near each other, however short the edge between them."""
        if stated is None or stated == exact:
            return stated == exact
        height = max(stated.height, exact.height)
        return height > 0 and self.close(height, height + tree.distance(stated, exact))

    def _rounding(self, time: Rational) -> Rational:
        return _DOUBLE * time if self.relative else ZERO

    @cached_property
    def _arrivals(self) -> Sequence[Rational]:
        return sorted(request.time for request in self.instance.requests)

    @cached_property
    def _fastest_pouring(self) -> Rational:
        return total(map(_steepest, self.instance.requests))


def _steepest(request: Request) -> Rational:
    penalty = request.penalty
    return max(map(penalty.slope, (ZERO, *(delay for delay, _ in penalty.points))))
