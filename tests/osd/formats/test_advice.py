"""Whoever does as a message says gets the result that was meant.

Each case is a first try, the advice that it earns, and the try that follows it. A try is the text
of the file, and options, in which a file is again given by its text.
"""

import json
import shutil

import pytest

from osd import InputError, limits, load_instance
from osd.formats.pages import read_page_requests
from tests.osd.formats.test_tsplib import WINDOWS

AT = "time,at,rate\n0,a,1\n60,b,1"
XY = "time,x,y,rate\n0,0,0,1\n60,3,4,1"
NUMBERED = "time,at,rate\n0,1,1\n60,2,1"
EDGES = "from,to,length\na,b,5"
TSP = "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4"
ZEROS = ",a,m,b\na,0,2,0\nm,2,0,3\nb,0,3,0"
SMALL = {"format": "osd-instance/1", "tree": [["r", "a", 4]], "requests": []}


def timed(first, second, header="time"):
    return f"{header},x,y,rate\n{first},0,0,1\n{second},3,4,1"


CASES = [
    ((AT, {}), "give --tree, --points", (AT, {"points": "a,0,0\nb,3,4"})),
    (
        ("name,x,y\na,0,0\nb,3,4", {}),
        "a space goes after",
        (AT, {"points": "name,x,y\na,0,0\nb,3,4"}),
    ),
    ((EDGES, {}), "a space goes after", (AT, {"graph": EDGES})),
    ((AT, {"tree": "r,a,1\nr,m,1\nm,b,3"}), "--graph", (AT, {"graph": "r,a,1\nr,m,1\nm,b,3"})),
    ((AT, {"tree": "a,b,5"}), "--graph allows any vertex", (AT, {"graph": "a,b,5"})),
    ((AT, {"distances": EDGES}), "--graph", (AT, {"graph": EDGES})),
    ((AT, {"distances": ZEROS}), "--graph", (AT, {"graph": ZEROS})),
    (
        (AT, {"distances": ZEROS.replace("0", "")}),
        "--graph",
        (AT, {"graph": ZEROS.replace("0", "")}),
    ),
    ((AT, {"distances": "0,5\n5,0"}), "a header that names", (AT, {"distances": "a,b\n0,5\n5,0"})),
    (
        (NUMBERED, {"graph": "0,5,9\n5,0,9\n9,9,0"}),
        "a header that names",
        (NUMBERED, {"graph": "1,2,3\n0,5,9\n5,0,9\n9,9,0"}),
    ),
    ((AT, {"graph": "here,there,km\na,b,5"}), "`from,to,length`", (AT, {"graph": EDGES})),
    ((AT, {"graph": f"{EDGES}\na,c,0"}), "leave out the row", (AT, {"graph": EDGES})),
    (
        (NUMBERED, {"graph": "3 2 1\n1 2 5\n1 3 9"}),
        "move it to the end",
        (NUMBERED, {"graph": "1 2 5\n1 3 9\n3 2 1"}),
    ),
    ((AT, {"tree": "(b:5)a;"}), "give its edges to --graph", (AT, {"graph": EDGES})),
    ((TSP, {}), "give it to --distances", (NUMBERED, {"distances": TSP})),
    ((NUMBERED, {"tree": TSP}), "give it to --distances", (NUMBERED, {"distances": TSP})),
    ((XY.replace("time", "time (s)"), {}), "call it `time`", (XY, {})),
    ((XY.replace(",y", ",y_m"), {}), "call it `y`", (XY, {})),
    ((XY.replace("x,y", "east,north"), {}), "or `x` and `y`", (XY, {})),
    ((XY + ",5", {}), "needs semicolons", (XY.replace(",", ";") + ",5", {})),
    ((timed(0, '"60,000"'), {}), "or 60,0000 if it has decimals", (timed(0, '"60,0000"'), {})),
    ((timed(0, "one"), {}), '"7/2"', (timed(0, "120/2"), {})),
    ((timed("noon", "12:01"), {}), "such as 2024-03-31 14:05", (timed("12:00", "12:01"), {})),
    (
        (timed("23:59", "00:00"), {}),
        "add the dates",
        (timed("2031-03-03,23:59", "2031-03-04,00:00", "when,time"), {}),
    ),
    (
        (timed("23:59", "00:00"), {}),
        "add the dates",
        (timed("2031-03-03 23:59", "2031-03-04 00:00"), {}),
    ),
    (
        (timed("4/1/2031 23:59", "4/2/2031 0:00"), {}),
        "write dates as 2024-03-31",
        (timed("2031-04-01 23:59", "2031-04-02 0:00"), {}),
    ),
    (
        (timed("2031-03-03,2359", "2031-03-04,0", "date,time"), {}),
        "write them as clock times",
        (timed("2031-03-03,23:59", "2031-03-04,0:00", "date,time"), {}),
    ),
    (
        (timed("2031-03-03,9:00,2031-03-05", "2031-03-03,9:01,2031-03-06", "a,time,b"), {}),
        "keep one",
        (timed("2031-03-03,9:00", "2031-03-03,9:01", "a,time"), {}),
    ),
]


@pytest.mark.parametrize(("first", "advice", "second"), CASES, ids=[case[1] for case in CASES])
def test_advice_on_an_instance(loaded, first, advice, second):
    with pytest.raises(InputError) as refusal:
        loaded(first[0], **first[1])
    assert advice in str(refusal.value)
    instance = loaded(second[0], **second[1])
    a, b = instance.requests
    assert (b.time - a.time, instance.space.between(a.at, b.at)) == (60, 5)


@pytest.mark.parametrize(
    ("text", "advice", "second", "column"),
    [
        ("0,7\n1,8\n2,7", "by its number, 1 to 2", None, "2"),
        ("page\n0 7\n1 8\n2 7", "by its number, 1 to 2", None, "2"),
        ("n,key\n0,7\n1,8\n2,7", "by its number, 1 to 2", None, "2"),
        ("time,key\n0,7\n1,8\n2,7", "by its heading", None, "key"),
        ("block\n7\n8\n7", "remove it", "7\n8\n7", None),
    ],
)
def test_advice_on_pages(text, advice, second, column):
    with pytest.raises(InputError, match=advice):
        read_page_requests(text)
    assert [r.at for r in read_page_requests(second or text, column=column)] == ["7", "8", "7"]


def test_advice_on_a_name_of_two_words():
    with pytest.raises(InputError, match="--page-column whole"):
        read_page_requests("a\nb c\na")
    assert [r.at for r in read_page_requests("a\nb c\na", column="whole")] == ["a", "b c", "a"]


def test_advice_on_too_many_nodes(loaded, monkeypatch):
    monkeypatch.setattr(limits, "MATRIX_POINTS", 1)
    with pytest.raises(InputError, match="--points and --norm take more"):
        loaded(NUMBERED, distances=TSP)
    assert loaded(NUMBERED, points=TSP, norm="euclidean").space.between("1", "2") == 5
    assert loaded(WINDOWS, norm="euclidean").space.between("1", "2") == 5


def test_advice_on_the_start(loaded):
    with pytest.raises(InputError, match="give --start"):
        loaded(json.dumps(SMALL), servers=2)
    assert loaded(json.dumps(SMALL), servers=2, start="r").servers == ("r", "r")


@pytest.mark.parametrize(("kind", "advice"), [("tar", "unpack it first"), ("zip", "unpack it")])
def test_advice_on_an_archive(tmp_path, kind, advice):
    (tmp_path / "requests.csv").write_text(XY)
    archive = shutil.make_archive(tmp_path / "packed", kind, tmp_path, "requests.csv")
    with pytest.raises(InputError, match=advice):
        load_instance(archive)
    shutil.unpack_archive(archive, tmp_path / "unpacked")
    instance = load_instance(tmp_path / "unpacked" / "requests.csv")
    a, b = instance.requests
    assert (b.time - a.time, instance.space.between(a.at, b.at)) == (60, 5)


def test_advice_on_a_table_in_another_format(loaded):
    rows = [line.split(",") for line in XY.splitlines()]
    cells = "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in rows)
    with pytest.raises(InputError, match="save it as CSV"):
        loaded(f"<html><table>{cells}</table></html>")
    instance = loaded("".join('"' + '","'.join(row) + '"\r\n' for row in rows))
    a, b = instance.requests
    assert (b.time - a.time, instance.space.between(a.at, b.at)) == (60, 5)
