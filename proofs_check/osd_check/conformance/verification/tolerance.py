"""Comparison of a trace's numbers and places with exact ones."""

from dataclasses import dataclass

from osd import HST, InputError, Position, Rational
from osd.exact import ONE, ZERO, Number, non_negative
from osd.formats.trace_json import Place, position_of

DEFAULT_TOLERANCE = "1e-9"


def relative_error(tolerance: Number | float, place: str = "tolerance") -> Rational:
    """A user's tolerance. It is no part of the model, so it may be a float."""
    error = non_negative(repr(tolerance) if isinstance(tolerance, float) else tolerance, place)
    if error >= 1:
        raise InputError(place, f"must be less than 1, but is {error}")
    return error


@dataclass(frozen=True)
class Tolerance:
    """Two numbers are close if they differ by at most `relative` · max(1, |a|, |b|)."""

    relative: Rational

    def close(self, a: Rational | None, b: Rational | None) -> bool:
        if a is None or b is None or a == b:
            return a == b
        return abs(a - b) <= self.relative * max(ONE, abs(a), abs(b))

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
