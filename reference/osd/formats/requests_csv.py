"""Requests from the rows of a table: `time`, `rate`, `deadline` and `id`."""

from collections.abc import Sequence

from osd.errors import InputError, quoted
from osd.exact import ZERO, Rational
from osd.formats.clock import Clock, clock_of
from osd.formats.decoding import Notify
from osd.formats.table import INFINITE, MISSING, Row, Table
from osd.formats.timestamps import TimeUnit, is_timestamp
from osd.penalty import Penalty
from osd.request import Request

HEADINGS = {"time": ("timestamp",), "rate": (), "deadline": (), "id": ()}


def requests_in(
    table: Table,
    places: Sequence[str],
    notify: Notify,
    *,
    unit: TimeUnit | None = None,
    default: Penalty | None = None,
) -> list[Request]:
    """One request a row, at its item of `places`. Rows count from 0 where id or time is absent."""
    clock = clock_of(table, unit, notify)
    requests = []
    ids = table.by_name("id", "id") if "id" in table.columns else map(str, range(len(places)))
    for i, (name, row, at) in enumerate(zip(ids, table.rows, places, strict=True)):
        if clock:
            time = clock.time(row, "time")
        else:
            time = row.non_negative("time") if "time" in table.columns else Rational(i)
        requests.append(Request(name, at, time, _penalty(row, time, clock, default)))
    if not clock and _deadlines_look_absolute(requests):
        notify("a deadline is read as the longest delay after its request's time, not as a time")
    times = [request.time for request in requests]
    if 1 < len(set(times)) < len(times) and times == sorted(times, reverse=True):
        notify("the rows are newest first, but those of one time arrive from the top down")
    return requests


def _penalty(row: Row, time: Rational, clock: Clock | None, default: Penalty | None) -> Penalty:
    rate, deadline = (row.cells.get(column, "").casefold() for column in ("rate", "deadline"))
    if rate in MISSING and deadline in MISSING:
        if default is None:
            raise InputError(f"line {row.line}", "a request needs a `rate` or a `deadline`")
        return default
    return Penalty(
        rate=ZERO if rate in MISSING else row.non_negative("rate"),
        deadline=None if deadline in MISSING + INFINITE else _deadline(row, time, clock),
    )


def _deadline(row: Row, time: Rational, clock: Clock | None) -> Rational:
    """A number is a delay. A timestamp is the last time for service."""
    cell, place = row.cells["deadline"], row.place("deadline")
    if not is_timestamp(clock.timestamp(row, "deadline") if clock else cell):
        return row.non_negative("deadline")
    if clock is None:
        raise InputError(place, f"{quoted(cell)} is a timestamp, but the times are numbers")
    delay = clock.time(row, "deadline") - time
    if delay < 0:
        raise InputError(place, f"{quoted(cell)} is before the request's time")
    return delay


def _deadlines_look_absolute(requests: Sequence[Request]) -> bool:
    later = [
        r.penalty.deadline >= r.time for r in requests if r.time and r.penalty.deadline is not None
    ]
    return len(later) > 1 and all(later)
