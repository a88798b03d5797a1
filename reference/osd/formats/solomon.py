"""Solomon's instances of vehicle routing with time windows."""

import re

from osd.errors import InputError, quoted
from osd.exact import non_negative
from osd.formats.decoding import Notify
from osd.formats.spaces_csv import points_in
from osd.formats.starts import Starts
from osd.formats.table import Layout, Row, read_table, text_lines
from osd.instance import Instance
from osd.metric import PointMetric
from osd.penalty import Penalty
from osd.request import Request

_LAYOUT = Layout(
    {
        "name": ("custno",),
        "x": ("xcoord",),
        "y": ("ycoord",),
        "demand": (),
        "ready": ("readytime",),
        "due": ("duedate",),
        "service": ("servicetime",),
    },
    required=["name", "x", "y", "ready", "due"],
)
_TWO_WORDS = re.compile(r"(cust|ready|due|service)[\s;,.]+(no|time|date)", re.IGNORECASE)


def is_solomon(text: str) -> bool:
    return any(map(_is_header, text_lines(text[:10_000])))


def read_solomon(text: str, starts: Starts, notify: Notify) -> Instance:
    """Servers start at the depot. A customer is a request from its ready time to its due date."""
    lines = text_lines(text)
    header = next((i for i, line in enumerate(lines) if _is_header(line)), 0)
    lines[: header + 1] = [*[""] * header, _TWO_WORDS.sub(r"\1\2", lines[header])]
    table = read_table("\n".join(lines).replace("\t", " "), _LAYOUT, notify)
    metric = PointMetric(points_in(table))
    depot = _depot(table.rows)
    notify(
        f"a Solomon instance, with customer {depot} as the depot; "
        "demand, capacity, service time and the number of vehicles are ignored"
    )
    requests = [_request(row) for row in table.rows if row.name("name") != depot]
    return Instance(metric, starts.within(metric, depot), requests)


def _is_header(line: str) -> bool:
    return all(word in line.lower() for word in ("cust", "xcoord", "ycoord"))


def _depot(rows: list[Row]) -> str:
    """Customer 0. Some copies count from 1, and there the first row has no demand."""
    if any(row.name("name") == "0" for row in rows):
        return "0"
    if "demand" in rows[0].cells and not rows[0].number("demand"):
        return rows[0].name("name")
    raise InputError(f"line {rows[0].line}", "there is no depot, which is customer 0")


def _request(row: Row) -> Request:
    ready, due = non_negative(row.number("ready"), row.place("ready")), row.number("due")
    if due < ready:
        cause = f"{quoted(row.cells['due'])} is before the ready time, {ready}"
        raise InputError(row.place("due"), cause)
    return Request(row.name("name"), row.name("name"), ready, Penalty(deadline=due - ready))
