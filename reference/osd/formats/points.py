"""Named points with coordinates: on a line, in a plane, in space, or on the Earth."""

import math
import re
from collections.abc import Callable, Mapping

from osd import limits
from osd.errors import InputError, quoted
from osd.exact import ZERO, Rational, approximate, rational
from osd.formats.table import Row, Table
from osd.metric import MatrixMetric, Metric, Norm, Point, PointMetric
from osd.progress import tracked

AXES = {"x": (), "y": (), "z": (), "lat": ("latitude",), "lon": ("lng", "long", "longitude")}
_EARTH = ("lat", "lon")
_RADIUS = 6_371_008.8
"""The Earth's mean radius in metres."""


def axes_of(table: Table) -> tuple[str, ...]:
    """The columns that hold the coordinates, if any do."""
    for axes in (("x", "y", "z"), ("x", "y"), _EARTH):
        if table.columns >= set(axes):
            return axes
    return ("x",) if table.columns & set(AXES) == {"x"} else ()


class Points:
    """The points so far. One without a name of its own is named by its coordinates: `3,4`."""

    def __init__(self, axes: tuple[str, ...]) -> None:
        self.axes = axes
        self.named: dict[str, Point] = {}
        self._first_at: dict[Point, str] = {}

    def add_row(self, row: Row, name: str | None) -> str:
        return self._add(tuple([row.number(axis) for axis in self.axes]), name, f"line {row.line}")

    def start(self, place: str) -> str:
        """A start is a name, or coordinates."""
        shape = r"[+-]?[.\d]" if len(self.axes) == 1 else ".*[,;]"
        if place in self.named or not re.match(shape, place):
            return place
        cells = place.strip("() ").split(";" if ";" in place else ",")
        point = tuple(rational(cell.replace(",", "."), "--start") for cell in cells)
        if len(point) != len(self.axes):
            cause = f"has {len(point)} coordinates, but the points have {len(self.axes)}"
            raise InputError("--start", cause)
        return self._add(point, None, "--start")

    def metric(self, norm: Norm | None) -> Metric:
        if self.axes != _EARTH:
            # On a line the norms agree, and Manhattan's needs no rounding.
            return PointMetric(self.named, norm or ("euclidean" if self.axes[1:] else "manhattan"))
        if norm:
            raise InputError("--norm", "is not for latitude and longitude")
        metric = tabulated(self.named, _great_circle)
        metric.notices = (
            f"distances are great-circle metres on a sphere of radius {_RADIUS:,} m, rounded up",
            *metric.notices,
        )
        return metric

    def _add(self, point: Point, name: str | None, place: str) -> str:
        name = name or self._first_at.get(point) or self._spelled(point)
        if self.axes == _EARTH and not (abs(point[0]) <= 90 and -180 <= point[1] <= 360):
            cause = f"{self._spelled(point)} is not a latitude and a longitude in degrees"
            raise InputError(place, cause)
        if (known := self.named.setdefault(name, point)) != point:
            here, before = self._spelled(point), self._spelled(known)
            raise InputError(place, f"{quoted(name)} is at {here} here, but at {before} before")
        limit = limits.MATRIX_POINTS if self.axes == _EARTH else limits.POINTS
        if len(self.named) > limit:
            raise InputError(place, f"is past the limit of {limit:,} points")
        self._first_at.setdefault(point, name)
        return name

    def _spelled(self, point: Point) -> str:
        """Degrees are spelled as decimals, where that is exact."""
        if self.axes == _EARTH:
            decimals = [approximate(x, 20) for x in point]
            if tuple(map(rational, decimals)) == point:
                return ",".join(decimals)
        return ",".join(map(str, point))


def points_in(table: Table) -> Points:
    """A point for each row, under its `name`."""
    points = Points(axes_of(table))
    if not points.axes:
        raise InputError("", "the header needs `x` and `y`, or `x` alone, or `lat` and `lon`")
    for name, row in table.by_name("name", "point").items():
        points.add_row(row, name)
    return points


def tabulated(
    points: Mapping[str, Point], rule: Callable[[Point, Point], int], scale: int = 1
) -> MatrixMetric:
    """The metric of a rule that rounds to whole numbers, or with `scale` to fractions of them."""
    spots = [tuple([scale * x for x in point]) for point in points.values()]
    counted = enumerate(tracked(spots, "distances", "points"))
    lower = [[Rational(rule(a, b), scale) for b in spots[:i]] for i, a in counted]
    rows = [[*row, ZERO, *[later[i] for later in lower[i + 1 :]]] for i, row in enumerate(lower)]
    return MatrixMetric(list(points), rows)


def _great_circle(a: Point, b: Point) -> int:
    """Vincenty's formula for a sphere, which loses no digits at any distance.

    The floats are good to about 1e-8 m. Rounding to 1e-6 m first keeps a pole one point.
    """
    p, q, apart = (math.radians(float(x)) for x in (a[0], b[0], a[1] - b[1]))
    east = math.cos(q) * math.sin(apart)
    north = math.cos(p) * math.sin(q) - math.sin(p) * math.cos(q) * math.cos(apart)
    along = math.sin(p) * math.sin(q) + math.cos(p) * math.cos(q) * math.cos(apart)
    return math.ceil(round(_RADIUS * math.atan2(math.hypot(east, north), along), 6))
