"""What a trace of pages holds when no header says so: a page a line, columns, or stray lines."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from osd.errors import InputError, quoted
from osd.formats.decoding import Notify
from osd.formats.numerals import is_numeral
from osd.formats.table import DELIMITERS, Line, has_text, note_title, opening_lines

WHOLE = "whole"
"""The choice of column that takes each line as it is."""
_OR_WHOLE = f"if each line does name one page, give `--page-column {WHOLE}`"
_SEPARATOR = re.compile(r"[\s,;]")
_RARE_DELIMITER = re.compile(r"[\x01-\x1f:^~!@$%&*=#](?![:]*/)")
_HEADING = re.compile(r"(?i)(addr(ess)?|block|key|lb[an]|obj(ect)?|page|url)s?[ _]?(id|no)?")
_KINDS = {
    r"[0-9]+": r"[0-9a-fA-F]+",
    r"0[xX][0-9a-fA-F]+": r"0[xX][0-9a-fA-F]+|0",
    r"(?=.*[0-9])[0-9a-fA-F]+": r"[0-9a-fA-F]+",
    r".*\w.*": r".*\w.*|/",
}
"""If most pages match a key, all must match its value."""
_TRAITS = (r".*[0-9].*", r".*[\W_].*", r".{1,2}", r"[^A-Z]*")
"""A first or last page that comes only once is suspect if it alone lacks one of these."""


def pages_of(lines: Sequence[str], whole: bool, notify: Notify) -> list[str]:
    """One page a line. Unless told that lines are `whole` pages, refuse what looks otherwise."""
    cells = (line.strip().strip(",;").strip().strip('"') for line in lines)
    pages = {n: cell for n, cell in enumerate(cells, 1) if cell and not cell.startswith("# ")}
    heading = next((n for n, cell in pages.items() if not _SEPARATOR.search(cell)), 0)
    if headed := bool(heading) and pages[heading].casefold() == "page":
        note_title(lines, heading, notify)
        pages = {n: page for n, page in pages.items() if n > heading}
    if not pages:
        raise InputError("", "there are no pages")
    if whole:
        return list(pages.values())

    delimiter, rows = columns_in([line if n in pages else "" for n, line in enumerate(lines, 1)])
    if len(pages) == 1 and rows and rows[0].filled > 2:
        notify(f"line {rows[0].number} is read as a list of {rows[0].filled:,} pages")
        return [cell for cell in rows[0].cells if cell]
    if rows:
        _check_columns(delimiter, rows, headed, notify)
    several = (n for n, page in pages.items() if _SEPARATOR.search(page))
    if stray := (not headed and next(several, None)) or unlike_the_rest(pages, edges=not headed):
        cause = f"{quoted(pages[stray])} is unlike the other lines, and may be a title or a marker"
        if not headed:
            raise InputError(f"line {stray}", f"{cause}; remove it, or {_OR_WHOLE}")
        notify(f"line {stray}: {cause}, but is read as a page")
    if len(set(pages.values())) == len(pages) >= 10:
        notify("no page is requested twice; is there more on each line than a page?")
    return list(pages.values())


def columns_in(lines: Sequence[str]) -> tuple[str, list[Line]]:
    """The first delimiter that splits most of the opening lines, and those lines, if one does."""
    last = next(filter(has_text, reversed(lines)), "")
    rare = _RARE_DELIMITER.findall(last)
    for delimiter in (*DELIMITERS, *rare[:1]):
        opening = list(opening_lines(lines, delimiter))
        rows = [line for line in opening if line.filled > 1]
        if 2 * len(rows) > len(opening):
            return delimiter, rows
    return "", []


def _check_columns(delimiter: str, rows: Sequence[Line], headed: bool, notify: Notify) -> None:
    """A name may have a colon in it, and beneath a heading a space. It has no column of numbers."""
    row = rows[0]
    numbered = all(is_numeral(line.cells[0]) for line in rows[1:] or rows)
    if delimiter == " " and headed:
        refuse = all(any(map(_is_number, line.cells)) for line in rows)
    else:
        refuse = delimiter in DELIMITERS or numbered
    cause = f"has {len(row.cells)} columns, divided by {quoted(delimiter)}"
    advice = f"--page-column picks the pages' column by its number, 1 to {len(row.cells)}"
    if len(rows) > 2 and numbered and len({line.cells[0] for line in rows}) == len(rows):
        advice += ", though the first may only count the rows"
    if refuse:
        raise InputError(f"line {row.number}", f"{cause}; {advice}; or {_OR_WHOLE}")
    notify(f"each line is read as one page, but line {row.number} {cause}; {advice}")


def _is_number(cell: str) -> bool:
    return is_numeral(cell) or re.fullmatch(r"(?i)(0x)?(?=.*\d)[0-9a-f]+[,:]?", cell) is not None


def unlike_the_rest(pages: Mapping[int, str], edges: bool) -> int | None:
    """The first line that is of another kind than most, such as a heading or a marker."""
    counts = Counter(pages.values())
    odd: set[str] = set()
    for usual, allowed in _KINDS.items():
        if 2 * sum(n for page, n in counts.items() if re.fullmatch(usual, page)) > len(pages):
            others = {page for page in counts if not re.fullmatch(allowed, page)}
            odd |= others if len(others) <= 3 else set()
    texts = list(pages.values())
    if edges and len(texts) > 2:
        ends = {page for page in (texts[0], texts[-1]) if counts[page] == 1}
        for trait in _TRAITS:
            lacking = {page for page in counts if not re.fullmatch(trait, page)}
            odd |= lacking if lacking <= ends and 2 * len(lacking) < len(texts) else set()
        odd |= ends & {texts[0]} if _HEADING.fullmatch(texts[0]) else set()
    return next((n for n, page in pages.items() if page in odd), None)
