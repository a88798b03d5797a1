"""Tables as spreadsheets and people write them: any delimiter, column order and letter case."""

import csv
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice, zip_longest
from typing import NamedTuple
from unicodedata import normalize

from osd.errors import InputError, quoted
from osd.exact import Rational, non_negative
from osd.formats.decoding import Notify
from osd.formats.numerals import Numerals, is_numeral

DELIMITERS = ("\t", ";", ",", "|", " ")
MISSING = ("", "-", "–", "—", "na", "n/a", "nan", "null", "none")
INFINITE = ("inf", "infinity", "∞")
_TITLE_LINES = 100
"""How many lines with text are searched for a header."""


class Line(NamedTuple):
    """The trimmed cells of one line that is not empty."""

    number: int
    cells: list[str]

    def cell(self, i: int) -> str:
        return self.cells[i] if i < len(self.cells) else ""

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


class Header(NamedTuple):
    line: Line
    delimiter: str
    columns: list[str | None]

    def body(self, lines: Sequence[str]) -> Iterator[Line]:
        return split(lines[self.line.number :], self.delimiter, self.line.number + 1)

    @property
    def named(self) -> set[str]:
        return set(filter(None, self.columns))


class Layout(NamedTuple):
    """The columns of one kind of table, each with the headings that may stand for it."""

    headings: Mapping[str, Sequence[str]]
    required: Sequence[str]
    headless: Sequence[str] = ()
    """The columns of a table that has no header, if it may have none."""
    by_content: Callable[[Header, Sequence[Line]], Header] = lambda header, body: header
    """Names further columns by what their cells hold."""

    def column(self, heading: str) -> str | None:
        word = plain(heading)
        return next((c for c, others in self.headings.items() if word in (c, *others)), None)


class Row(NamedTuple):
    line: int
    cells: Mapping[str, str]
    numerals: Numerals

    def place(self, column: str) -> str:
        return f"line {self.line}, column {column}"

    def name(self, column: str) -> str:
        cell = self.cells[column]
        if not cell:
            raise InputError(self.place(column), "is empty, but needs a name")
        if "\n" in cell:
            raise InputError(self.place(column), "a name spans lines; is a quotation mark missing?")
        return cell

    def number(self, column: str) -> Rational:
        return self.numerals.read(self.cells[column], self.place(column))

    def non_negative(self, column: str) -> Rational:
        return non_negative(self.number(column), self.place(column))


class Table(NamedTuple):
    columns: frozenset[str]
    rows: list[Row]

    def by_name(self, column: str, noun: str) -> dict[str, Row]:
        """The rows, by a column in which no name comes twice."""
        rows: dict[str, Row] = {}
        for row in self.rows:
            if (first := rows.setdefault(name := row.name(column), row)) is not row:
                cause = f"the {noun} {quoted(name)} is repeated; line {first.line} has it too"
                raise InputError(row.place(column), cause)
        return rows

    def locate(self, error: InputError, field: str) -> InputError:
        """An error about the list `field` of the model, with its items named by their lines."""

        def line(item: re.Match[str]) -> str:
            number = f"line {self.rows[int(item[1])].line}"
            return f"{number}, column " if item[2] else number

        item = re.compile(rf"(?<![^ ]){field}\[([0-9]+)\](\.)?")
        rest = re.split("['\"]", error.cause)[-1]  # a quoted name is left as it is
        cause = error.cause.removesuffix(rest) + item.sub(line, rest)
        return InputError(item.sub(line, error.place), cause)


def text_lines(text: str) -> list[str]:
    """Without byte-order marks, which joined files have inside, and with accents composed."""
    text = normalize("NFC", text.replace("\ufeff", ""))
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def without_comments(lines: Sequence[str]) -> list[str]:
    return ["" if line.startswith("# ") else line for line in lines]


def has_text(line: str) -> bool:
    """Is there more to `line` than the marks of an empty row?"""
    return re.search(r'[^\s;,|"]', line) is not None


def split(lines: Sequence[str], delimiter: str, first: int = 1) -> Iterator[Line]:
    """The cells of `lines`, which are numbered from `first`. Empty rows are left out."""
    if delimiter == " ":
        lines = [re.sub(r"\s", " ", line).strip() for line in lines]
    after_quote = re.compile(rf'(?<!")" +(?={re.escape(delimiter)}|$)')
    reader = csv.reader(
        (after_quote.sub('"', line) + "\n" for line in lines),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=True,
    )
    number = first
    try:
        for row in reader:
            if any(cells := [cell.strip() for cell in row]):
                yield Line(number, cells)
            number = first + reader.line_num
    except csv.Error as error:
        cause = f"not valid CSV: {error}; is a quotation mark missing?"
        raise InputError(f"line {number}", cause) from None


def opening_lines(lines: Sequence[str], delimiter: str) -> Iterator[Line]:
    """The lines that may be a header, each split on its own, since a title need not be CSV."""
    filled = ((number, line) for number, line in enumerate(lines, 1) if has_text(line))
    for number, line in islice(filled, _TITLE_LINES):
        try:
            yield from split([line], delimiter, number)
        except InputError:
            continue


def find_header(lines: Sequence[str], layout: Layout) -> Header | None:
    """The first of the lines that name the most columns."""
    lines = [line.removeprefix("# ") for line in lines]
    headers = []
    for delimiter in DELIMITERS:
        opening = list(opening_lines(lines, delimiter))
        for line, below in zip_longest(opening, opening[1:]):
            columns = [layout.column(cell) for cell in line.cells]
            # Between spaces a sentence would pass for a header, so more is asked there.
            if any(columns) and (
                delimiter != " "
                or all(columns)
                or (set(layout.required) <= set(columns) and _heads(lines[line.number - 1], below))
            ):
                headers.append(Header(line, delimiter, columns))
    return min(
        headers,
        key=lambda h: (-len(h.named), h.line.number, -len(h.columns)),
        default=None,
    )


def _heads(line: str, below: Line | None) -> bool:
    """Has `line` a word for each cell of a row with numbers, and no delimiter but spaces?"""
    fits = below and len(below.cells) == len(line.split()) and any(map(_has_number, below.cells))
    return bool(fits) and not re.search(r"[\t;,|]", line)


def _has_number(cell: str) -> bool:
    return cell[:1].isdigit() or is_numeral(cell)


def header_of(lines: Sequence[str], layout: Layout) -> Header | None:
    """The header that is there, or else the one that is understood, whose line has the number 0."""
    header = find_header(lines, layout)
    if header and len(header.named) >= max(2, len(layout.required)):
        return header
    rows = without_comments(lines)
    for delimiter in DELIMITERS:
        for _, cells in islice(opening_lines(rows, delimiter), 1):
            if len(cells) == len(layout.headless) and is_numeral(cells[-1]):
                return Header(Line(0, [*layout.headless]), delimiter, [*layout.headless])
    return header


def read_table(text: str, layout: Layout, notify: Notify) -> Table:
    lines = text_lines(text)
    header = header_of(lines, layout)
    if header is None:
        wanted = ", ".join(layout.headless or layout.required)
        raise InputError("", f"found no header with the columns {wanted}")
    if not header.line.number:
        notify(f"there is no header; the columns are read as {', '.join(layout.headless)}")
    return table_beneath(header, lines, layout, notify)


def table_beneath(header: Header, lines: Sequence[str], layout: Layout, notify: Notify) -> Table:
    start = header.line.number
    _check_header(header, layout)
    note_title(lines, start, notify)
    body = [line for line in header.body(lines) if not _is_comment(line, header)]
    if not body:
        raise InputError(f"line {start}", "there are no rows beneath the header")
    header = layout.by_content(header, body)
    if ignored := _ignored(header):
        notify(f"ignored columns: {', '.join(map(quoted, ignored))}")
    _check_widths(body, header, notify)
    if plain(body[-1].cells[0]) in ("total", "sum"):
        notify(f"line {body[-1].number} is read as a row like any other, not as a sum")
    return table_of(body, header.columns, header.delimiter == ";", notify)


def table_of(
    body: Sequence[Line], columns: Sequence[str | None], semicolons: bool, notify: Notify
) -> Table:
    used = {column: i for i, column in enumerate(columns) if column}
    records = [{column: line.cell(i) for column, i in used.items()} for line in body]
    numerals = Numerals((c for record in records for c in record.values()), semicolons, notify)
    rows = [Row(line.number, record, numerals) for line, record in zip(body, records, strict=True)]
    return Table(frozenset(used), rows)


def note_title(lines: Sequence[str], header: int, notify: Notify) -> None:
    if any(map(has_text, lines[: max(header - 1, 0)])):
        notify(f"line {header} is the header; the text above it is skipped")


def plain(heading: str) -> str:
    """A heading without what does not matter in one."""
    return re.sub(r"[\s#._-]", "", heading).casefold()


def _ignored(header: Header) -> list[str]:
    return [
        cell for cell, c in zip(header.line.cells, header.columns, strict=True) if cell and not c
    ]


def _check_header(header: Header, layout: Layout) -> None:
    from difflib import get_close_matches

    place, columns = f"line {header.line.number}", header.columns
    absent = [column for column in layout.headings if column not in columns]
    # Too many words look like these, and a table that needs them is refused without them.
    missed = [column for column in absent if column not in ("lat", "lon")]
    for heading in _ignored(header):
        word = plain(heading)
        longer = [column for column in missed if len(column) > 2 and word.startswith(column)]
        if "y" in absent and "x" in columns and re.match(r"(?i)y(\b|_|coord|pos)", heading):
            longer = ["y"]  # or the points would fall onto a line
        if meant := longer or get_close_matches(word, missed, cutoff=0.8):
            raise InputError(
                place,
                f"unknown column {quoted(heading)}; call it `{meant[0]}` to have it read, "
                "or something less alike to have it ignored",
            )
    for column in layout.headings:
        if columns.count(column) > 1:
            raise InputError(place, f"two columns stand for `{column}`")
        if column in absent and column in layout.required:
            raise InputError(place, f"the header has no column `{column}`")


def _is_comment(line: Line, header: Header) -> bool:
    """A line that starts with # is a comment only where it cannot be a row."""
    first, *rest = line.cells
    if header.delimiter == " ":
        return first == "#"
    if first.startswith("# ") and not header.line.number:
        return True
    return first.startswith("#") and not any(rest) and any(header.columns[1:])


def _check_widths(body: Sequence[Line], header: Header, notify: Notify) -> None:
    """Cells before the first heading number the rows. Any other beneath none has slipped."""
    named = [i for i, cell in enumerate(header.line.cells) if cell or header.columns[i]]
    width, gaps = named[-1] + 1, set(range(named[0], named[-1])) - set(named)
    for number, cells in body:
        if any(cells[width:]) or any(cells[i] for i in gaps if i < len(cells)):
            hint = "; a decimal comma needs semicolons" if header.delimiter == "," else ""
            raise InputError(f"line {number}", f"has a cell beneath no heading{hint}")
    if any(any(line.cells[: named[0]]) for line in body):
        notify("the cells before the first heading are ignored")
    if short := next((line for line in body if len(line.cells) < width), None):
        cause = f"has {len(short.cells)} cells, but the header has {width}"
        if header.delimiter == " ":
            raise InputError(f"line {short.number}", cause)
        notify(f"line {short.number} {cause}; in such lines the last cells are taken as empty")
