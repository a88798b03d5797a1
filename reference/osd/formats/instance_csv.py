"""An instance from a table of requests, in a space that is given apart or by their coordinates."""

import re
from collections.abc import Mapping

from osd import limits
from osd.errors import InputError, quoted
from osd.exact import rational
from osd.formats.decoding import Notify
from osd.formats.requests_csv import HEADINGS, requests_in
from osd.formats.spaces_csv import AXES, Point, coordinates
from osd.formats.starts import Starts
from osd.formats.table import Layout, Row, Table, find_header, read_table, text_lines
from osd.formats.timestamps import TimeUnit
from osd.instance import Instance, Space
from osd.metric import Metric, Norm, PointMetric
from osd.tree import HST

_LAYOUT = Layout({**HEADINGS, "at": (), **AXES}, required=["time"])


def is_request_table(text: str) -> bool:
    header = find_header(text_lines(text), _LAYOUT)
    return header is not None and bool(set(header.columns) - {None, "id", *AXES})


def read_request_table(
    text: str,
    space: Space | Mapping[str, Point] | None,
    norm: Norm,
    starts: Starts,
    unit: TimeUnit | None,
    notify: Notify,
) -> Instance:
    """`space` may be a list of points, to which the requests' own coordinates can add."""
    table = read_table(text, _LAYOUT, notify)
    if isinstance(space, HST | Metric):
        places = _named_places(table, notify)
    else:
        points = _Points(space or {})
        if {"x", "y"} <= table.columns:
            places = [points.place_of(row) for row in table.rows]
        else:
            places = _named_places(table, notify)
            if space is None:
                raise InputError("", "`at` needs a space: give --tree, --points or --distances")
        starts = starts._replace(places=tuple(map(points.start, starts.places)))
        space = PointMetric(points.named, norm)
    requests = requests_in(table, places, notify, unit=unit)
    try:
        return Instance(space, starts.near(space, requests, notify), requests)
    except InputError as error:
        raise table.locate(error, "requests") from None


def _named_places(table: Table, notify: Notify) -> list[str]:
    if "at" not in table.columns:
        raise InputError("", "the header needs `at`, or else `x` and `y` and no tree or matrix")
    if table.columns & set(AXES):
        notify("the coordinates are ignored; the places are those in `at`")
    return [row.name("at") for row in table.rows]


class _Points:
    """The points so far. One without a name of its own is named by its coordinates: `3,4`."""

    def __init__(self, given: Mapping[str, Point]) -> None:
        self.named = dict(given)
        self._first_at = {point: name for name, point in reversed(self.named.items())}

    def place_of(self, row: Row) -> str:
        name = row.name("at") if "at" in row.cells else None
        return self._add(coordinates(row), name, f"line {row.line}")

    def start(self, place: str) -> str:
        """A start is a name, or coordinates."""
        if place in self.named or not re.search("[,;]", place):
            return place
        cells = place.strip("() ").split(";" if ";" in place else ",")
        point = tuple(rational(cell.replace(",", "."), "--start") for cell in cells)
        return self._add(point, None, "--start")

    def _add(self, point: Point, name: str | None, place: str) -> str:
        name = name or self._first_at.get(point) or _spelled(point)
        dimension = len(next(iter(self.named.values()), point))
        if len(point) != dimension:
            raise InputError(
                place, f"has {len(point)} coordinates, but the points have {dimension}"
            )
        if (known := self.named.setdefault(name, point)) != point:
            cause = f"{quoted(name)} is at {_spelled(point)} here, but at {_spelled(known)} before"
            raise InputError(place, cause)
        if len(self.named) > limits.POINTS:
            raise InputError(place, f"is past the limit of {limits.POINTS:,} points")
        self._first_at.setdefault(point, name)
        return name


def _spelled(point: Point) -> str:
    return ",".join(map(str, point))
