from importlib.resources import files

import pytest

from osd import InputError, read_instance, write_instance
from osd.examples import EXAMPLES, example
from tests.support import stored_example


@pytest.mark.parametrize(
    "name", ["burst-8", "forwarding-star", "jumps-and-caps", "server-inside", "turnaround"]
)
def test_the_instances_of_the_stored_traces_are_built_in(name):
    assert example(name) == stored_example(name)


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_survives_the_file_format(name):
    assert read_instance(write_instance(example(name))) == example(name)


def test_every_shipped_file_has_its_line():
    shipped = {file.name for file in (files("osd.examples") / "data").iterdir()}
    assert shipped == {f"{name}.json" for name, entry in EXAMPLES.items() if not entry.build}


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("../turnaround", {}, "unknown example '../turnaround'; there are figure-1"),
        ("turnaround", {"n": 3}, "turnaround: unknown parameter 'n'; it takes none"),
        ("burst", {"name": 3}, "burst: unknown parameter 'name'; it takes n"),
        ("burst", {"n": 10**9}, "burst: n: must be an integer from 1 to 512"),
        ("burst", {"n": "8"}, "burst: n: must be an integer"),
        ("figure-1", {"W": 6}, "figure-1: W: must be a power of two"),
        ("figure-3", {"m": 4, "c": 4}, "figure-3: c: must be an integer from 1 to 2"),
    ],
)
def test_bad_names_and_parameters_are_refused(name, parameters, message):
    with pytest.raises(InputError, match=message):
        example(name, **parameters)
