"""The Coq definitions and the Python are the same function. The long run is `make compare`."""

import json
import os
import subprocess

import pytest

from osd import Choices, read_instance
from osd_check.conformance import Shape, check_implementation
from tests.coq.support import ask
from tests.support import EXAMPLES, OSD

STAR = {
    "format": "osd-instance/1",
    "tree": [["root", "a", 1], ["root", "b", "1/2"]],
    "servers": ["a"],
    "requests": [{"id": "r", "at": "b", "time": 0, "penalty": {"rate": 1}}],
}


def compare(model, reading, servers, cases=2000):
    """It stops at the first failure."""
    command = [model, "--reading", reading, "--detail"]
    shape = Shape(max_servers=servers)
    return check_implementation(
        command, reading, cases=cases, shape=shape, canonical=True, timeout=60
    )


def is_covered(vector):
    instance = read_instance(json.dumps(vector["instance"]))
    return (
        "tree" in vector["instance"]
        and not instance.tree.given
        and (vector["reading"] == "memoryless" or len(instance.servers) == 1)
    )


def test_it_reproduces_each_vector_that_it_covers_and_refuses_the_others(model):
    text = subprocess.check_output([*OSD, "vectors"], env=os.environ | {"OSD_CONTRACTS": "off"})
    everything = json.loads(text)["vectors"]
    for reading in ("paper", "repaired", "memoryless"):
        chosen = [vector for vector in everything if vector["reading"] == reading]
        replies = ask([model, "--reading", reading], [vector["instance"] for vector in chosen])
        assert sum(map(is_covered, chosen)) > 70
        for vector, reply in zip(chosen, replies, strict=True):
            if is_covered(vector):
                assert reply == vector["trace"], vector["id"]
            else:
                assert list(reply) == ["error"], vector["id"]


@pytest.mark.parametrize("name", ["jumps-and-caps", "no-reset", "server-inside", "stale-share"])
def test_it_reproduces_the_stored_traces(model, name):
    instance = json.loads((EXAMPLES / f"{name}.json").read_text())
    trace = json.loads((EXAMPLES / f"{name}.memoryless.trace.json").read_text())
    assert ask([model, "--reading", "memoryless"], [instance]) == [trace]


@pytest.mark.parametrize(("reading", "servers"), [("memoryless", 3), ("paper", 1), ("repaired", 1)])
def test_it_passes_the_differential_test(model, reading, servers):
    assert compare(model, reading, servers, cases=60).passed == 60


def test_a_bug_in_the_coq_fails_the_comparison(model_with_bug):
    longest_first = model_with_bug(
        "Algorithm/Loop.v", "len (snd a) <=? len (snd b)", "len (snd b) <=? len (snd a)"
    )
    with pytest.raises(AssertionError, match="wrong-trace"):
        compare(longest_first, "memoryless", 3)


def test_a_bug_in_the_python_fails_the_comparison(model, monkeypatch):
    monkeypatch.setattr(Choices, "order", lambda self, siblings: siblings[::-1])
    with pytest.raises(AssertionError, match="wrong-trace"):
        compare(model, "memoryless", 3)


def test_it_reads_numbers_and_names_as_the_python_does(model, osd_command):
    line = r"""{"format": "osd-instance/1", "servers": ["\u00e9 \"\\"],
        "tree": [["r", "é \"\\", 0.125], ["r", "0", 2]], "requests": [
        {"id": "\ud83d\ude00", "at": "0", "time": 0.1, "penalty": {"rate": "3e-30"}},
        {"id": "é\n", "at": "0", "time": 1E+25, "penalty": {"points": [["0.50", "014/4"]]}}]}"""
    line = line.replace("\n", "")
    expected = osd_command("serve", stdin=line).json
    assert len(expected["phases"]) == 1
    assert ask([model], [line]) == [expected]


def test_a_bad_line_gets_an_error_and_the_next_one_a_trace(model):
    def with_request(**fields):
        return STAR | {"requests": [STAR["requests"][0] | fields]}

    bad = [
        ("{", "not JSON"),
        ("[]", "expected an object"),
        (STAR | {"format": "osd-instance/2"}, "format: "),
        (STAR | {"metric": {}}, "metric: the model covers trees only"),
        (STAR | {"servers": ["a", "b"]}, "servers: the model covers `paper` for one server only"),
        (STAR | {"servers": ["c"]}, "servers: "),
        (STAR | {"tree": [["root", "a", 3], ["root", "b", 1]]}, "powers of two"),
        (STAR | {"tree": [["root", "a"]]}, "tree[0]: "),
        (STAR | {"requests": STAR["requests"] * 2}, "requests[1].id: this id is repeated"),
        (with_request(at="root"), "requests[0]: needs a leaf"),
        (with_request(penalty={"dedline": 1}), "requests[0].penalty: unknown field `dedline`"),
        *[
            (with_request(time=time), "requests[0].time: expected a number")
            for time in ("1/0", "inf", "0x10", "1e99999999", "", "1\n", None, True, float("nan"))
        ],
    ]
    *errors, trace = ask([model], [*(line for line, _ in bad), STAR])
    for (_, message), reply in zip(bad, errors, strict=True):
        assert message in reply["error"]
    assert trace["served_at"] == {"r": "3/2"}
