"""Dates and clock times as exact seconds."""

import re
from collections.abc import Iterable
from datetime import date
from typing import Literal, NamedTuple, TypeAlias

from osd.errors import InputError, quoted
from osd.exact import Rational, rational

TimeUnit: TypeAlias = Literal["milliseconds", "seconds", "minutes", "hours", "days"]
SECONDS: dict[TimeUnit, Rational] = {
    "milliseconds": Rational(1, 1000),
    "seconds": Rational(1),
    "minutes": Rational(60),
    "hours": Rational(3600),
    "days": Rational(86400),
}

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIMESTAMP = r"""(?aix)
    (?: (?P<date> \d{4} [-/.] \d\d? [-/.] \d\d?
                | \d\d? [-/.] \d\d? [-/.] \d{4}
                | \d\d? \.? [-\ ] [a-z]{3,9} \.? [-\ ] \d{4}
                | [a-z]{3,9} \.? \  \d\d? ,? \  \d{4} )
        (?: T | ,?\ + | $ ) )?
    (?: (?P<hour> \d\d?) : (?P<minute> [0-5]\d) (?: : (?P<second> [0-5]\d (?:[.,]\d+)? ) )?
        \ ? (?P<half> [ap]m)?
        \ ? (?P<zone> Z | UTC | GMT
                    | (?:UTC|GMT)? (?P<sign> [+-]) (?P<hours> [01]\d) :? (?P<minutes> [0-5]\d)? )?
    )?
"""


class Timestamp(NamedTuple):
    seconds: Rational
    kind: str
    """What it consists of. Only timestamps of one kind can be subtracted."""


def _match(cell: str) -> re.Match[str] | None:
    return re.fullmatch(_TIMESTAMP, " ".join(cell.split())) if cell else None


def is_timestamp(cell: str) -> bool:
    return _match(cell) is not None


class Timestamps:
    """Reads the timestamps of one file. Its `cells` must show whether day or month comes first."""

    def __init__(self, cells: Iterable[str]) -> None:
        self._day_first: set[bool] = set()
        for cell in cells:
            if found := re.match(r"([0-9]{1,2})([-/.])([0-9]{1,2})[-/.][0-9]{4}", cell):
                if int(found[3]) > 12:
                    self._day_first.add(False)
                elif int(found[1]) > 12 or found[2] == ".":
                    self._day_first.add(True)

    def read(self, cell: str, place: str) -> Timestamp:
        found = _match(cell)
        try:
            if not found:
                raise ValueError("write one as 2024-03-31 14:05:00")
            days = self._date(found["date"]).toordinal() if found["date"] else 0
            seconds = 86400 * days + _clock(found) - _offset(found)
        except ValueError as error:
            raise InputError(place, f"cannot read {quoted(cell)} as a timestamp: {error}") from None
        kind = "a date" if found["date"] else "a clock time"
        return Timestamp(seconds, f"{kind} {'with' if found['zone'] else 'without'} a time zone")

    def _date(self, text: str) -> date:
        first, second, third = re.findall(r"\w+", text.lower())
        if len(first) == 4 and first.isdigit():
            return date(int(first), int(second), int(third))
        if first.isalpha() or second.isalpha():
            day, month = (second, first) if first.isalpha() else (first, second)
            if month[:3] not in _MONTHS:
                raise ValueError("a month's name must be in English")
            return date(int(third), _MONTHS.index(month[:3]) + 1, int(day))
        if len(self._day_first) != 1:
            raise ValueError(
                "it is ambiguous whether the day or the month comes first; "
                "write dates as 2024-03-31"
            )
        day, month = (first, second) if True in self._day_first else (second, first)
        return date(int(third), int(month), int(day))


def _clock(found: re.Match[str]) -> Rational:
    hour = int(found["hour"] or 0)
    if hour > (12 if found["half"] else 23):
        raise ValueError(f"there is no hour {hour}")
    if found["half"]:
        hour = hour % 12 + (12 if found["half"].lower() == "pm" else 0)
    second = rational((found["second"] or "0").replace(",", "."))
    return 3600 * hour + 60 * int(found["minute"] or 0) + second


def _offset(found: re.Match[str]) -> int:
    seconds = 3600 * int(found["hours"] or 0) + 60 * int(found["minutes"] or 0)
    return -seconds if found["sign"] == "-" else seconds
