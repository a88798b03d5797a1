"""Trees, lists of points and distance matrices, as tables."""

from collections import Counter
from collections.abc import Sequence
from typing import TypeAlias

from osd import limits
from osd.errors import InputError, quoted
from osd.exact import ZERO, Rational, non_negative
from osd.formats.decoding import Notify
from osd.formats.numerals import Numerals, is_numeral
from osd.formats.table import (
    DELIMITERS,
    Layout,
    Line,
    Row,
    Table,
    has_text,
    note_title,
    opening_lines,
    read_table,
    split,
    text_lines,
)
from osd.metric import MatrixMetric
from osd.tree import HST

Point: TypeAlias = tuple[Rational, ...]

AXES = {"x": (), "y": (), "z": ()}
_TREE = Layout(
    {"parent": (), "child": (), "length": ()}, required=["parent", "child", "length"], headless=True
)
_POINTS = Layout({"name": ("id", "at", "point"), **AXES}, ["name", "x", "y"], headless=True)


def read_tree(text: str, notify: Notify) -> HST:
    table = read_table(text, _TREE, notify)
    rows = [(row.name("parent"), row.name("child"), row.number("length")) for row in table.rows]
    try:
        return HST(rows)
    except InputError as error:
        raise table.locate(error, "tree") from None


def read_points(text: str, notify: Notify) -> dict[str, Point]:
    return points_in(read_table(text, _POINTS, notify))


def points_in(table: Table) -> dict[str, Point]:
    if len(table.rows) > limits.POINTS:
        raise InputError("", f"is past the limit of {limits.POINTS:,} points")
    points = {}
    for row in table.rows:
        name = row.name("name")
        if name in points:
            raise InputError(f"line {row.line}", f"the point {quoted(name)} is repeated")
        points[name] = coordinates(row)
    return points


def coordinates(row: Row) -> Point:
    return tuple([row.number(axis) for axis in AXES if axis in row.cells])


def read_distances(text: str, notify: Notify) -> MatrixMetric:
    """A matrix beneath a header of names. An empty cell takes the value of its mirror image."""
    header, body, delimiter = _matrix_lines(text_lines(text), notify)
    columns, labels = _labels(header, body)
    numerals = Numerals(
        (cell for line in body for i, cell in enumerate(line.cells) if i in columns),
        delimiter == ";",
        notify,
    )
    given = {}
    for a, line in zip(labels, body, strict=True):
        for i, b in columns.items():
            if cell := _cell(line, i):
                place = f"line {line.number}, column {quoted(b)}"
                given[a, b] = non_negative(numerals.read(cell, place), place)

    names = list(columns.values())
    line_of = {a: f"line {line.number}" for a, line in zip(labels, body, strict=True)}

    def distance(a: str, b: str) -> Rational:
        known = given.get((a, b), given.get((b, a), ZERO if a == b else None))
        if known is None:
            raise InputError(line_of[a], f"no distance is given from {quoted(a)} to {quoted(b)}")
        return known

    rows = [[distance(a, b) for b in names] for a in names]
    try:
        return MatrixMetric(names, rows)
    except InputError as error:
        places = {f"metric.distances[{i}]": line_of[a] for i, a in enumerate(names)}
        raise InputError(places.get(error.place, ""), error.cause) from None


def _matrix_lines(lines: Sequence[str], notify: Notify) -> tuple[Line, list[Line], str]:
    """The delimiter is the first that splits the last line. The header is the first wide line."""
    last = next(filter(has_text, reversed(lines)), "")
    widths = {d: len(line.cells) for d in DELIMITERS for line in opening_lines([last], d)}
    delimiter = next((d for d, width in widths.items() if width > 1), ",")
    opening = list(opening_lines(lines, delimiter))
    if not opening:
        raise InputError("", "found no header with the names of the points")
    widest = max(map(_filled, opening))
    header = next(line for line in opening if _filled(line) >= min(widest - 1, widest // 2 + 1))
    if _filled(header) > limits.MATRIX_POINTS + 1:
        raise InputError(f"line {header.number}", f"has over {limits.MATRIX_POINTS:,} points")
    note_title(lines, header.number, notify)
    return header, list(split(lines[header.number :], delimiter, header.number + 1)), delimiter


def _labels(header: Line, body: Sequence[Line]) -> tuple[dict[int, str], list[str]]:
    """The point of each column, by its index, and the point of each row."""
    used = sorted({i for line in body for i, cell in enumerate(line.cells) if cell}) or [0]
    cells = header.cells
    if cells[0] and used[-1] == len(cells) == len(body):
        cells = ["", *cells]  # no cell stands above the names of the rows
    headings = {i: cell for i, cell in enumerate(cells) if cell}
    if len(headings) == len(body) and set(used) <= set(headings):
        return headings, list(headings.values())  # the rows have no names

    folded = {name.casefold() for name in headings.values()}
    label = max(used, key=lambda i: len({_cell(line, i).casefold() for line in body} & folded))
    if is_numeral(headings.pop(label, "")):
        raise InputError(f"line {header.number}", "a matrix needs a header that names its points")
    labels = [_cell(line, label) for line in body]
    spelling = {name.casefold(): name for name in labels}
    if len(spelling) == len(labels):  # letter case tells no two points apart
        headings = {i: spelling.get(name.casefold(), name) for i, name in headings.items()}
    unmatched = Counter(headings.values())
    for name, line in zip(labels, body, strict=True):
        if any(cell and i != label and i not in headings for i, cell in enumerate(line.cells)):
            raise InputError(f"line {line.number}", "has a cell beneath no name in the header")
        if not unmatched[name]:
            raise InputError(
                f"line {line.number}", f"the row {quoted(name)} has no column to match"
            )
        unmatched[name] -= 1
    if name := next(unmatched.elements(), ""):
        raise InputError(f"line {header.number}", f"the column {quoted(name)} has no row to match")
    return headings, labels


def _cell(line: Line, i: int) -> str:
    return line.cells[i] if i < len(line.cells) else ""


def _filled(line: Line) -> int:
    return sum(map(bool, line.cells))
