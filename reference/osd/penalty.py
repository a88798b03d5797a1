"""Delay penalties: piecewise linear, non-decreasing, left-continuous, and 0 at 0."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from operator import itemgetter

from osd.errors import InputError
from osd.exact import ZERO, Number, Rational, non_negative

_delay = itemgetter(0)
_ORIGIN = (ZERO, ZERO)


@dataclass(frozen=True, init=False, slots=True)
class Penalty:
    """From (0, 0) through `points`, on with slope `rate`, and infinite after `deadline`.

    Two points at one delay make a jump. Wherever a penalty is returned, None is infinity.
    """

    points: tuple[tuple[Rational, Rational], ...]
    rate: Rational
    deadline: Rational | None

    def __init__(
        self,
        *,
        points: Iterable[tuple[Number, Number]] = (),
        rate: Number = ZERO,
        deadline: Number | None = None,
    ) -> None:
        if deadline is not None:
            deadline = non_negative(deadline, "deadline")
        object.__setattr__(self, "points", tuple(_rising(points)) if points else ())
        object.__setattr__(self, "rate", non_negative(rate, "rate"))
        object.__setattr__(self, "deadline", deadline)

    def __call__(self, delay: Rational) -> Rational | None:
        """c(delay). Service at the instant of a jump or of the deadline does not pay it."""
        if self.deadline is not None and delay > self.deadline:
            return None
        if not self.points:
            return self.rate * delay
        x, y, slope = self._line(bisect_left(self.points, delay, key=_delay))
        return y + slope * (delay - x)

    def after(self, delay: Rational) -> Rational | None:
        """The limit of c from the right: c(delay) with the jump there."""
        if self.deadline is not None and delay >= self.deadline:
            return None
        x, y, slope = self._line(bisect_right(self.points, delay, key=_delay))
        return y + slope * (delay - x)

    def slope(self, delay: Rational) -> Rational:
        """The slope just after `delay`, which is before the deadline."""
        return self._line(bisect_right(self.points, delay, key=_delay))[2]

    def next_corner(self, delay: Rational) -> Rational | None:
        """The first point or deadline after `delay`, which is before the deadline."""
        i = bisect_right(self.points, delay, key=_delay)
        if i == len(self.points):
            return self.deadline
        corner = self.points[i][0]
        return corner if self.deadline is None else min(corner, self.deadline)

    @property
    def limit(self) -> Rational | None:
        """What a request pays if it is never served."""
        if self.rate or self.deadline is not None:
            return None
        return self.points[-1][1] if self.points else ZERO

    def _line(self, i: int) -> tuple[Rational, Rational, Rational]:
        """The start and the slope of the line that follows the first `i` points."""
        x, y = self.points[i - 1] if i else _ORIGIN
        if i == len(self.points):
            return x, y, self.rate
        next_x, next_y = self.points[i]
        return x, y, (next_y - y) / (next_x - x) if next_x > x else ZERO


def _rising(points: Iterable[tuple[Number, Number]]) -> Iterable[tuple[Rational, Rational]]:
    last_x, last_y = _ORIGIN
    for i, (delay, value) in enumerate(points):
        place = f"points[{i}]"
        x, y = non_negative(delay, place), non_negative(value, place)
        if x < last_x:
            raise InputError(place, f"delays must not decrease, but {x} follows {last_x}")
        if y < last_y:
            raise InputError(place, f"a penalty must not decrease, but falls from {last_y} to {y}")
        last_x, last_y = x, y
        yield x, y
