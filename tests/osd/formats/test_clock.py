"""Times that are spread over two columns, run backwards, or lack their marks."""

import re

import pytest

from osd import InputError
from osd.formats.pages import read_page_requests


def read(rows, notify=lambda notice: None, unit="hours"):
    header, *body = rows.split("|")
    text = "\n".join([f"{header},page", *(f"{row},p" for row in body)])
    return read_page_requests(text, time_unit=unit, notify=notify)


@pytest.mark.parametrize(
    ("rows", "hours"),
    [
        ("Datum,time|03.03.2031,09:00|04.03.2031,08:00", [0, 23]),
        ("time,size,when|9:00 PM,1,3 Mar 2031|9:00 AM,1,4-Mar-31", [0, 12]),
        (",time|2031-03-03,09:00|2031-03-04,09:00", [0, 24]),
        ("d,time|20310303,09:00|20310304,09:00", [0, 24]),
        ("d,time|2031-03-03T00:00:00.000,09:00|2031-03-04T00:00:00.000,09:00", [0, 24]),
        ("weekday,date,time|Mon,2031-03-03,09:00|Tue,2031-03-04,09:00", [0, 24]),
        ("date,time|2031-03-04,01:00|2031-03-03,23:00", [2, 0]),
        ("timestamp,hour|2031-03-03,09:00|2031-03-03,15:00", [0, 6]),
        ("date,time|2031-03-03,2031-03-03 09:00|2031-03-04,2031-03-04 09:00", [0, 24]),
        ("date,time|2031-03-03,9|2031-03-04,33", [9, 33]),
        ("day,time|Mon,09:00|Mon,10:00", [0, 1]),
        ("time|23:00|22:00|08:00", [15, 14, 0]),
        ("time|08:00|21:00", [0, 13]),
        ("time|203103032300|203103040100", [0, 2]),
        ("time|20310303T230000Z|20310304T010000Z", [0, 2]),
        ("time|13/04/31|14/04/31", [0, 24]),
        ("time|12/31/99|1/1/00", [0, 24]),
        ("time|10/Oct/2030:13:00:00 -0700|10/Oct/2030:21:00:00 +0000", [0, 1]),
    ],
)
def test_times(rows, hours):
    assert [request.time for request in read(rows)] == hours


@pytest.mark.parametrize(
    "rows",
    ["date,time,deadline|2031-03-03,09:00,11:00", "time,deadline|20310303090000,20310303110000"],
)
def test_a_deadline_is_written_as_the_time_is(rows):
    assert read(rows)[0].penalty.deadline == 2


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("day,time|1,09:00|2,10:00", "line 2: the time needs its day, but '1' is not a date"),
        ("x,time|Mar 3,09:00|Mar 4,10:00", "'Mar 3' is not a date"),
        ("x,time|Monday,09:00|Tuesday,10:00", "'Monday' is not a date"),
        ("date,time|2031-03-03,09:00|,10:00", "line 3: the time needs its day"),
        ("a,time,b|2031-03-03,09:00,2031-03-05", "'a' and 'b' could each complete `time`"),
        ("date,time|2031-03-03,9|2031-03-03,15|2031-03-04,10", "start anew on each date"),
        ("date,time|2031-03-03,9|2031-03-03,15|2031-03-04,1", "start anew on each date"),
        ("time|00:10|23:50|23:40", "line 3, column time: may be on the day before"),
        ("time|17/06/09|17/06/10", "whether the day or the year comes first"),
        ("time|4/1/31|4/2/31", "whether the day or the month comes first"),
    ],
)
def test_refusals(rows, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(rows)


@pytest.mark.parametrize(
    ("rows", "notice"),
    [
        ("time|20310331|20310401", "It may be 2031-03-31, and --time-unit reads it so"),
        ("time|0959|1000", "a clock time needs its colons"),
        ("time|09:00|15:00|09:00", "all taken to be on one day"),
        ("time|5|5|1", "newest first, but those of one time arrive from the top down"),
        ("date,time|2031-03-03,9|2031-03-04,15", "the dates are ignored"),
    ],
)
def test_notices(rows, notice):
    notices = []
    read(rows, notices.append, unit=None)
    assert any(notice in said for said in notices), notices
