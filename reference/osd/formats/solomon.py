"""Solomon's instances of vehicle routing with time windows."""

import re

from osd.errors import InputError, quoted
from osd.formats.decoding import Notify
from osd.formats.points import points_in
from osd.formats.starts import Starts
from osd.formats.table import Layout, Row, read_table, text_lines
from osd.instance import Instance
from osd.penalty import Penalty
from osd.request import Request

_LAYOUT = Layout(
    {
        "name": ("custno", "customerno", "custnumber", "customernumber", "custid", "customerid"),
        "x": ("xcoord",),
        "y": ("ycoord",),
        "demand": (),
        "ready": ("readytime",),
        "due": ("duedate",),
        "service": ("servicetime",),
    },
    required=["name", "x", "y", "ready", "due"],
)
_TWO_WORDS = re.compile(
    r"(cust|customer|ready|due|service)[\s;,.]+(no|number|id|time|date)", re.IGNORECASE
)


def is_solomon(text: str) -> bool:
    return any(map(_is_header, text_lines(text[:10_000])))


def read_solomon(text: str, starts: Starts, notify: Notify) -> Instance:
    """Servers start at the depot. A customer is a request from its ready time to its due date."""
    lines = text_lines(text)
    header = next((i for i, line in enumerate(lines) if _is_header(line)), 0)
    headings = re.sub(r"[][]", "", lines[header])
    lines[: header + 1] = [*[""] * header, _TWO_WORDS.sub(r"\1\2", headings)]
    table = read_table("\n".join(lines).replace("\t", " "), _LAYOUT, notify)
    depot = _depot(table.rows)
    if _closes(table.rows[-1], depot):
        notify(f"line {table.rows.pop().line} only closes the list, and is no customer")
    metric = points_in(table).metric("euclidean")
    notify(
        f"a Solomon instance, with customer {depot.name('name')} as the depot; "
        "demand, capacity, service time and the number of vehicles are ignored"
    )
    requests = [window_request(row) for row in table.rows if row is not depot]
    return Instance(metric, starts.within(metric, depot.name("name")), requests)


def _is_header(line: str) -> bool:
    return all(word in line.lower() for word in ("cust", "xcoord", "ycoord"))


def _depot(rows: list[Row]) -> Row:
    """Customer 0. Some copies count from 1, and there the first row has no demand."""
    if zero := next((row for row in rows if row.name("name") == "0"), None):
        return zero
    if "demand" in rows[0].cells and not rows[0].number("demand"):
        return rows[0]
    raise InputError(f"line {rows[0].line}", "there is no depot, which is customer 0")


def _closes(last: Row, depot: Row) -> bool:
    """Is `last` a marker, such as Dumas's customer 999, or the depot once more?"""
    columns = [column for column in last.cells if column != "name"]
    if last is depot or not all(last.cells.values()):
        return False
    if re.fullmatch("9{3,}|-1", last.name("name")) and last.number("due") <= 0:
        return True
    return all(depot.cells[c] and last.number(c) == depot.number(c) for c in columns)


def window_request(row: Row) -> Request:
    """The customer `name`, who arrives when `ready` and must be served when `due`."""
    ready, due = row.non_negative("ready"), row.number("due")
    if due < ready:
        cause = f"{quoted(row.cells['due'])} is before the ready time, {ready}"
        raise InputError(row.place("due"), cause)
    return Request(row.name("name"), row.name("name"), ready, Penalty(deadline=due - ready))
