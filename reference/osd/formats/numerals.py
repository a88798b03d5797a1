"""Numbers as people write them in tables: with a decimal point or comma, and digit groups."""

import re
from collections.abc import Iterable
from functools import cached_property

from osd.errors import InputError, quoted
from osd.exact import Rational, rational
from osd.formats.decoding import Notify

_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_DECIMAL = re.compile(r"[+-]?[0-9]*([.,])[0-9]+(?:[eE][+-]?[0-9]+)?")
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}([., '’\xa0\u202f])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?"
)


class Numerals:
    """Reads the numbers of one file.

    1,234 and 1.234 may each be a decimal or a thousand and more. One is taken as a decimal only
    if the file's other `cells` use that mark alone, or use none and it is the usual mark: the
    comma between semicolons, the point elsewhere.
    """

    def __init__(self, cells: Iterable[str], semicolons: bool, notify: Notify) -> None:
        self._cells = cells
        self._usual = "," if semicolons else "."
        self._notify = notify

    @cached_property
    def _marks(self) -> set[str]:
        plain = (_DECIMAL.fullmatch(cell) for cell in self._cells if not _EITHER.fullmatch(cell))
        return {decimal[1] for decimal in plain if decimal}

    def read(self, cell: str, place: str) -> Rational:
        if not cell:
            raise InputError(place, "is empty, but needs a number")
        text = cell.replace("−", "-")
        if either := _EITHER.fullmatch(text):
            self._settle(text, either[1], place)
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        return rational(text.replace(",", ".") if _DECIMAL.fullmatch(text) else text, place)

    def _settle(self, text: str, mark: str, place: str) -> None:
        if not self._marks and mark == self._usual:
            self._notify(f"{place}: {text} is read as having decimals, not a thousands separator")
            self._marks.add(mark)
        if self._marks != {mark}:
            raise InputError(
                place,
                f"{quoted(text)} is ambiguous in this file: write {text.replace(mark, '')} "
                f"if it has a thousands separator, or {text}0 if it has decimals",
            )


def is_numeral(cell: str) -> bool:
    """Does `cell` look like a number rather than a word?"""
    return re.fullmatch(r"[+−-]?[.,]?[0-9][0-9.,/eE+'’\s-]*", cell) is not None
