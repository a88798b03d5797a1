"""TSPLIB's files, and VRPLIB's, which add time windows and depots.

Distances follow Reinelt's rules. The `vrplib` package would read them as floats,
and does not round EUC_2D.
"""

import math
import re
from collections.abc import Callable, Iterator

from osd import limits
from osd.errors import InputError, quoted
from osd.exact import ZERO, Rational, non_negative
from osd.formats.decoding import Notify, ignore
from osd.formats.matrix_csv import Square
from osd.formats.numerals import Numerals
from osd.formats.points import points_in, tabulated
from osd.formats.sections import Sections
from osd.formats.solomon import window_request
from osd.formats.starts import Starts
from osd.formats.table import Line, Table, text_lines
from osd.instance import Instance
from osd.metric import MatrixMetric, Metric, Norm, Point, gaps, root_down, root_up, squared_distance

_KEYWORD = re.compile(r"(\w+_SECTION|EOF)\b[\s:]*(.*)|([A-Z]\w*)\s*:\s*(.*)", re.IGNORECASE)
_HALF = Rational(1, 2)


def _geo(a: Point, b: Point) -> int:
    """TSPLIB defines this in floats, with its own π. A coordinate is degrees.minutes."""
    if max(map(abs, a + b)) > 10**6:
        raise InputError("NODE_COORD_SECTION", "GEO needs degrees and minutes, such as 38.24")
    p, x, q, y = (3.141592 * (int(c) + 5 * (c - int(c)) / 3) / 180 for c in map(float, a + b))
    q1, q2, q3 = math.cos(x - y), math.cos(p - q), math.cos(p + q)
    cosine = ((1 + q1) * q2 - (1 - q1) * q3) / 2
    return int(6378.388 * math.acos(max(-1, min(1, cosine))) + 1)


_NEAREST = "rounded to the nearest integer"
_RULES: dict[str, tuple[str, Callable[[Point, Point], int]]] = {
    "EUC": (
        f"Euclidean, {_NEAREST}",
        lambda a, b: (root_down(4 * squared_distance(a, b)) + 1) // 2,
    ),
    "CEIL": ("Euclidean, rounded up to an integer", lambda a, b: root_up(squared_distance(a, b))),
    "FLOOR": (
        "Euclidean, rounded down to an integer",
        lambda a, b: root_down(squared_distance(a, b)),
    ),
    "MAN": (f"Manhattan, {_NEAREST}", lambda a, b: math.floor(sum(gaps(a, b), _HALF))),
    "MAX": (f"the largest gap, {_NEAREST}", lambda a, b: math.floor(max(gaps(a, b)) + _HALF)),
    "ATT": ("Euclidean over √10, rounded up", lambda a, b: root_up(squared_distance(a, b) / 10)),
    "GEO": ("kilometres on a sphere, rounded down, plus 1", _geo),
}


def _lines(text: str) -> Iterator[tuple[str, Line]]:
    ended = False
    for number, line in enumerate(text_lines(text), 1):
        key, line = "", re.sub(r'[\s;"]+', " ", line).strip(" ,")
        if not line or line.startswith("#"):
            continue
        if ended:
            yield "the text after EOF", Line(number, [])
            return
        if found := _KEYWORD.fullmatch(line):
            key, line = (found[1] or found[3]).upper(), found[2] or found[4] or ""
        ended = key == "EOF"
        yield key, Line(number, line.split())


class _File(Sections):
    """A line `KEY : value` is a section too."""

    def __init__(self, text: str) -> None:
        super().__init__(_lines(text))
        self.size = self.count("DIMENSION")

    def value(self, key: str) -> tuple[str, str]:
        """The place of a key, and its first word."""
        number, cells = self.take(key)[0]
        return f"line {number}", cells[0].upper()

    def count(self, key: str) -> int:
        place, value = self.value(key)
        if not re.fullmatch("0{0,9}[1-9][0-9]{0,8}", value):
            raise InputError(place, f"{key} must be a positive integer, not {quoted(value)}")
        return int(value)

    def nodes(self, key: str, *columns: str) -> Table:
        """A section that has a row for each node: its name, and then `columns`."""
        for _, cells in self.get(key, ()):
            cells[0] = _node(cells[0])
        table = self.table(key, ["name", *columns], False, ignore)
        if len(table.rows) != self.size:
            cause = f"{key} has {len(table.rows):,} rows, but DIMENSION is {self.size:,}"
            raise InputError(f"line {table.rows[-1].line}", cause)
        return table

    def note_the_rest(self, notify: Notify) -> None:
        if rest := [key for key in self if key not in ("NAME", "COMMENT", "TYPE", "EOF")]:
            notify(f"ignored: {', '.join(rest)}")


def is_tsplib(text: str) -> bool:
    start = text[:10_000].upper()
    return re.search(r'(^|[\r\n])[\s"]*(DIMENSION|EDGE_WEIGHT_TYPE)\s*:', start) is not None and (
        "_SECTION" in start
    )


def read_tsplib(text: str, norm: Norm | None, notify: Notify) -> Metric:
    """The nodes, named by their numbers. A `norm` replaces the file's rule for coordinates."""
    file = _File(text)
    metric = _metric(file, norm, 1, notify)
    file.note_the_rest(notify)
    return metric


def read_vrplib(text: str, starts: Starts, norm: Norm | None, notify: Notify) -> Instance:
    """Servers start at the first depot. Each other node is a request, during its time window."""
    file = _File(text)
    if "TIME_WINDOW_SECTION" not in file:
        raise InputError(
            "",
            "is a TSPLIB file with no time windows, so it has no requests; "
            "give it to --distances, beside a table of requests such as `time,at,rate`",
        )
    windows = file.nodes("TIME_WINDOW_SECTION", "ready", "due").by_name("name", "node")
    metric = _metric(file, norm, 0 if "0" in windows else 1, notify)
    listed = {_node(cell): n for n, cells in file.pop("DEPOT_SECTION", []) for cell in cells}
    listed.pop("-1", None)  # it closes the list
    for name, number in [*listed.items(), *[(name, row.line) for name, row in windows.items()]]:
        if name not in metric:
            raise InputError(f"line {number}", f"unknown node {quoted(name)}")
    depots = [*listed] or [metric.names[0]]
    notify(f"a VRPLIB instance; depots, which are no requests: {', '.join(depots)}")
    file.note_the_rest(notify)
    requests = [window_request(row) for name, row in windows.items() if name not in depots]
    return Instance(metric, starts.within(metric, depots[0]), requests)


def _node(cell: str) -> str:
    """Some files pad a node's number with zeros."""
    return re.sub(r"^0+(?=[0-9])", "", cell)


def _metric(file: _File, norm: Norm | None, first: int, notify: Notify) -> Metric:
    place, kind = file.value("EDGE_WEIGHT_TYPE")
    rule = re.sub("_[23]D$", "", kind)
    if kind != "EXPLICIT" and rule not in _RULES:
        raise InputError(place, f"TSPLIB's distances of type {quoted(kind)} are not supported")
    planar = kind not in ("EXPLICIT", "GEO")
    if norm and not planar:
        raise InputError(place, f"--norm is not for distances of type {kind}")
    if file.size > limits.MATRIX_POINTS and not norm:
        advice = "; --points and --norm take more, with unrounded distances" if planar else ""
        raise InputError("DIMENSION", f"is past the limit of {limits.MATRIX_POINTS:,}{advice}")
    if kind == "EXPLICIT":
        return _explicit(file, [str(first + i) for i in range(file.size)], notify)
    axes = "xyz" if kind.endswith("3D") else "xy"
    points = points_in(file.nodes("NODE_COORD_SECTION", *axes))
    if norm:
        notify(f"--norm replaces the file's rule for distances, {kind}")
        return points.metric(norm)
    words, distance = _RULES[rule]
    scale = file.count("SCALE") if planar and "SCALE" in file else 1  # LKH's extension
    steps = f", in units of 1/{scale} as SCALE says" if scale > 1 else ""
    notify(f"distances follow TSPLIB's {kind}: {words}{steps}")
    return tabulated(points.named, distance, scale)


def _explicit(file: _File, names: list[str], notify: Notify) -> MatrixMetric:
    place, layout = file.value("EDGE_WEIGHT_FORMAT")
    if not re.fullmatch("FULL_MATRIX|(UPPER|LOWER)(_DIAG)?_(ROW|COL)", layout):
        raise InputError(place, f"unknown EDGE_WEIGHT_FORMAT {quoted(layout)}")
    lines = file.take("EDGE_WEIGHT_SECTION")
    given = sum(len(line.cells) for line in lines)
    if given != (needed := sum(1 for _ in _cells(layout, file.size))):
        cause = f"{layout} of {file.size:,} nodes has {needed:,} numbers, not {given:,}"
        raise InputError(f"line {lines[-1].number}", cause)
    numerals = Numerals((cell for line in lines for cell in line.cells), False, ignore)
    square = Square(names, [[None] * file.size for _ in names], [0] * file.size)
    entries = ((number, cell) for number, cells in lines for cell in cells)
    for (i, j), (number, cell) in zip(_cells(layout, file.size), entries, strict=True):
        square.lines[i], place = number, f"line {number}"
        if i != j:  # the diagonal often has a large number, to keep tours off it
            square.cells[i][j] = non_negative(numerals.read(cell, place), place)
    square.mirror(notify)
    return MatrixMetric(names, [[x or ZERO for x in row] for row in square.cells])


def _cells(layout: str, n: int) -> Iterator[tuple[int, int]]:
    """The cells in the order of the file. An upper column is a lower row, and the reverse."""
    lower, diagonal = ("LOWER" in layout) == ("ROW" in layout), "DIAG" in layout
    for i in range(n):
        triangle = range(i + diagonal) if lower else range(i + 1 - diagonal, n)
        yield from ((i, j) for j in (range(n) if layout == "FULL_MATRIX" else triangle))
