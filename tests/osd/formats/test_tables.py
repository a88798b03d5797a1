"""Every table gives the same result however it was saved, or a message that names the cause."""

import codecs
import csv
import io
import re
from unicodedata import normalize

import pytest
from hypothesis import given
from hypothesis import strategies as st

from osd import HST, InputError, MatrixMetric, Penalty, Request, rational
from osd.formats.decoding import decode, ignore
from osd.formats.instance_csv import read_request_table
from osd.formats.pages import read_page_requests, read_page_weights
from osd.formats.solomon import read_solomon
from osd.formats.spaces_csv import read_distances, read_points, read_tree
from osd.formats.starts import Starts

TREE = HST(
    [("root", "u", 2048), ("root", "Bern", 1024), ("u", "Zürich", "1/2"), ("u", "a b", "1/8")]
)
REQUESTS = [
    Request("r1", "Zürich", 0, Penalty(rate="1/2")),
    Request("r2", "a b", "9/8", Penalty(deadline=1200)),
]
REQUEST_ROWS = "id,time,at,rate,deadline\nr1,0,Zürich,0.5,\nr2,1.125,a b,,1200"


def requests_on_tree(text, notify=ignore):
    return read_request_table(text, TREE, "euclidean", Starts((), None), None, notify).requests


def distances(metric):
    return {(a, b): metric.between(a, b) for a in metric.names for b in metric.names}


TABLES = {
    "requests": (requests_on_tree, REQUEST_ROWS, tuple(REQUESTS)),
    "pages": (read_page_requests, REQUEST_ROWS, REQUESTS),
    "weights": (read_page_weights, "page,weight\né,0.5\nb,1200", {"é": rational("0.5"), "b": 1200}),
    "tree": (
        lambda text: read_tree(text, ignore),
        "parent,child,length\nroot,u,2048\nroot,Bern,1024\nu,Zürich,0.5\nu,a b,0.125",
        TREE,
    ),
    "points": (
        lambda text: read_points(text, ignore).named,
        "name,x,y\nZürich,-0.5,2.125\n7,1200,0",
        {"Zürich": (rational("-1/2"), rational("17/8")), "7": (1200, 0)},
    ),
    "distances": (
        lambda text: distances(read_distances(text, ignore)),
        ",Zürich,b,7\nZürich,0,2.5,2\nb,2.5,0,1.125\n7,2,1.125,0",
        distances(
            MatrixMetric(["Zürich", "b", "7"], [[0, "2.5", 2], ["2.5", 0, "9/8"], [2, "9/8", 0]])
        ),
    ),
    "solomon": (
        lambda text: read_solomon(text, Starts((), None), ignore).requests,
        "CUST NO.,XCOORD.,YCOORD.,DEMAND,READY TIME,DUE DATE,SERVICE TIME\n"
        "0,40,50,0,0,1236,0\n1,45,68,10,912.5,967,90",
        (Request("1", "1", "912.5", Penalty(deadline="54.5")),),
    ),
}
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@st.composite
def saved(draw, clean):
    """The bytes of `clean` in some dialect."""
    header, *body = [line.split(",") for line in clean.split("\n")]
    delimiter = draw(st.sampled_from(",;\t"))
    if delimiter != "," and draw(st.booleans()):
        body = [[cell.replace(".", ",") for cell in row] for row in body]
    header = [draw(st.sampled_from([str, str.upper, str.lower]))(cell) for cell in header]
    order, pad = draw(st.permutations(range(len(header)))), draw(st.sampled_from(["", " "]))
    rows = [[f"{pad}{row[i]}{pad}" for i in order] for row in (header, *body)]
    for empty in draw(st.lists(st.sampled_from([[], [""] * len(header)]), max_size=2)):
        rows.insert(draw(st.integers(0, len(rows))), empty)
    rows = draw(st.sampled_from([[], [["Time at the depot"]], [["Export", "2024"], []]])) + rows
    stream = io.StringIO()
    csv.writer(
        stream,
        delimiter=delimiter,
        lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    ).writerows(rows)
    encoding = draw(st.sampled_from(ENCODINGS))
    form = "NFC" if encoding == "cp1252" else draw(st.sampled_from(["NFC", "NFD"]))
    return normalize(form, stream.getvalue()).encode(encoding)


@pytest.mark.parametrize("kind", TABLES)
@given(data=st.data())
def test_any_dialect_gives_the_clean_result(kind, data):
    reader, clean, expected = TABLES[kind]
    assert reader(decode(data.draw(saved(clean)), None, ignore)) == expected


def times(*cells, delimiter=";", **options):
    text = "\n".join([f"page{delimiter}time", *(f'p{delimiter}"{cell}"' for cell in cells)])
    return [str(request.time) for request in read_page_requests(text, **options)]


@pytest.mark.parametrize(
    ("delimiter", "cells", "values"),
    [
        (";", ["1,250"], ["5/4"]),
        (";", ["1.250", "0.5"], ["5/4", "1/2"]),
        (",", ["1.250"], ["5/4"]),
        ("\t", ["1,250", "0,125"], ["5/4", "1/8"]),
        (";", ["1\xa0250,5", "1.250,5", "1.000.000"], ["2501/2", "2501/2", "1000000"]),
        (
            ",",
            ["1,250.5", "1'250", "7/2", "1e3", "1,5E+1"],
            ["2501/2", "1250", "7/2", "1000", "15"],
        ),
    ],
)
def test_numbers(delimiter, cells, values):
    assert times(*cells, delimiter=delimiter) == values


@pytest.mark.parametrize(
    ("delimiter", "cells"),
    [
        (";", ["1.250"]),
        (";", ["1.250", "0,5"]),
        (";", ["1,250", "0.5"]),
        (",", ["1,250"]),
        ("\t", ["1,250"]),
        ("\t", ["1.250", "0,5"]),
    ],
)
def test_what_may_be_a_thousand_is_refused(delimiter, cells):
    with pytest.raises(InputError, match=r"line 2, column time: '1.250' is ambiguous.* write 1250"):
        times(*cells, delimiter=delimiter)


@pytest.mark.parametrize(
    ("cells", "seconds"),
    [
        (
            ["2024-03-01 00:00:01", "2024-02-28T23:59:59.000000001"],
            ["86401999999999/1000000000", "0"],
        ),
        (
            ["2024-01-01T12:00Z", "2024-01-01 13:30:00+01:00", "2024-01-01 07:00-0530"],
            ["0", "1800", "1800"],
        ),
        (["2024/1/1", "2024/1/2 0:01"], ["0", "86460"]),
        (["01.02.2024 10:00", "02.02.2024 10:00:00,5"], ["0", "172801/2"]),
        (["12/01/2024", "13/01/2024"], ["0", "86400"]),
        (["1/12/2024 12:00 AM", "1/13/2024 12:00 PM"], ["0", "129600"]),
        (["Feb 28, 2023", "1 March 2023", "02-Mar-2023"], ["0", "86400", "172800"]),
        (["08:30", "8:31:05"], ["0", "65"]),
    ],
)
def test_timestamps(cells, seconds):
    assert times(*cells) == seconds


def test_the_unit_of_timestamps_is_stated_and_a_deadline_may_be_one():
    text = "page,time,deadline\na,2024-01-01 10:00,2024-01-01 10:45\nb,2024-01-01 11:30,2"
    notices = []
    requests = read_page_requests(text, time_unit="hours", notify=notices.append)
    assert [(str(r.time), str(r.penalty.deadline)) for r in requests] == [
        ("0", "3/4"),
        ("3/2", "2"),
    ]
    assert notices[0].startswith("times are in hours since 2024-01-01 10:00;")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["01/02/2024", "02/02/2024"], "whether the day or the month comes first"),
        (["13/02/2024", "02/13/2024"], "whether the day or the month comes first"),
        (["2023-02-29"], "day .*range"),
        (["2024-01-01 24:00"], "there is no hour 24"),
        (["1 Mai 2024"], "in English"),
        (["2024-01-01", "5"], "line 3, column time: cannot read '5' as a timestamp"),
        (["2024-01-01 10:00", "2024-01-01 10:00Z"], "is a date with a time zone, but the first"),
        (["2024-01-01 10:00", "11:00"], "is a clock time"),
        (["23:50", "00:10"], "line 3, column time: may be on the next day"),
        (["noon"], "neither a number nor a timestamp"),
    ],
)
def test_a_doubtful_timestamp_is_refused(cells, message):
    with pytest.raises(InputError, match=message):
        times(*cells)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,at,rate\n0,Bern,0,5", "line 2: has a cell beneath no heading; a decimal comma"),
        ("time\tat\trate\t\tdeadline\n0\tBern\t1\t5\t", "line 2: has a cell beneath no heading"),
        ("time at rate deadline\n0 Bern 5", "line 2: has 3 cells, but the header has 4"),
        ("time,at,rate,dedline\n0,Bern,1,5", "unknown column 'dedline'; call it `deadline`"),
        ("time (min),at,rate\n0,Bern,1", "unknown column 'time (min)'"),
        ("time,at,rate,Rate\n0,Bern,1,1", "two columns stand for `rate`"),
        ("at,rate\nBern,1", "line 1: the header has no column `time`"),
        ("time,rate\n0,1", "the header needs `at`"),
        ("time,at,rate\n\n", "no rows beneath the header"),
        ("time,at,rate\n0,Bern,", "line 2: a request needs a `rate` or a `deadline`"),
        ('time,at,rate,note\n0,Bern,1,"x\n1,Bern,1,y', "line 2: not valid CSV"),
        ('time,at,rate\n0,"Bern,1\n1,Bern",1', "line 2, column at: a name spans lines"),
        ("time,at,rate\n\n-1,Bern,1", "line 3, column time: must not be negative"),
        ("time,at,rate\n0,Bern,1e999999999", "line 2, column rate: the exponent"),
        ("time,at,rate\n0,Rome,1", "line 2, column at: unknown leaf 'Rome'"),
        ("time,at,rate\n0,Bern,1\n\n1,u,1", "line 4, column at: 'u' is not a leaf"),
        ("id,time,at,rate\nr,0,Bern,1\nr,1,Bern,1", "line 3, column id: the id 'r' is repeated"),
        ("time,at,deadline\n0,Bern,10:00", "is a timestamp, but the times are numbers"),
        ("time,at,deadline\n10:00,Bern,00:30", "'00:30' is before the request's time"),
    ],
)
def test_a_bad_table_of_requests(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        requests_on_tree(text)


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("sep=;\ntime;at;rate\n0;Bern;1", "line 2 is the header; the text above it is skipped"),
        ("time,at,rate,note\n0,Bern,1,x", "ignored columns: 'note'"),
        (",time,at,rate\n7,0,Bern,1", "the cells before the first heading are ignored"),
        ("time,at,rate,deadline\n0,Bern,1", "the last cells are taken as empty"),
        ("time\tat\trate\n0\tBern\t1.000", "1.000 is read as having decimals"),
        ("time,at,rate,x,y\n0,Bern,1,2,3", "the coordinates are ignored"),
        ("# time at rate deadline\n# a comment\n0  Bern\xa0 1  inf", "the start is 'Bern'"),
        ("time,at,rate,deadline\n# a comment\n0,Bern,1,NA", "the start is 'Bern'"),
    ],
)
def test_what_is_assumed_is_said(text, notice):
    notices = []
    assert requests_on_tree(text, notices.append) == (Request("0", "Bern", 0, Penalty(rate=1)),)
    assert any(notice in said for said in notices)


def test_deadlines_that_look_like_times_get_a_notice():
    notices = []
    requests = requests_on_tree("time,at,deadline\n10,Bern,15\n20,Bern,25", notices.append)
    assert [request.penalty.deadline for request in requests] == [15, 25]
    assert "longest delay" in notices[0]


def test_a_tree_may_have_no_header_and_its_faults_are_placed_by_line():
    assert read_tree("r a 2\nr b 1/2", ignore) == HST([("r", "a", 2), ("r", "b", "1/2")])
    with pytest.raises(InputError, match="line 4: not an HST"):
        read_tree("parent,child,length\nr,a,2\n\na,b,2", ignore)
    with pytest.raises(InputError, match=r"line 3: .it's tree\[9\]. already .* in line 2;"):
        read_tree("parent,child,length\nr,it's tree[9],2\nr,it's tree[9],2", ignore)


@pytest.mark.parametrize(
    "text",
    [
        "km,1,2,3\n3,4,5,0\n1,0,3,4\n2,3,0,5",
        "1,2,3\n1,0,3,4\n2,3,0,5\n3,4,5,0",
        "1,2,3\n0,3,4\n3,0,5\n4,5,0",
        ";1;2;3\n1;;3;4\n2;;;5\n3;;;",
        ",1,2,3\n1,0\n2,3,0\n3,4,5,0",
        "  1 2 3\n1 0 3 4\n2 3 0 5\n3 4 5 0",
    ],
)
def test_layouts_of_a_matrix(text):
    assert read_distances(text, ignore) == MatrixMetric("123", [[0, 3, 4], [3, 0, 5], [4, 5, 0]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,3,4\n3,0,5\n4,5,0", "line 1: a matrix needs a header that names its points"),
        (",a,b\nb,2,0\na,0,1", "line 2: not symmetric: from 'b' to 'a' is 2, but back is 1"),
        (",a,b\na,0,1\nc,1,0", "line 3: the row 'c' has no column to match"),
        (",a,b\na,0,1", "line 1: the column 'b' has no row to match"),
        (",a,b,c\na,0,1,1\nb,1,0,1,5\nc,1,1,0", "line 3: has a cell beneath no name"),
        (",a,b\na,0,\nb,,0", "line 2: no distance is given from 'a' to 'b'"),
        (",a,b\na,0,x\nb,1,0", "line 2, column 'b': 'x' is not a number"),
        (",a,a\na,0,1\na,1,0", "the name 'a' is repeated"),
        (",p" * 2002, "has over 2,000 points"),
    ],
)
def test_a_bad_matrix(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_distances(text, ignore)


def test_a_mark_inside_joined_files_changes_no_name():
    data = 2 * (codecs.BOM_UTF8 + b"a\n")
    assert [request.at for request in read_page_requests(decode(data, None, ignore))] == ["a", "a"]
