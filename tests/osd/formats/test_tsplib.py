import re
from itertools import combinations

import pytest

from osd import InputError, MatrixMetric, Penalty, Request, rational
from osd.formats.decoding import ignore
from osd.formats.tsplib import read_tsplib

WINDOWS = """NAME : toy
COMMENT : (made up: 3 nodes)
TYPE : VRPTW
DIMENSION : 3
CAPACITY : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 3 4
2 0 0
3 1.0e+00 1
DEMAND_SECTION
1 5
2 0
3 5
TIME_WINDOW_SECTION
3 0.1 0.3
1 10 20
2 0 90
DEPOT_SECTION
 2
 -1
EOF
"""


def explicit(layout, numbers):
    return (
        f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout} \n"
        f"EDGE_WEIGHT_SECTION\n{numbers}\nDISPLAY_DATA_SECTION\n1 0 0\nEOF"
    )


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "9999 12 13 14\n12 9999 23 24 13 23\n9999 21 14 24 21 9999"),
        ("UPPER_ROW", "12 13 14\n23 24\n21"),
        ("LOWER_COL", "12 13 14 23 24 21"),
        ("LOWER_ROW", "12 13 23 14 24 21"),
        ("UPPER_COL", "12 13 23 14 24 21"),
        ("UPPER_DIAG_ROW", "0 12 13 14 0 23 24 0 21 0"),
        ("LOWER_DIAG_COL", "0 12 13 14 0 23 24 0 21 0"),
        ("LOWER_DIAG_ROW", "0 12 0 13 23 0 14 24 21 0"),
        ("UPPER_DIAG_COL", "0 12 0 13 23 0 14 24 21 0"),
    ],
)
def test_each_layout_of_a_matrix(layout, numbers):
    rows = [[0, 12, 13, 14], [12, 0, 23, 24], [13, 23, 0, 21], [14, 24, 21, 0]]
    assert read_tsplib(explicit(layout, numbers), None, ignore) == MatrixMetric("1234", rows)


@pytest.mark.parametrize(
    ("kind", "point", "distance"),
    [
        ("EUC_2D", "1 1", 1),
        ("EUC_2D", "1.5 2", 3),
        ("EUC_2D", "1.5 1.99999999999999999999", 2),
        ("EUC_3D", "1 1 1", 2),
        ("CEIL_2D", "1 1", 2),
        ("CEIL_2D", "3 4", 5),
        ("FLOOR_2D", "2 2", 2),
        ("MAN_2D", "1.25 -1.25", 3),
        ("MAX_2D", "1.4 -2.4", 2),
        ("ATT", "30 10", 10),
        ("ATT", "30 11", 11),
        ("GEO", "0 1", 112),  # a degree of the equator is 111.32 km
        ("GEO", "-0.30 0", 56),  # 30 minutes
    ],
)
def test_each_rule_of_rounding(kind, point, distance):
    origin = " 0" * len(point.split())
    text = f"DIMENSION:2\nEDGE_WEIGHT_TYPE:{kind}\nNODE_COORD_SECTION\n001{origin}\n002 {point}"
    notices = []
    assert read_tsplib(text, None, notices.append).between("1", "2") == distance
    assert notices[0].startswith(f"distances follow TSPLIB's {kind}: ")


@pytest.mark.parametrize(
    "layout",
    [
        str,
        str.lower,
        lambda text: text.replace(" ", "\t").replace("\n", " \r\n\r\n"),
        lambda text: text.replace("_SECTION", "_SECTION :").replace("EOF", ""),
        lambda text: f"{text}DEMAND_SECTION\n7 7",
        lambda text: f"A title\n# a comment\n{text}",
    ],
)
def test_time_windows(loaded, layout):
    instance = loaded(layout(WINDOWS))
    assert instance.servers == ("2",)
    assert instance.requests == (
        Request("3", "3", "0.1", Penalty(deadline="0.2")),
        Request("1", "1", 10, Penalty(deadline=10)),
    )
    assert [instance.space.between(*pair) for pair in combinations("123", 2)] == [5, 4, 1]
    assert any("ignored: CAPACITY, DEMAND_SECTION" in notice for notice in instance.notices)


def test_a_scale_makes_the_rounding_finer(loaded):
    text = WINDOWS.replace("CAPACITY", "SCALE").replace("EUC", "FLOOR")
    assert loaded(text).space.between("2", "3") == rational("1.4")


def test_a_norm_replaces_the_rounding(loaded):
    assert loaded(WINDOWS, norm="euclidean").space.between("2", "3") == rational("1.414214")


@pytest.mark.parametrize("first", [0, 1])
def test_windows_beside_a_matrix_count_from_0_or_1(loaded, first):
    windows = "".join(f"{first + i} {i} 9\n" for i in range(4))
    text = explicit("UPPER_ROW", f"12 13 14 23 24 21\nTIME_WINDOW_SECTION\n{windows}")
    instance = loaded(text)
    assert [instance.space.between(*instance.servers, r.at) for r in instance.requests] == [
        12,
        13,
        14,
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "DIMENSION : 3",
            "DIMENSION : 4",
            "line 18: TIME_WINDOW_SECTION has 3 rows, but DIMENSION",
        ),
        ("DIMENSION : 3", "DIMENSION : x", "line 4: DIMENSION must be a positive integer"),
        ("EUC_2D", "XRAY1", "line 6: TSPLIB's distances of type 'XRAY1' are not supported"),
        ("EUC_2D", "EUC_3D", "line 8: a row of NODE_COORD_SECTION has 4 cells, not 3"),
        (
            "1 10 20",
            "3 10 20",
            "line 17, column name: the node '3' is repeated; line 16 has it too",
        ),
        ("1 10 20", "4 10 20", "line 17: unknown node '4'"),
        ("1 10 20", "1 10 9", "line 17, column due: '9' is before the ready time"),
        (" 2\n -1", " 7\n -1", "line 20: unknown node '7'"),
        ("CAPACITY", "DIMENSION", "line 5: DIMENSION is repeated"),
    ],
)
def test_a_bad_file(loaded, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        loaded(WINDOWS.replace(old, new))


@pytest.mark.parametrize(
    ("layout", "numbers", "message"),
    [
        ("UPPER_ROW", "1 2 3 4 5", "line 5: UPPER_ROW of 4 nodes has 6 numbers, not 5"),
        ("FULL_MATRIX", "0 1 1 1\n2 0 1 1\n1 1 0 1\n1 1 1 0", "line 6: not symmetric"),
        ("FUNCTION", "1", "unknown EDGE_WEIGHT_FORMAT"),
    ],
)
def test_a_bad_matrix(layout, numbers, message):
    with pytest.raises(InputError, match=message):
        read_tsplib(explicit(layout, numbers), None, ignore)
