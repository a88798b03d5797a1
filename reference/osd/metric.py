"""Finite metric spaces with exact distances."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, pairwise
from math import ceil, floor
from typing import Literal, TypeAlias, get_args

from gmpy2 import isqrt

from osd import limits
from osd.errors import InputError, quoted
from osd.exact import ONE, ZERO, Number, Rational, non_negative, rational
from osd.shortest_paths import Matrix, shortest_paths
from osd.space import Space

Point: TypeAlias = tuple[Rational, ...]
Norm: TypeAlias = Literal["euclidean", "manhattan"]
NORMS: tuple[Norm, ...] = get_args(Norm)


class Metric(Space):
    """Named points whose distances obey the triangle inequality."""

    noun = "point"

    def __init__(self, names: Iterable[str], place: str, limit: int) -> None:
        self.names = self.request_places = tuple(names)
        if not 1 <= len(self.names) <= limit:
            raise InputError(place, f"needs 1 to {limit:,} points, not {len(self.names):,}")
        self.index: dict[str, int] = {}
        for i, name in enumerate(self.names):
            if not (isinstance(name, str) and name):
                raise InputError(
                    place, f"a point is named by a string that is not empty, not {quoted(name)}"
                )
            if self.index.setdefault(name, i) != i:
                raise InputError(place, f"the name {quoted(name)} is repeated")

    @abstractmethod
    def _arguments(self) -> tuple[object, ...]:
        """What the constructor takes to build this metric again."""

    def __contains__(self, name: object) -> bool:
        return name in self.index

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Metric):
            return NotImplemented
        return self.names == other.names and self._arguments() == other._arguments()

    def __hash__(self) -> int:
        return hash(self.names)

    def __repr__(self) -> str:
        return f"{type(self).__name__}{self._arguments()}"


class PointMetric(Metric):
    """Points with coordinates, in any dimension.

    A Euclidean distance is rounded up to a multiple of `precision`, which keeps the triangle
    inequality. That is 1e-6, or less if two points are so close that it would add more than a
    millionth to their distance.
    """

    def __init__(self, points: Mapping[str, Sequence[Number]], norm: Norm = "euclidean") -> None:
        super().__init__(points, "metric.points", limits.POINTS)
        if norm not in NORMS:
            raise InputError("metric.norm", f"must be {' or '.join(NORMS)}, not {quoted(norm)}")
        self.norm = norm
        self.points: Mapping[str, Point] = _checked_points(points)
        self._first_at = {self.points[name]: name for name in reversed(self.names)}
        decimals = _decimals(self.points.values())
        self.precision = Rational(10) ** -decimals
        self._per_square = self.precision**-2
        if norm == "euclidean":
            self.notices = (f"Euclidean distances are rounded up to multiples of 1e-{decimals}",)

    def between(self, a: str, b: str) -> Rational:
        p, q = self.points[a], self.points[b]
        if self.norm == "manhattan":
            return sum(gaps(p, q), ZERO)
        return root_up(squared_distance(p, q) * self._per_square) * self.precision

    def site(self, name: str) -> str:
        return self._first_at[self.points[name]]

    def _arguments(self) -> tuple[object, ...]:
        return {name: [*map(str, point)] for name, point in self.points.items()}, self.norm


class MatrixMetric(Metric):
    """Points with a symmetric table of distances.

    A table that breaks the triangle inequality is replaced by its shortest-path closure.
    """

    def __init__(self, names: Sequence[str], distances: Sequence[Sequence[Number]]) -> None:
        super().__init__(names, "metric.names", limits.MATRIX_POINTS)
        given = _checked_matrix(self.names, distances)
        self.distances = shortest_paths(given)
        self._first_at = [self.names[row.index(ZERO)] for row in self.distances]
        pairs = combinations(range(len(given)), 2)
        if shortened := sum(self.distances[i][j] != given[i][j] for i, j in pairs):
            self.notices = (
                "distances that break the triangle inequality are replaced by shortest paths "
                f"({shortened:,} of {len(given) * (len(given) - 1) // 2:,} pairs)",
            )

    def between(self, a: str, b: str) -> Rational:
        return self.distances[self.index[a]][self.index[b]]

    def site(self, name: str) -> str:
        return self._first_at[self.index[name]]

    def _arguments(self) -> tuple[object, ...]:
        return list(self.names), [[*map(str, row)] for row in self.distances]


def gaps(p: Point, q: Point) -> list[Rational]:
    return [abs(x - y) for x, y in zip(p, q, strict=True)]


def squared_distance(p: Point, q: Point) -> Rational:
    return sum([(x - y) ** 2 for x, y in zip(p, q, strict=True)], ZERO)


def root_down(x: Rational) -> int:
    return int(isqrt(floor(x)))


def root_up(x: Rational) -> int:
    return int(isqrt(ceil(x) - 1)) + 1 if x else 0


def _decimals(points: Iterable[Point]) -> int:
    """Six more decimals than it takes to reach the smallest gap between coordinates on an axis."""
    steps = [b - a for axis in zip(*points, strict=True) for a, b in pairwise(sorted(set(axis)))]
    smallest = min(steps, default=ONE)
    return 6 if smallest >= 1 else 6 + len(str(ceil(1 / smallest) - 1))


def _checked_points(points: Mapping[str, Sequence[Number]]) -> dict[str, Point]:
    checked = {}
    first = next(iter(points))
    for name, point in points.items():
        place = f"metric.points[{quoted(name)}]"
        if isinstance(point, str) or not isinstance(point, Iterable) or not len(point):
            raise InputError(place, "needs a list of coordinates that is not empty")
        checked[name] = tuple([rational(x, place) for x in point])
        if len(point) != len(checked[first]):
            raise InputError(
                place, f"has {len(point)} coordinates, but {quoted(first)} has {len(points[first])}"
            )
    return checked


def _checked_matrix(names: Sequence[str], distances: Sequence[Sequence[Number]]) -> Matrix:
    n = len(names)
    if len(distances) != n:
        raise InputError("metric.distances", f"has {len(distances)} rows for {n} names")
    rows: list[tuple[Rational, ...]] = []
    for i, given in enumerate(distances):
        place, name = f"metric.distances[{i}]", quoted(names[i])
        if len(given) != n:
            raise InputError(place, f"the row of {name} has {len(given)} distances for {n} names")
        row = tuple([non_negative(x, f"{place}[{j}]") for j, x in enumerate(given)])
        if row[i]:
            raise InputError(place, f"the distance from {name} to itself must be 0, not {row[i]}")
        for j, earlier in enumerate(rows):
            if row[j] != earlier[i]:
                raise InputError(
                    place,
                    f"not symmetric: from {name} to {quoted(names[j])} is {row[j]}, "
                    f"but back is {earlier[i]}",
                )
        rows.append(row)
    return tuple(rows)
