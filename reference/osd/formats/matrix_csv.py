"""A square table of numbers beneath a header of names: distances, or the lengths of edges."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from osd import limits
from osd.errors import InputError, quoted
from osd.exact import ZERO, Rational, non_negative
from osd.formats.decoding import Notify
from osd.formats.numerals import Numerals, is_numeral
from osd.formats.table import (
    DELIMITERS,
    INFINITE,
    MISSING,
    Line,
    has_text,
    note_title,
    opening_lines,
    plain,
    split,
)
from osd.progress import tracked

_NO_DISTANCE = (*MISSING, *INFINITE)


class Square(NamedTuple):
    """`cells[i][j]` leads from `names[i]` to `names[j]`. `lines[i]` is where row i stands."""

    names: list[str]
    cells: list[list[Rational | None]]
    lines: list[int]

    def mirror(self, notify: Notify) -> None:
        """Make the cells symmetric. An empty one takes the value of its mirror image."""
        uneven = 0
        for i, row in enumerate(self.cells):
            for j in range(i):
                there, back = row[j], self.cells[j][i]
                if there is not None and back is not None and there != back:
                    if not alike(there, back):
                        raise InputError(
                            f"line {self.lines[i]}",
                            f"not symmetric: from {self.pair(i, j)} is {there}, but back is {back}",
                        )
                    there = min(there, back)
                    uneven += 1
                row[j] = self.cells[j][i] = back if there is None else there
        if uneven:
            notify(
                "where the way there and the way back differ only after 12 digits, "
                f"the shorter is taken (pairs: {uneven:,})"
            )

    def pair(self, i: int, j: int) -> str:
        return f"{quoted(self.names[i])} to {quoted(self.names[j])}"


def alike(x: Rational, y: Rational) -> bool:
    """Are they equal but for the noise of floating point?"""
    return x == y or abs(x - y) * 10**12 <= max(x, y)


def read_square(lines: Sequence[str], notify: Notify) -> Square:
    header, body, delimiter = _matrix_lines(lines, notify)
    if not body:
        raise InputError(f"line {header.number}", "there are no rows beneath the header")
    columns, labels = _labels(header, body)
    names = list(columns.values())
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"line {header.number}", f"the name {quoted(repeated[0])} is repeated")
    if plain(names[-1]) in ("total", "sum"):
        notify(f"{quoted(names[-1])} is read as a point like any other, not as a sum")
    numerals = Numerals((line.cell(i) for line in body for i in columns), delimiter == ";", notify)
    known: dict[str, Rational | None] = {"0": ZERO}  # most numbers come twice, or more often

    def number(line: Line, i: int) -> Rational | None:
        if (cell := line.cell(i)) not in known:
            place = f"line {line.number}, column {quoted(columns[i])}"
            missing = cell.casefold() in _NO_DISTANCE
            known[cell] = None if missing else non_negative(numerals.read(cell, place), place)
        return known[cell]

    line_of = dict(zip(labels, body, strict=True))
    rows = [line_of[name] for name in names]
    cells = [[number(line, i) for i in columns] for line in tracked(rows, "reading", "rows")]
    return Square(names, cells, [line.number for line in rows])


def _matrix_lines(lines: Sequence[str], notify: Notify) -> tuple[Line, list[Line], str]:
    """The delimiter is the first that splits the last line. The header is the first wide line."""
    last = next(filter(has_text, reversed(lines)), "")
    widths = {d: len(line.cells) for d in DELIMITERS for line in opening_lines([last], d)}
    delimiter = next((d for d, width in widths.items() if width > 1), ",")
    opening = list(opening_lines(lines, delimiter))
    if not opening:
        raise InputError("", "found no header with the names of the points")
    widest = max(line.filled for line in opening)
    header = next(line for line in opening if line.filled >= min(widest - 1, widest // 2 + 1))
    if header.filled > limits.MATRIX_POINTS + 1:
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
    first = [line.cell(used[0]) for line in body]
    nameless = all(is_numeral(cell) or cell.casefold() in _NO_DISTANCE for cell in first)
    if nameless and len(headings) == len(body) and set(used) <= set(headings):
        return headings, list(headings.values())  # the rows have no names

    folded = {name.casefold() for name in headings.values()}
    label = max(used, key=lambda i: len({line.cell(i).casefold() for line in body} & folded))
    if is_numeral(headings.pop(label, "")):
        raise InputError(f"line {header.number}", "a matrix needs a header that names its points")
    labels = [line.cell(label) for line in body]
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
