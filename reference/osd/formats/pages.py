"""Page requests and page weights, for paging with delay."""

import re
from collections.abc import Mapping, Sequence
from itertools import takewhile

from msgspec import Struct

from osd.errors import InputError, quoted
from osd.exact import Rational
from osd.formats import json_text
from osd.formats.clock import with_rest_of_time
from osd.formats.decoding import Notify, ignore
from osd.formats.instance_json import RequestFields, requests_from
from osd.formats.numerals import is_numeral
from osd.formats.plain_trace import WHOLE, columns_in, pages_of, unlike_the_rest
from osd.formats.requests_csv import HEADINGS, requests_in
from osd.formats.table import (
    Header,
    Layout,
    Line,
    find_header,
    note_title,
    opening_lines,
    plain,
    read_table,
    split,
    table_beneath,
    text_lines,
    without_comments,
)
from osd.formats.timestamps import TimeUnit
from osd.penalty import Penalty
from osd.request import Request, check_ids

_REQUESTS = Layout({"page": ("at",), **HEADINGS}, ["page"], by_content=with_rest_of_time)
_WEIGHTS = Layout({"page": ("at",), "weight": ()}, ["page", "weight"], ["page", "weight"])


class _PageFile(Struct):
    requests: list[RequestFields]


def read_page_requests(
    text: str,
    default: Penalty | None = None,
    *,
    column: str | None = None,
    time_unit: TimeUnit | None = None,
    notify: Notify = ignore,
) -> list[Request]:
    """The requests in a plain trace, a CSV table or JSON. Each is `at` its page.

    A request without a penalty of its own gets `default`, or else must be served at once.
    `column` is the choice of `--page-column`.
    """
    default = default or Penalty(deadline=0)
    if json_text.is_json(text):
        if column is not None:
            raise InputError("", "is JSON, which has no columns for --page-column")
        requests = requests_from(json_text.convert(json_text.parse(text), _PageFile).requests)
        check_ids(requests)
        return requests
    lines = text_lines(text)
    header = None if column == WHOLE else _header(lines, column)
    if header and header.line.number and header.line.filled == 1 and header.line.cells[0]:
        start, header = header.line.number, None  # it is only a heading above a plain trace
        note_title(lines, start, notify)
        lines[:start] = [*[""] * (start - 1), "page"]
    if header and header.line.number:
        if column and column.isdigit():
            notify(f"line {header.line.number} is read as a header, and names no page")
        table = table_beneath(header, lines, _REQUESTS, notify)
        pages = {row.line: row.name("page") for row in table.rows}
        _note_oddities(pages, column is not None, notify)
        return requests_in(table, [*pages.values()], notify, unit=time_unit, default=default)
    names = _column(lines, header, notify) if header else pages_of(lines, column == WHOLE, notify)
    return [Request(str(i), page, i, default) for i, page in enumerate(names)]


def read_page_weights(text: str, *, notify: Notify = ignore) -> dict[str, Rational]:
    """The weights in a table with the columns `page` and `weight`."""
    rows = read_table(text, _WEIGHTS, notify).by_name("page", "page")
    for row in rows.values():
        if (weight := row.number("weight")) <= 0:
            raise InputError(row.place("weight"), f"must be positive, but is {weight}")
    return {page: row.number("weight") for page, row in rows.items()}


def _header(lines: Sequence[str], column: str | None) -> Header | None:
    """The header of a trace with columns. If there is none, one that stands in line 0."""
    if column is None:
        header = find_header(lines, _REQUESTS)
        if header is None or (header.line.filled == 1 and header.line.cells[0]):
            return None
        if "page" not in header.columns:
            raise InputError(
                f"line {header.line.number}",
                "the header has no column `page`; --page-column picks one by its heading",
            )
        return header
    if re.fullmatch("[0-9]{1,9}", column):
        chosen = int(column) - 1
        header = _first_row(lines, chosen)
        if not 0 <= chosen < len(header.columns):
            raise InputError("--page-column", f"must be 1 to {len(header.columns)} for this file")
    else:
        word = plain(column)
        found = word and find_header(lines, Layout({word: ()}, [word]))
        if not found:
            raise InputError("--page-column", f"no column has the heading {quoted(column)}")
        if found.columns.count(word) > 1:
            raise InputError("--page-column", f"two columns have the heading {quoted(column)}")
        header, chosen = found, found.columns.index(word)
    known = [_REQUESTS.column(cell) if header.line.number else None for cell in header.line.cells]
    columns = [None if name == "page" else name for name in known]
    columns[chosen] = "page"
    return header._replace(columns=columns)


def _first_row(lines: Sequence[str], chosen: int) -> Header:
    """The first row is a header if it names columns of ours, or has a word above numbers."""
    header = find_header(lines, _REQUESTS)
    if header and len(header.named) > 1:
        return header
    lines = without_comments(lines)
    delimiter, rows = columns_in(lines)
    first, *rest = rows or [*opening_lines(lines, "\t")] or [Line(0, [""])]
    words_above_numbers = any(
        not _has_digit(cell) and rest and all(_has_digit(row.cell(i)) for row in rest)
        for i, cell in enumerate(first.cells)
    )
    named = (
        (header and header.line == first)
        or (words_above_numbers and not is_numeral(first.cell(chosen)))
        or first.cells == ["", *map(str, range(len(first.cells) - 1))]  # as pandas writes it
    )
    line = first if named else first._replace(number=0)
    return Header(line, delimiter or "\t", [None] * len(first.cells))


def _has_digit(cell: str) -> bool:
    return re.search("[0-9]", cell) is not None


def _column(lines: Sequence[str], header: Header, notify: Notify) -> list[str]:
    """The chosen column of a trace that has no header."""
    chosen, width = header.columns.index("page"), len(header.columns)
    rows = list(split(without_comments(lines), header.delimiter))
    if not rows:
        raise InputError("", "there are no pages")
    if titles := len([*takewhile(lambda row: row.filled == 1 < header.line.filled, rows)]):
        notify(f"line {rows[0].number} is skipped as a title")
        del rows[:titles]
    for row in rows:
        if not row.cell(chosen) or "\n" in row.cell(chosen):
            raise InputError(f"line {row.number}", f"has no page in column {chosen + 1}")
    if uneven := next((row for row in rows if len(row.cells) != width), None):
        notify(f"line {uneven.number} has {len(uneven.cells)} columns, and the first has {width}")
    pages = {row.number: row.cell(chosen) for row in rows}
    notify(
        f"there is no header; the first page is {quoted(rows[0].cell(chosen))}, "
        "the pages are one unit of time apart, and other columns are ignored"
    )
    _note_oddities(pages, True, notify)
    return [*pages.values()]


def _note_oddities(pages: Mapping[int, str], chosen: bool, notify: Notify) -> None:
    if line := unlike_the_rest(pages, edges=False):
        notify(f"line {line}: {quoted(pages[line])} is unlike the other pages, but is read as one")
    if chosen and len(set(pages.values())) == len(pages) > 2:
        notify("no page is requested twice; is this the column of the pages?")
