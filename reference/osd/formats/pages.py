"""Page requests and page weights, for paging with delay."""

import re
from collections.abc import Sequence
from itertools import takewhile

from msgspec import Struct

from osd.errors import InputError, quoted
from osd.exact import Rational
from osd.formats import json_text
from osd.formats.decoding import Notify, ignore
from osd.formats.instance_json import RequestFields, requests_from
from osd.formats.numerals import is_numeral
from osd.formats.requests_csv import HEADINGS, requests_in
from osd.formats.table import Layout, find_header, note_title, read_table, text_lines
from osd.formats.timestamps import TimeUnit
from osd.penalty import Penalty
from osd.request import Request

_REQUESTS = Layout({"page": ("at",), **HEADINGS}, required=["page"])
_WEIGHTS = Layout({"page": ("at",), "weight": ()}, required=["page", "weight"], headless=True)
_SEPARATOR = re.compile(r"[\s,;]")


class _PageFile(Struct):
    requests: list[RequestFields]


def read_page_requests(
    text: str,
    default: Penalty | None = None,
    *,
    time_unit: TimeUnit | None = None,
    notify: Notify = ignore,
) -> list[Request]:
    """The requests in a plain trace, a CSV table or JSON. Each is `at` its page.

    A request without a penalty of its own gets `default`, or else must be served at once.
    """
    default = default or Penalty(deadline=0)
    if json_text.is_json(text):
        requests = requests_from(json_text.convert(json_text.parse(text), _PageFile).requests)
        _check_ids(requests)
        return requests
    lines = text_lines(text)
    header = find_header(lines, _REQUESTS)
    if header and sum(map(bool, header.line.cells)) > 1:
        table = read_table(text, _REQUESTS, notify)
        pages = [row.name("page") for row in table.rows]
        return requests_in(table, pages, notify, unit=time_unit, default=default)
    pages = _plain_trace(lines, notify)
    return [Request(str(i), page, i, default) for i, page in enumerate(pages)]


def read_page_weights(text: str, *, notify: Notify = ignore) -> dict[str, Rational]:
    """The weights in a table with the columns `page` and `weight`."""
    weights = {}
    for row in read_table(text, _WEIGHTS, notify).rows:
        page, weight = row.name("page"), row.number("weight")
        if page in weights:
            raise InputError(row.place("page"), f"the page {quoted(page)} is repeated")
        if weight <= 0:
            raise InputError(row.place("weight"), f"must be positive, but is {weight}")
        weights[page] = weight
    return weights


def _check_ids(requests: Sequence[Request]) -> None:
    seen: dict[str, int] = {}
    for i, request in enumerate(requests):
        if seen.setdefault(request.id, i) != i:
            raise InputError(f"requests[{i}].id", f"the id {quoted(request.id)} is repeated")


def _plain_trace(lines: Sequence[str], notify: Notify) -> list[str]:
    """One page a line. Beneath a heading `page` every line is one; otherwise it must look so."""
    cells = (line.strip().strip(",;").strip().strip('"') for line in lines)
    pages = {n: cell for n, cell in enumerate(cells, 1) if cell and not cell.startswith("# ")}
    heading = next((n for n, cell in pages.items() if not _SEPARATOR.search(cell)), 0)
    if heading and pages[heading].casefold() == "page":
        note_title(lines, heading, notify)
        pages = {n: page for n, page in pages.items() if n > heading}
    elif stray := _stray_line(pages):
        raise InputError(
            f"line {stray}",
            f"{quoted(pages[stray])} may be a page, or a title, or a row of a table; remove it, "
            "or put the heading `page` above the pages, or a header such as `time,page,rate`",
        )
    if not pages:
        raise InputError("", "there are no pages")
    return list(pages.values())


def _stray_line(pages: dict[int, str]) -> int | None:
    """A line of several words, or a word above or beneath a list of numbers."""
    if several := next((n for n, page in pages.items() if _SEPARATOR.search(page)), None):
        return several
    words = {n for n, page in pages.items() if not is_numeral(page)}
    outer = {*takewhile(words.__contains__, pages), *takewhile(words.__contains__, reversed(pages))}
    return min(words) if words and words == outer and 2 * len(words) < len(pages) else None
