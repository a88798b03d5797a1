"""Requests from the rows of a table: `time`, `rate`, `deadline` and `id`."""

from collections.abc import Sequence
from itertools import pairwise

from osd.errors import InputError, quoted
from osd.exact import ZERO, Rational, non_negative
from osd.formats.decoding import Notify
from osd.formats.numerals import is_numeral
from osd.formats.table import Row, Table
from osd.formats.timestamps import SECONDS, Timestamps, TimeUnit, is_timestamp
from osd.penalty import Penalty
from osd.request import Request

HEADINGS = {"time": ("timestamp",), "rate": (), "deadline": (), "id": ()}
_MISSING = ("", "-", "na", "n/a", "nan", "null", "none")
_NEVER = ("inf", "infinity", "∞")


class _Clock:
    """Timestamps as times: in `unit`, from the earliest in the column `time`."""

    def __init__(self, rows: Sequence[Row], unit: TimeUnit, notify: Notify) -> None:
        cells = (row.cells.get(column, "") for row in rows for column in ("time", "deadline"))
        self._timestamps = Timestamps(cells)
        self._kind = self._timestamps.read(rows[0].cells["time"], rows[0].place("time")).kind
        self._unit = SECONDS[unit]
        times = [self._seconds(row, "time") for row in rows]
        if "clock" in self._kind:
            _refuse_midnight(rows, times)
        self._origin = min(times)
        earliest = rows[times.index(self._origin)]
        notify(
            f"times are in {unit} since {earliest.cells['time']}; "
            "rates, and deadlines that are numbers, have the same unit"
        )

    def time(self, row: Row, column: str) -> Rational:
        return (self._seconds(row, column) - self._origin) / self._unit

    def _seconds(self, row: Row, column: str) -> Rational:
        cell, place = row.cells[column], row.place(column)
        seconds, kind = self._timestamps.read(cell, place)
        if kind != self._kind:
            raise InputError(place, f"{quoted(cell)} is {kind}, but the first time is {self._kind}")
        return seconds


def _refuse_midnight(rows: Sequence[Row], seconds: Sequence[Rational]) -> None:
    for row, (before, now) in zip(rows[1:], pairwise(seconds), strict=True):
        if before - now > SECONDS["days"] / 2:
            raise InputError(row.place("time"), "may be on the next day or not; add the dates")


def requests_in(
    table: Table,
    places: Sequence[str],
    notify: Notify,
    *,
    unit: TimeUnit | None = None,
    default: Penalty | None = None,
) -> list[Request]:
    """One request a row, at its item of `places`. Rows count from 0 where id or time is absent."""
    clock = _clock(table, unit, notify)
    requests = []
    line_of: dict[str, int] = {}
    for i, (row, at) in enumerate(zip(table.rows, places, strict=True)):
        name = row.name("id") if "id" in table.columns else str(i)
        if line_of.setdefault(name, row.line) != row.line:
            cause = f"the id {quoted(name)} is repeated; line {line_of[name]} has it too"
            raise InputError(row.place("id"), cause)
        if clock:
            time = clock.time(row, "time")
        else:
            time = _non_negative(row, "time") if "time" in table.columns else Rational(i)
        requests.append(Request(name, at, time, _penalty(row, time, clock, default)))
    if not clock and _deadlines_look_absolute(requests):
        notify("a deadline is read as the longest delay after its request's time, not as a time")
    return requests


def _clock(table: Table, unit: TimeUnit | None, notify: Notify) -> _Clock | None:
    first = table.rows[0]
    cell = first.cells.get("time", "")
    if is_timestamp(cell):
        return _Clock(table.rows, unit or "seconds", notify)
    if cell and not is_numeral(cell.replace(" ", "")):
        raise InputError(
            first.place("time"),
            f"{quoted(cell)} is neither a number nor a timestamp such as 2024-03-31 14:05:00",
        )
    if unit:
        notify("the times are numbers, so the time unit has no effect")
    return None


def _penalty(row: Row, time: Rational, clock: _Clock | None, default: Penalty | None) -> Penalty:
    rate, deadline = (row.cells.get(column, "").casefold() for column in ("rate", "deadline"))
    if rate in _MISSING and deadline in _MISSING:
        if default is None:
            raise InputError(f"line {row.line}", "a request needs a `rate` or a `deadline`")
        return default
    return Penalty(
        rate=ZERO if rate in _MISSING else _non_negative(row, "rate"),
        deadline=None if deadline in _MISSING + _NEVER else _deadline(row, time, clock),
    )


def _deadline(row: Row, time: Rational, clock: _Clock | None) -> Rational:
    """A number is a delay. A timestamp is the last time for service."""
    cell, place = row.cells["deadline"], row.place("deadline")
    if not is_timestamp(cell):
        return _non_negative(row, "deadline")
    if clock is None:
        raise InputError(place, f"{quoted(cell)} is a timestamp, but the times are numbers")
    delay = clock.time(row, "deadline") - time
    if delay < 0:
        raise InputError(place, f"{quoted(cell)} is before the request's time")
    return delay


def _non_negative(row: Row, column: str) -> Rational:
    return non_negative(row.number(column), row.place(column))


def _deadlines_look_absolute(requests: Sequence[Request]) -> bool:
    later = [
        r.penalty.deadline >= r.time for r in requests if r.time and r.penalty.deadline is not None
    ]
    return len(later) > 1 and all(later)
