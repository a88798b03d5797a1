import json

import pytest

from osd import run, trace_of, write_trace
from osd.forwarding import READINGS
from tests.support import EXAMPLES, stored_example

NAMES = ["burst-8", "forwarding-star", "jumps-and-caps", "server-inside", "turnaround"]


@pytest.mark.parametrize("reading", READINGS)
@pytest.mark.parametrize("name", NAMES)
def test_the_trace_is_the_stored_one(name, reading):
    trace = trace_of(run(stored_example(name), reading), detail=False)
    expected = (EXAMPLES / f"{name}.{reading}.trace.json").read_text()
    assert json.loads(write_trace(trace)) == json.loads(expected)
