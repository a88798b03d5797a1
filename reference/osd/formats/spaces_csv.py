"""The space for a table of requests: a tree, points, a matrix of distances, or a graph."""

from collections.abc import Sequence
from itertools import islice

from osd import limits
from osd.errors import InputError, quoted
from osd.exact import ZERO, Rational, total
from osd.formats import json_text, tsplib
from osd.formats.decoding import Notify, ignore
from osd.formats.matrix_csv import Square, alike, read_square
from osd.formats.points import AXES, Points, points_in
from osd.formats.table import (
    MISSING,
    Layout,
    Row,
    Table,
    header_of,
    read_table,
    text_lines,
)
from osd.metric import MatrixMetric, Norm
from osd.space import Space
from osd.tree import HST

_POINTS = Layout({"name": ("id", "at", "point"), **AXES}, ["name"], ["name", "x", "y"])
_ROW = ("parent", "child", "length")
_TREE = Layout(dict.fromkeys(_ROW, ()), _ROW, _ROW)
_EDGE = ("from", "to", "length")
_GRAPH = Layout(
    {
        "from": ("parent", "source", "src", "origin", "start", "u", "node1", "fromnode", "fromid"),
        "to": ("child", "target", "dst", "destination", "end", "v", "node2", "tonode", "toid"),
        "length": ("distance", "dist", "weight", "w", "cost"),
    },
    _EDGE,
    _EDGE,
)
_ANY_NETWORK = "--graph reads any tree or network, as its shortest paths"


def read_space(option: str, text: str, norm: Norm | None, notify: Notify) -> Space | Points:
    """The file that `option` names."""
    if json_text.is_json(text):
        raise InputError("", f"is JSON, but --{option} takes a table")
    if tsplib.is_tsplib(text):
        if option == "tree":
            raise InputError("", "is a TSPLIB file, not a tree; give it to --distances")
        return tsplib.read_tsplib(text, norm, notify)
    if option == "points":
        return read_points(text, notify)
    if option == "tree":
        return read_tree(text, notify)
    return (read_graph if option == "graph" else read_distances)(text, notify)


def read_points(text: str, notify: Notify) -> Points:
    return points_in(read_table(text, _POINTS, notify))


def read_tree(text: str, notify: Notify) -> HST:
    try:
        table = _without_root(read_table(text, _TREE, notify), _ROW, notify)
    except InputError as error:
        raise _for_graph(error, text) from None
    rows = [(row.name("parent"), row.name("child"), row.number("length")) for row in table.rows]
    try:
        return HST(rows)
    except InputError as error:
        raise _for_graph(table.locate(error, "tree"), text) from None


def read_distances(text: str, notify: Notify) -> MatrixMetric:
    try:
        square = read_square(text_lines(text), notify)
        square.mirror(notify)
        rows = [_distances_from(square, i) for i in range(len(square.names))]
        _check_zeros(square, rows, notify)
    except InputError as error:
        raise _for_graph(error, text) from None
    return MatrixMetric(square.names, rows)


def read_graph(text: str, notify: Notify) -> MatrixMetric:
    """The shortest paths of a list of edges, or of a matrix in which 0 stands for no edge."""
    lines = text_lines(text)
    if _lists_edges(lines):
        square = _edges(_without_root(read_table(text, _GRAPH, notify), _EDGE, notify))
    else:
        try:
            square = read_square(lines, notify)
        except InputError as error:
            cause = f"{error.cause}; if this is a list of edges, it needs `from,to,length` on top"
            raise InputError(error.place, cause) from None
        for row in square.cells:
            row[:] = [length or None for length in row]
    square.mirror(notify)
    too_far = 1 + total(length for row in square.cells for length in row if length)
    rows = [[length or too_far for length in row] for row in square.cells]
    for i, distances in enumerate(rows):
        distances[i] = ZERO
    metric = MatrixMetric(square.names, rows)
    if too_far in metric.distances[0]:
        pair = square.pair(0, metric.distances[0].index(too_far))
        raise InputError("", f"is not connected: no path leads from {pair}")
    metric.notices = ("distances are shortest paths in the graph, whose edges lead both ways",)
    return metric


def _for_graph(error: InputError, text: str) -> InputError:
    """`error`, which points to --graph if that can read the file."""
    try:
        read_graph(text, ignore)
    except InputError:
        return error
    return InputError(error.place, f"{error.cause}; {_ANY_NETWORK}")


def _distances_from(square: Square, i: int) -> list[Rational]:
    place, row = f"line {square.lines[i]}", square.cells[i]
    if row[i]:
        name = quoted(square.names[i])
        raise InputError(place, f"the distance from {name} to itself must be 0, not {row[i]}")
    row[i] = ZERO
    distances = [distance for distance in row if distance is not None]
    if len(distances) < len(row):
        raise InputError(place, f"no distance is given from {square.pair(i, row.index(None))}")
    return distances


def _check_zeros(square: Square, rows: Sequence[list[Rational]], notify: Notify) -> None:
    """Points at distance 0 are one place, and so must agree on all other distances."""
    twins = [(i, j) for i, row in enumerate(rows) if (j := row.index(ZERO)) < i]
    for i, j in twins:
        if not all(map(alike, rows[i], rows[j])):
            raise InputError(
                f"line {square.lines[i]}",
                f"the 0 from {square.pair(i, j)} would make them one place, but their other "
                'distances differ; zeros that mean "no edge" are not distances',
            )
    if twins:
        notify(
            f"the 0 from {square.pair(*twins[0])} makes them one place; "
            'if it means "no edge", give the file to --graph'
        )


def _lists_edges(lines: Sequence[str]) -> bool:
    header = header_of(lines, _GRAPH)
    if header is None:
        return False
    rows = list(islice(header.body(lines), 5))
    if (
        header.line.number
    ):  # the points of a matrix may be called `u` and `v`, but then its rows are too
        labelled = not header.columns[0] and all(
            row.cells[0] in header.line.cells[1:] for row in rows
        )
        return {"from", "to"} <= header.named and not labelled
    # Without a header, it may be a matrix of two or three points. That ends on its diagonal.
    corner = rows[-1].cell(2).casefold() if rows else ""
    return len(rows) > 4 or (corner not in MISSING and bool(corner.strip("0.,")))


def _without_root(table: Table, columns: Sequence[str], notify: Notify) -> Table:
    """A table of vertices has a row for the root, with no parent and no length."""

    def is_root(row: Row) -> bool:
        parent, child, length = (row.cells[column] for column in columns)
        return (parent.casefold() in (*MISSING, "-1") or parent == child) and (
            length.casefold() in MISSING or not length.strip("0.,")
        )

    if root := next(filter(is_root, table.rows), None):
        notify(f"line {root.line} names a root and no edge, and is skipped")
    return table._replace(rows=[row for row in table.rows if row is not root])


def _edges(table: Table) -> Square:
    """Vertices are in the order in which they appear. Of parallel edges the shortest counts."""
    rows = table.rows
    ends = {row.name(end) for row in rows[1:] for end in ("from", "to")}
    if rows and [*rows[0].cells.values()][:2] == [str(len(ends)), str(len(rows) - 1)]:
        cause = "may be an edge, or may count the vertices and the edges"
        raise InputError(f"line {rows[0].line}", f"{cause}; move it to the end, or remove it")
    line_of: dict[str, int] = {}
    for row in rows:
        for end in ("from", "to"):
            line_of.setdefault(row.name(end), row.line)
    if not 1 <= len(line_of) <= limits.MATRIX_POINTS:
        raise InputError("", f"needs 1 to {limits.MATRIX_POINTS:,} vertices, not {len(line_of):,}")
    index = {name: i for i, name in enumerate(line_of)}
    square = Square([*index], [[None] * len(index) for _ in index], [*line_of.values()])
    for row in rows:
        i, j, length = index[row.name("from")], index[row.name("to")], row.number("length")
        if length < 0 or (not length and i != j):
            cause = f"must be positive, but is {length}; where there is no edge, leave out the row"
            raise InputError(row.place("length"), cause)
        square.cells[i][j] = min(length, square.cells[i][j] or length)
        if (back := square.cells[j][i]) and i != j and not alike(back, square.cells[i][j] or ZERO):
            square.lines[max(i, j)] = row.line  # where `mirror` is to place its complaint
    return square
