"""An instance from a table of requests, in a space that is given apart or by their coordinates."""

import re

from osd.errors import InputError
from osd.formats.clock import with_rest_of_time
from osd.formats.decoding import Notify
from osd.formats.points import AXES, Points, axes_of
from osd.formats.requests_csv import HEADINGS, requests_in
from osd.formats.starts import SPACES, Starts
from osd.formats.table import Layout, Table, find_header, table_beneath, text_lines
from osd.formats.timestamps import TimeUnit
from osd.instance import Instance
from osd.metric import Norm
from osd.space import Space

_LAYOUT = Layout({**HEADINGS, "at": (), **AXES}, ["time"], by_content=with_rest_of_time)


def read_request_table(
    text: str,
    space: Space | Points | None,
    norm: Norm | None,
    starts: Starts,
    unit: TimeUnit | None,
    notify: Notify,
) -> Instance:
    """`space` may be a list of points, to which the requests' own coordinates can add."""
    header = find_header(lines := text_lines(text), _LAYOUT)
    if header is None or header.named <= {"id", *AXES}:
        if re.search(r"^[ \t]*\{", text, re.MULTILINE):
            raise InputError("line 1", "not valid JSON: there is text above the opening brace")
        raise InputError(
            "",
            "is not an instance in JSON, nor a Solomon, VRPLIB or k-server file, nor a table of "
            f"requests with a header such as `time,at,rate`; a space goes after {SPACES}",
        )
    table = table_beneath(header, lines, _LAYOUT, notify)
    axes = axes_of(table)
    if space is None and axes:
        space = Points(axes)
    if isinstance(space, Points) and space.axes == axes:
        names = (row.name("at") if "at" in row.cells else None for row in table.rows)
        places = list(map(space.add_row, table.rows, names))
        if unused := table.columns & set(AXES) - set(axes):
            notify(f"ignored columns: {', '.join(sorted(unused))}")
    else:
        places = _named_places(table, space, notify)
    if space is None:
        raise InputError("", f"`at` needs a space: give {SPACES}")
    if isinstance(space, Points):
        if space.axes == ("x",):
            notify("there is no column `y`, so the points are on a line")
        starts = starts._replace(places=tuple(map(space.start, starts.places)))
        space = space.metric(norm)
    requests = requests_in(table, places, notify, unit=unit)
    try:
        return Instance(space, starts.near(space, requests, notify), requests)
    except InputError as error:
        error = table.locate(error, "requests")
        advice = "; --graph allows any vertex" if error.cause.endswith("only at leaves") else ""
        raise InputError(error.place, error.cause + advice) from None


def _named_places(table: Table, space: Space | Points | None, notify: Notify) -> list[str]:
    if "at" not in table.columns:
        if space is None:
            other = ", or `x` and `y`, or `x` alone, or `lat` and `lon`"
        elif isinstance(space, Points):
            other = f", or the coordinates that the points have: {', '.join(space.axes)}"
        else:
            other = ", to name places in the space that is given"
        raise InputError("", f"the header needs `at`{other}")
    if table.columns & set(AXES):
        notify("the coordinates are ignored; the places are those in `at`")
    return [row.name("at") for row in table.rows]
