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
                | \d\d? [-/.] \d\d? [-/.] \d\d (?:\d\d)?
                | \d\d? \.? [-/\ ] [a-z]{3,9} \.? [-/\ ] \d\d (?:\d\d)?
                | [a-z]{3,9} \.? \  \d\d? ,? \  \d{4} )
        (?: T | ,?\ + | (?<=\d{4}): | $ ) )?
    (?: (?P<hour> \d\d?) : (?P<minute> [0-5]\d) (?: : (?P<second> [0-5]\d (?:[.,]\d+)? ) )?
        \ ? (?P<half> [ap]m)?
        \ ? (?P<zone> Z | UTC | GMT
                    | (?:UTC|GMT)? (?P<sign> [+-]) (?P<hours> [01]\d) :? (?P<minutes> [0-5]\d)? )?
    )?
"""
_COMPACT = re.compile(
    r"((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
    r"(?:[T_ -]?([01]\d|2[0-3])([0-5]\d)([0-5]\d(?:\.\d+)?)?(Z|[+-]\d{4})?)?",
    re.ASCII,
)


class Timestamp(NamedTuple):
    seconds: Rational
    kind: str
    """What it consists of. Only timestamps of one kind can be subtracted."""


def _match(cell: str) -> re.Match[str] | None:
    return re.fullmatch(_TIMESTAMP, " ".join(cell.split())) if cell else None


def is_timestamp(cell: str) -> bool:
    return _match(cell) is not None


def date_in(cell: str) -> str | None:
    """The date, if `cell` is one and no more. Spreadsheets add a midnight."""
    found = _match(spelled_out(cell) or cell)
    clock = found and f"{found['hour'] or ''}{found['minute'] or ''}{found['second'] or ''}"
    return found["date"] if found and not re.search("[1-9]", clock or "") else None


def is_clock_time(cell: str) -> bool:
    found = _match(cell)
    return bool(found and not found["date"])


def spelled_out(cell: str) -> str | None:
    """A compact timestamp, such as 20240331140500, with its marks put in."""
    if not (found := _COMPACT.fullmatch(cell)):
        return None
    year, month, day, hour, minute, second, zone = found.groups()
    clock = f" {hour}:{minute}:{second or '00'}{zone or ''}" if hour else ""
    return f"{year}-{month}-{day}{clock}"


def _orders(dates: set[str]) -> list[str]:
    """The orders of day, month and year that fit all of `dates` that do not show their own."""
    unclear = [text for text in dates if re.fullmatch(r"\d\d?\W\d\d?\W\d+", text)]
    orders = ["dmy", "mdy", "ymd"]
    if len({text[-2:] for text in unclear}) == 1:
        orders.remove("ymd")  # that would be one day of the month, in several years
    for text in unclear:
        parts = re.findall(r"\d+", text)
        fitting = [
            order
            for order in ("dmy", "mdy", "ymd")
            if int(parts[order.index("m")]) <= 12
            and int(parts[order.index("d")]) <= 31
            and len(parts[order.index("y")]) > 1
        ]
        if "." in text and "dmy" in fitting and "mdy" in fitting:
            fitting.remove("mdy")
        orders = [order for order in orders if order in fitting or not fitting]
    return orders[:1] if len(dates) == 1 else orders  # within one day the order has no effect


def _year(text: str) -> int:
    """Two digits stand for 1969 to 2068, as in POSIX."""
    return int(text) if len(text) > 2 else 1969 + (int(text) - 69) % 100


class Timestamps:
    """Reads the timestamps of one file. Its `cells` must show whether day or month comes first."""

    def __init__(self, cells: Iterable[str]) -> None:
        matches = map(_match, set(cells))
        self._orders = _orders({found["date"] for found in matches if found and found["date"]})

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
            return date(_year(third), _MONTHS.index(month[:3]) + 1, int(day))
        if len(self._orders) != 1:
            rival = "year" if "ymd" in self._orders and "mdy" not in self._orders else "month"
            raise ValueError(
                f"it is ambiguous whether the day or the {rival} comes first; "
                "write dates as 2024-03-31"
            )
        part = dict(zip(self._orders[0], (first, second, third), strict=True))
        return date(_year(part["y"]), int(part["m"]), int(part["d"]))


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
