"""Finite metric spaces with exact distances."""

from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias

from gmpy2 import isqrt

from osd.errors import InputError, quoted
from osd.exact import Number, Rational, non_negative, rational, total
from osd.tree import Position

Norm: TypeAlias = Literal["euclidean", "manhattan"]

EUCLIDEAN_PRECISION = Rational(1, 10**6)
"""Euclidean distances are rounded up to a multiple of this, which keeps the triangle inequality."""


class Metric:
    """Named points and their distances: a `PointMetric` or a `MatrixMetric`."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = tuple(names)
        self.index = {name: i for i, name in enumerate(self.names)}
        self.notices: tuple[str, ...] = ()
        if not self.names:
            raise InputError("metric", "needs at least one point")
        for i, name in enumerate(self.names):
            if self.index[name] != i:
                raise InputError("metric.names", f"{quoted(name)} is repeated")

    def __contains__(self, name: object) -> bool:
        return name in self.index

    def between(self, a: str, b: str) -> Rational:
        raise NotImplementedError

    def distance(self, start: Position, end: Position) -> Rational:
        return self.between(start.vertex, end.vertex)

    def site(self, name: str) -> str:
        """The first point at distance 0 from `name`. Points of one site are served together."""
        return next(other for other in self.names if not self.between(name, other))


class PointMetric(Metric):
    def __init__(self, points: Mapping[str, Sequence[Number]], norm: Norm = "euclidean") -> None:
        super().__init__(list(points))
        self.norm = norm
        self.points = {
            name: tuple(rational(x, f"metric.points.{name}") for x in point)
            for name, point in points.items()
        }

    def between(self, a: str, b: str) -> Rational:
        gaps = [abs(x - y) for x, y in zip(self.points[a], self.points[b], strict=True)]
        if self.norm == "manhattan":
            return total(gaps)
        square = total(gap * gap for gap in gaps) / EUCLIDEAN_PRECISION**2
        root = isqrt(square.numerator // square.denominator)
        return (root if square == root * root else root + 1) * EUCLIDEAN_PRECISION


class MatrixMetric(Metric):
    def __init__(self, names: Sequence[str], distances: Sequence[Sequence[Number]]) -> None:
        super().__init__(names)
        self.distances = [[non_negative(x, "metric.distances") for x in row] for row in distances]

    def between(self, a: str, b: str) -> Rational:
        return self.distances[self.index[a]][self.index[b]]
