import json

import pytest

from osd import run, trace_of, write_trace
from osd.forwarding import READINGS
from tests.support import EXAMPLES, stored_example

STORED = [path.name.split(".")[:2] for path in sorted(EXAMPLES.glob("*.trace.json"))]


def test_each_reading_has_stored_traces():
    assert {reading for _, reading in STORED} == {*READINGS}


@pytest.mark.parametrize("literal", [False, True])
@pytest.mark.parametrize(("name", "reading"), STORED)
def test_the_trace_is_the_stored_one(name, reading, literal):
    trace = trace_of(run(stored_example(name), reading, literal=literal), detail=False)
    expected = (EXAMPLES / f"{name}.{reading}.trace.json").read_text()
    assert json.loads(write_trace(trace)) == json.loads(expected)
