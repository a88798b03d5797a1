import json
import re

import pytest

from osd import InputError, Penalty, PointMetric, Request, rational
from osd.formats.kserver import stated_optimum
from tests.support import public_data

SOLOMON = """T3

VEHICLE
NUMBER     CAPACITY
  25         200

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0         0          0          0       1236          0
    1      3         4         10         12         67         90
    2      3        10         30          5          5         90
"""
KSERVER = "# opt\n12\n\n# k\n2\n\n# sites\n1 2\n30 4\n\n# demandes\n1 0 1 "
JSON = {
    "format": "osd-instance/1",
    "tree": [["r", "a", 1], ["r", "b", 1]],
    "requests": [
        {"id": "late", "at": "a", "time": 5, "penalty": {}},
        {"id": "first", "at": "b", "time": 2, "penalty": {}},
    ],
}
NAMED = json.dumps({**JSON, "servers": ["a", "r"]})
XY = "time,x,y,rate\n0,1.5,2,1\n1,0,0,1\n2,3/2,2,1"


LAYOUTS = [
    str,
    str.lower,
    str.upper,
    lambda text: text.replace("\n", "\r\n\r\n"),
    lambda text: f"\ufeffA title, with a comma\n{text}",
    lambda text: re.sub(" +", "\t", text),
    lambda text: text.replace(" ", "\xa0"),
    lambda text: "\n".join(";".join(line.split()) + ";" for line in text.split("\n")),
    lambda text: "\n".join(",".join(line.split()) for line in text.split("\n")),
]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_solomon(loaded, layout):
    instance = loaded(layout(SOLOMON))
    assert instance.space == PointMetric({"0": [0, 0], "1": [3, 4], "2": [3, 10]})
    assert instance.servers == ("0",)
    assert instance.requests == (
        Request("1", "1", 12, Penalty(deadline=55)),
        Request("2", "2", 5, Penalty(deadline=0)),
    )
    assert "demand, capacity, service time" in instance.notices[0]


@pytest.mark.parametrize(
    ("row", "customers"),
    [
        ("999 0.00 0.00 0.00 0.00 0.00 0.00", "12"),
        ("-1 -1 -1 -1 -1 -1 -1", "12"),
        ("3 0 0 0 0 1236 0", "12"),
        ("0 0 0 0 0 1236.0 0", "12"),
        ("3 0 0 0 0 0 0", "123"),
        ("999 0 0 5 0 40 0", "12999"),
    ],
)
def test_a_closing_row_is_no_customer(loaded, row, customers):
    instance = loaded(SOLOMON.replace("DUE DATE", "[DUE DATE]") + row)
    assert "".join(request.id for request in instance.requests) == customers
    assert ("only closes the list" in instance.notices[0]) == (customers == "12")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_kserver(loaded, layout):
    instance = loaded(layout(KSERVER))
    assert instance.space == PointMetric({"0": [1, 2], "1": [30, 4], "origin": [0, 0]}, "manhattan")
    assert instance.servers == ("origin", "origin")
    at_once = Penalty(deadline=0)
    assert list(instance.requests) == [Request(str(i), p, i, at_once) for i, p in enumerate("101")]
    assert stated_optimum(layout(KSERVER)) == 12


@pytest.mark.parametrize(
    ("text", "options", "servers"),
    [
        (SOLOMON, {"servers": 3}, ("0", "0", "0")),
        (SOLOMON, {"start": ["1", "2"]}, ("1", "2")),
        (SOLOMON.replace("\n    0 ", "\n    9 "), {}, ("9",)),
        (KSERVER, {"servers": 2}, ("origin", "origin")),
        (json.dumps(JSON), {"servers": 2}, ("b", "b")),
        (json.dumps({**JSON, "servers": []}), {"start": "r"}, ("r",)),
        (NAMED, {"servers": 2, "start": ["a", "r"]}, ("a", "r")),
        (XY, {}, ("3/2,2",)),
        (XY, {"start": ["(0, 0)", "1,5;2", "7,8"]}, ("0,0", "3/2,2", "7,8")),
        (XY, {"points": "name,x,y\nhome,0,0", "start": "0,0", "servers": 2}, ("home", "home")),
    ],
)
def test_where_servers_start(loaded, text, options, servers):
    assert loaded(text, **options).servers == servers


def test_coordinates_make_the_points(loaded):
    instance = loaded(XY, norm="manhattan")
    assert [request.at for request in instance.requests] == ["3/2,2", "0,0", "3/2,2"]
    assert instance.space.between("3/2,2", "0,0") == rational("3.5")
    named = loaded("time,at,x,y,z,rate\n0,a,0,0,0,1\n1,b,1,2,2,1")
    assert named.space.between("a", "b") == 3


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (" \n", {}, "file: is empty"),
        ("name,x,y\na,0,0", {}, "a space goes after --tree, --points, --distances or --graph"),
        (f"A title\n{NAMED}", {}, "there is text above the opening brace"),
        (json.dumps(JSON), {}, "missing field `servers`"),
        (NAMED, {"servers": 3}, "--servers: is 3, but the file names 2"),
        (NAMED, {"start": "b"}, "--start: the file names other starts"),
        (NAMED, {"points": "a,0,0"}, "is a whole instance"),
        (KSERVER, {"servers": 1}, "--servers: is 1, but the file names 2"),
        (KSERVER + "2", {}, "line 12, request 3: unknown site '2'"),
        (KSERVER.replace("# k\n2", "# k\n99999"), {}, "line 5: needs 1 to 1,000 servers"),
        (KSERVER.replace("# k\n2", ""), {}, "the section `# k` is missing"),
        (
            KSERVER.replace("30 4", "30"),
            {},
            "line 9: a row of the section `# sites` has 2 cells, not 1",
        ),
        (KSERVER + "\n# k\n3", {}, "line 13: the section `# k` is repeated"),
        (SOLOMON.replace("67", "11"), {}, "line 11, column due: '11' is before the ready time"),
        (SOLOMON.replace("67", ""), {}, "line 11: has 6 cells, but the header has 7"),
        (
            SOLOMON.replace("\n    2 ", "\n    1 "),
            {},
            "line 12, column name: the point '1' is repeated; line 11 has it too",
        ),
        (re.sub("\n    0 .*", "", SOLOMON), {}, "there is no depot"),
        (SOLOMON, {"start": "x"}, "--start: unknown place 'x'"),
        (SOLOMON, {"start": ["1", "2"], "servers": 3}, "names 2 places for 3 servers"),
        (SOLOMON, {"servers": 10**12}, "--servers: must be 1 to 1,000"),
        ("time,at,rate\n0,a,1", {}, "give --tree, --points, --distances or --graph"),
        ("time,at,rate\n0,a,1", {"tree": "r,a,0"}, "tree: line 1: edge 'a' needs a positive"),
        (XY, {"tree": "r,a,1", "points": "a,0,0"}, "give only one of"),
        (XY, {"start": "1,2,3"}, "--start: has 3 coordinates, but the points have 2"),
        ("time,at,x,y,rate\n0,a,0,0,1\n0,a,0,1,1", {}, "line 3: 'a' is at 0,1 here, but at 0,0"),
    ],
)
def test_refusals(loaded, text, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        loaded(text, **options)


def test_the_public_metrics(loaded):
    requests = "time,at,rate\n0,c1,1"
    bays = loaded(requests, distances=public_data("metrics/bays29.csv").read_text())
    assert "(112 of 406 pairs)" in bays.notices[-1]
    holes = loaded(requests.replace("c1", "p1"), points=public_data("metrics/a280.csv").read_text())
    assert (len(holes.space.names), holes.space.site("p172")) == (280, "p171")
