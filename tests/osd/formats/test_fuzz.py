"""A damaged file gives a result or an InputError, and never another exception.

OSD_TEST_EXAMPLES=3000 makes this a longer campaign.
"""

import os
from functools import partial
from random import Random

import pytest

from osd import InputError, load_instance, read_instance, read_trace, write_instance
from osd.formats.decoding import ignore, load
from osd.formats.pages import read_page_requests, read_page_weights
from osd.formats.spaces_csv import read_distances, read_graph, read_points, read_tree
from osd.formats.tsplib import read_tsplib
from tests.osd.formats.test_loading import KSERVER, NAMED, SOLOMON, XY
from tests.osd.formats.test_tables import TABLES
from tests.osd.formats.test_tsplib import WINDOWS, explicit
from tests.support import EXAMPLES

CASES = 4 * int(os.environ.get("OSD_TEST_EXAMPLES", "60"))
PIECES = [
    *(bytes([byte]) for byte in b',;\t \n\r"#.-/:0179e{}[]\\\0\xff\xe9'),
    *b"1e999999999 1/0 time rate x page 2024-02-30 25:61 \\ud800 null 1,234 \xef\xbb\xbf".split(),
    "²٣".encode(),
    b"9" * 5000,
]
STAMPED = "time;x;y;deadline\n13/01/2024 10:00:00,5+01:00;0;0;14 Jan 2024 1:00 pm Z"
MATRIX = """{"format": "osd-instance/1", "servers": ["a"], "requests": [],
"metric": {"names": ["a", "b"], "distances": [[0, 1.5], ["3/2", 0]]}}"""


def instance(file):
    loaded = load_instance(file)
    if file.stat().st_size < 5000:  # as a fraction, a long decimal may pass the limit on digits
        assert read_instance(write_instance(loaded)) == loaded


def through(reader, *arguments):
    return lambda file: load(file, lambda text: reader(text, *arguments), None, ignore)


SAMPLES = {
    "json": (instance, NAMED),
    "json matrix": (instance, MATRIX),
    "solomon": (instance, SOLOMON),
    "k-server": (instance, KSERVER),
    "coordinates": (instance, XY),
    "timestamps": (instance, STAMPED),
    "dates apart": (instance, "day,time,x,deadline\n4/21/31,9:00,0,9:30\n4/22/31,9:05,3,1"),
    "degrees": (instance, "time,lat,lon,rate\n20310303095900,60.1,10.2,1\n20310303100000,0,0,1"),
    "vrplib": (instance, WINDOWS),
    "tsplib matrix": (through(read_tsplib, None, ignore), explicit("UPPER_ROW", "3 4 5 6 7 8")),
    "edges": (through(read_graph, ignore), "from,to,length\na,b,3\nb,c,1.5\nc,b,1.5"),
    "bare edges": (through(read_graph, ignore), "1 2 3\n2 3 1"),
    "adjacency": (through(read_graph, ignore), ",a,b,c\na,0,1,0\nb,1,0,2\nc,0,2,0"),
    "second column": (through(partial(read_page_requests, column="2")), "0,7,1\n1,8,1\n2,7,1"),
    "named column": (through(partial(read_page_requests, column="lbn")), "time lbn\n0 7\n1 8"),
    "tree": (through(read_tree, ignore), TABLES["tree"][1]),
    "points": (through(read_points, ignore), TABLES["points"][1]),
    "distances": (through(read_distances, ignore), TABLES["distances"][1]),
    "pages": (through(read_page_requests), TABLES["pages"][1]),
    "plain trace": (through(read_page_requests), "1\n2\n3\n"),
    "weights": (through(read_page_weights), TABLES["weights"][1]),
    "trace": (through(read_trace), (EXAMPLES / "turnaround.paper.trace.json").read_text()),
}


def damaged(data, random):
    for _ in range(random.randint(1, 3)):
        start = random.randint(0, len(data))
        end = start + random.choice([0, 0, 1, 1, 5, len(data)])
        piece = random.choice([random.choice(PIECES), b"", data[start // 2 : start]])
        data = data[:start] + piece + data[end:]
    return data


@pytest.mark.parametrize("kind", SAMPLES)
def test_damaged_files(kind, tmp_path):
    reader, sample = SAMPLES[kind]
    file, random, refused = tmp_path / "file", Random(kind), 0
    for _ in range(CASES):
        file.write_bytes(damaged(sample.encode(), random))
        try:
            reader(file)
        except InputError as error:
            assert str(error).startswith(f"{file}: ")
            refused += 1
    assert 0 < refused < CASES
