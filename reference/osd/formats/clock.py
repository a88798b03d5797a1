"""The times of a table that has timestamps, in one column or as a date and a clock time."""

import re
from collections.abc import Sequence
from itertools import pairwise

from osd.errors import InputError, quoted
from osd.exact import Rational
from osd.formats.decoding import Notify
from osd.formats.numerals import is_numeral
from osd.formats.table import Header, Line, Row, Table, plain
from osd.formats.timestamps import (
    SECONDS,
    Timestamps,
    TimeUnit,
    date_in,
    is_clock_time,
    is_timestamp,
    spelled_out,
)

_DAY_HEADINGS = ("date", "day", "weekday", "dow", "month", "year")
_LIKE_A_DAY = re.compile(
    r"(?i)(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b|\d+[-/.]\d+[-/.]\d"
    r"|(\d\d?\W+)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*(\W+\d|$)"
)
_HALF_A_DAY = SECONDS["days"] / 2


def with_rest_of_time(header: Header, body: Sequence[Line]) -> Header:
    """Name the column that completes `time`, whatever its heading: `date`, or else `clock`."""
    if "time" not in header.columns:
        return header
    time, headings = header.columns.index("time"), header.line.cells
    first = body[0].cell(time)
    others = {
        i: [cell for line in body if (cell := line.cell(i))]
        for i, column in enumerate(header.columns)
        if not column
    }

    def mostly(i: int, dates: bool) -> bool:
        sample = others[i][:100]
        return 2 * sum(map(bool, map(date_in if dates else is_clock_time, sample))) > len(sample)

    def named(i: int) -> bool:
        return plain(headings[i]) in _DAY_HEADINGS

    near = [i for i in others if abs(i - time) == 1 or named(i)]
    if date_in(first):
        name, found = "clock", [i for i in near if mostly(i, dates=False)]
    elif is_clock_time(first):
        days = [
            i for i, c in others.items() if len({*c}) > 1 and (named(i) or _LIKE_A_DAY.match(c[0]))
        ]
        name, found = "date", [i for i in others if mostly(i, dates=True)] or days[:1]
    elif is_numeral(first) and not spelled_out(first):
        name, found = "date", [i for i in near if mostly(i, dates=True)][:1]
    else:
        return header
    if len(found) > 1:
        rivals = " and ".join(quoted(headings[i]) for i in found)
        raise InputError(
            f"line {header.line.number}",
            f"{rivals} could each complete `time`; keep one, or write whole timestamps in `time`",
        )
    return header._replace(
        columns=[name if i in found else c for i, c in enumerate(header.columns)]
    )


class Clock:
    """Timestamps as times: in `unit`, from the earliest in the column `time`."""

    def __init__(self, rows: Sequence[Row], unit: TimeUnit, notify: Notify) -> None:
        self._compact = spelled_out(rows[0].cells["time"]) is not None
        self._timestamps = Timestamps(
            self.timestamp(row, column) for row in rows for column in ("time", "deadline")
        )
        first = self.timestamp(rows[0], "time")
        self._kind = self._timestamps.read(first, rows[0].place("time")).kind
        self._unit = SECONDS[unit]
        times = [self._seconds(row, "time") for row in rows]
        self._origin = min(times)
        notify(
            f"times are in {unit} since {self.timestamp(rows[times.index(self._origin)], 'time')}; "
            "rates, and deadlines that are numbers, have the same unit"
        )
        if "clock" in self._kind:
            _refuse_midnight(rows, times)
            notify("the times have no dates, and are all taken to be on one day")

    def timestamp(self, row: Row, column: str) -> str:
        """A cell, with the date or the clock time that its row adds."""
        cell = row.cells.get(column, "")
        if self._compact:
            cell = spelled_out(cell) or cell
        if "date" in row.cells and is_clock_time(cell):
            if not (date := date_in(row.cells["date"])):
                cause = f"{quoted(row.cells['date'])} is not a date such as 2024-03-31"
                raise InputError(f"line {row.line}", f"the time needs its day, but {cause}")
            return f"{date} {cell}"
        if "clock" in row.cells and column == "time":
            if not is_clock_time(row.cells["clock"]):
                cause = f"{quoted(row.cells['clock'])} is not a clock time such as 14:05"
                raise InputError(f"line {row.line}", cause)
            return f"{date_in(cell) or cell} {row.cells['clock']}"
        return cell

    def time(self, row: Row, column: str) -> Rational:
        return (self._seconds(row, column) - self._origin) / self._unit

    def _seconds(self, row: Row, column: str) -> Rational:
        cell, place = self.timestamp(row, column), row.place(column)
        seconds, kind = self._timestamps.read(cell, place)
        if kind != self._kind:
            raise InputError(place, f"{quoted(cell)} is {kind}, but the first time is {self._kind}")
        return seconds


def clock_of(table: Table, unit: TimeUnit | None, notify: Notify) -> Clock | None:
    """None if the times are numbers."""
    cells = [row.cells.get("time", "") for row in table.rows]
    first, place = cells[0], table.rows[0].place("time")
    compact = all(map(spelled_out, cells))
    if is_timestamp(first) or (compact and (unit or len(first) >= 13 or "clock" in table.columns)):
        return Clock(table.rows, unit or "seconds", notify)
    if first and not is_numeral(first.replace(" ", "")):
        cause = f"{quoted(first)} is neither a number nor a timestamp such as 2024-03-31 14:05:00"
        raise InputError(place, cause)
    if unit:
        notify("the times are numbers, so the time unit has no effect")
    if stamp := spelled_out(first):
        advice = "--time-unit reads it so" if compact else "not all times are"
        notify(f"{place}: {first} is read as a number. It may be {stamp}, and {advice}")
    elif all(re.fullmatch(r"([01]\d|2[0-3])([0-5]\d){1,2}", c) for c in cells) and min(cells) < "1":
        notify(f"times such as {min(cells)} are read as numbers; a clock time needs its colons")
    if "date" in table.columns:
        _refuse_folded_days(table.rows)
        notify("the dates are ignored, since the times are numbers")
    return None


def _refuse_midnight(rows: Sequence[Row], seconds: Sequence[Rational]) -> None:
    """A long step back may pass midnight. In a log that is newest first, so may one forward."""
    steps = [now - before for before, now in pairwise(seconds)]
    newest_first = sum(1 if step < 0 else -1 for step in steps if 0 < abs(step) <= _HALF_A_DAY) > 0
    falling = newest_first and max(steps) <= 0
    for row, step in zip(rows[1:], steps, strict=True):
        if newest_first and step > _HALF_A_DAY:
            raise InputError(row.place("time"), "may be on the day before or not; add the dates")
        if step < -_HALF_A_DAY and not falling:
            raise InputError(row.place("time"), "may be on the next day or not; add the dates")


def _refuse_folded_days(rows: Sequence[Row]) -> None:
    """Numbers that are whole times rise with the dates. Those that start anew each day do not."""
    dates = [date_in(row.cells["date"]) or "" for row in rows]
    timestamps = Timestamps(dates)
    try:
        days = {date: timestamps.read(date, "").seconds for date in set(dates)}
    except InputError:
        days = {date: Rational(i) for i, date in enumerate(dates)}  # trust the order of the rows
    timeline = sorted(
        (days[date], row.number("time"), row.line) for date, row in zip(dates, rows, strict=True)
    )
    steps = [
        (now - before, line) for (a, before, _), (b, now, line) in pairwise(timeline) if a != b
    ]
    if line := next((line for step, line in steps if step <= 0), None):
        raise InputError(
            f"line {line}, column time",
            "the times are numbers that seem to start anew on each date; write them as clock "
            "times such as 14:05, or remove the dates if they are not those of the requests",
        )
