import json
import os
import subprocess
from hashlib import sha256

import jsonschema
import pytest

from osd import InputError, read_instance, read_trace, run, trace_of, write_trace
from osd.formats import json_text
from osd.formats.schedule_json import read_schedule
from osd_check.conformance.schemas import schemas
from tests.support import EXAMPLES, OSD, ROOT, stored_example

DIGESTS = {
    1: "19129f721a072a28ad5eab54760d9102ba3a4f15ae04e0751b19c3b3e07e1a77",
    2: "b208d0a3aa9b9b136d9d3ee1265fb7f679d29d7c7c06f9aa99c4652ed6d4ddc7",
}
"""Of vectors.json, by its version. A set that changes needs a new version."""


def quickly(command, hash_seed="0"):
    environment = os.environ | {"OSD_CONTRACTS": "off", "PYTHONHASHSEED": hash_seed}
    result = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True)
    assert result.returncode == 0, result.stderr.decode()
    return result.stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("kit") / "new" / "folder"
    quickly([*OSD, "vectors", "--output", path])
    return path


@pytest.fixture(scope="module")
def document(folder):
    return json.loads((folder / "vectors.json").read_text())


def test_a_version_is_the_same_byte_for_byte(folder, document):
    written = (folder / "vectors.json").read_bytes()
    assert quickly([*OSD, "vectors"], hash_seed="1") == written
    assert sha256(written).hexdigest() == DIGESTS[document["version"]]


def test_the_vectors_of_version_1_come_first_and_are_unchanged(document):
    first = [vector for vector in document["vectors"] if vector["reading"] != "memoryless"]
    assert document["vectors"][: len(first)] == first
    text = json_text.page(document | {"version": 1, "vectors": first})
    assert sha256(f"{text}\n".encode()).hexdigest() == DIGESTS[1]


def test_the_cases_for_memoryless_alone_tell_it_from_repaired(document):
    ids = [vector["id"] for vector in document["vectors"]]
    own = [v for v in document["vectors"] if v["id"].replace("/memoryless", "/paper") not in ids]
    assert len(own) > 20
    for vector in own:
        other = trace_of(
            run(read_instance(json.dumps(vector["instance"])), "repaired"), detail=False
        )
        same = read_trace(json.dumps(vector["trace"])).phases == other.phases
        assert same == (vector["rule"] == "shortest-major-edge-tie"), vector["id"]


def test_ids_are_distinct_and_free_choices_are_marked(document):
    unique = {vector["id"]: vector["unique"] for vector in document["vectors"]}
    assert len(unique) == len(document["vectors"])
    assert unique["rule/recursion/paper"]
    assert not unique["rule/maximum-cut-tie/paper"]
    assert unique["rule/all-critical/paper"]
    assert not unique["rule/all-critical/repaired"]
    assert unique["rule/shortest-major-edge/memoryless"]
    assert not unique["rule/shortest-major-edge-tie/memoryless"]


def test_the_vectors_reach_every_branch_and_catch_every_wrong_implementation(folder):
    command = [OSD[0], "-m", "tests.osd_check.conformance.sieve", folder / "vectors.json"]
    assert json.loads(quickly(command)) == {"branches missed": [], "not caught": ["twin"]}


def is_valid(name, data):
    return jsonschema.Draft202012Validator(schemas()[name]).is_valid(data)


def test_the_schemas_are_written_and_describe_the_vectors(folder, document):
    for name in ("instance", "trace", "schedule", "vectors"):
        schema = json.loads((folder / f"{name}.schema.json").read_text())
        jsonschema.Draft202012Validator.check_schema(schema)
        assert schema == schemas()[name]
    some = document["vectors"][::10]
    assert is_valid("vectors", document | {"vectors": some})
    assert not is_valid("vectors", document | {"vectors": [some[0] | {"unique": "yes"}]})


def test_the_schemas_accept_the_examples_and_detail():
    for path in EXAMPLES.glob("*.json"):
        assert is_valid(
            "trace" if "trace" in path.name else "instance", json.loads(path.read_text())
        )
    detailed = json.loads(write_trace(trace_of(run(stored_example("server-inside")))))
    assert is_valid("trace", detailed)
    assert is_valid("schedule", detailed)


INSTANCE = json.loads((EXAMPLES / "turnaround.json").read_text())
TRACE = json.loads((EXAMPLES / "turnaround.paper.trace.json").read_text())
NO_SPACE = {"format": "osd-instance/1", "servers": ["a"], "requests": []}
POINTS = {"points": {"a": [0, 0]}, "norm": "manhattan"}
READERS = {"instance": read_instance, "trace": read_trace, "schedule": read_schedule}


def at_time(time):
    return {"moves": [{"time": time, "server": 0, "to": ["a", 1]}]}


@pytest.mark.parametrize(
    ("name", "data", "good"),
    [
        ("instance", NO_SPACE | {"metric": POINTS}, True),
        ("instance", NO_SPACE | {"metric": {"names": ["a"], "distances": [[0]]}}, True),
        ("instance", NO_SPACE, False),
        ("instance", NO_SPACE | {"metric": POINTS | {"names": ["a"]}}, False),
        ("instance", INSTANCE | {"metric": POINTS}, False),
        ("instance", INSTANCE | {"colour": "red"}, False),
        ("instance", INSTANCE | {"format": "osd-instance/2"}, False),
        ("instance", INSTANCE | {"tree": [["root", "a"]]}, False),
        ("trace", TRACE | {"colour": "red"}, True),
        ("trace", TRACE | {"reading": "memoryless"}, True),
        ("trace", TRACE | {"reading": "mine"}, False),
        ("trace", TRACE | {"phases": [{"time": 1}]}, False),
        ("schedule", {}, False),
        *(("schedule", at_time(x), True) for x in (3, 0.5, "7/2", "-0.1", "1e-3", ".5", " 2 ")),
        *(("schedule", at_time(x), False) for x in (True, None, "", "1/0", "1,5", "soon", ".")),
    ],
)
def test_a_schema_and_its_reader_agree(name, data, good):
    assert is_valid(name, data) == good
    if not good:
        with pytest.raises(InputError):
            READERS[name](json.dumps(data))
    else:
        READERS[name](json.dumps(data))
