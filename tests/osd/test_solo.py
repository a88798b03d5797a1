"""The short loop for one server gives the trace of the general one."""

import os
import subprocess
from random import Random

import pytest

from osd import HST, Instance, Penalty, PointMetric, Request, contracts, run, trace_of
from osd.contracts import ContractError
from osd.formats import json_text
from osd.formats.instance_json import instance_file
from osd.formats.trace_json import read_trace, solo_trace
from osd.forwarding import READINGS
from osd.lazy import solo
from osd.lazy.flows import Flow
from osd.lazy.pieces import pieces
from osd_check.generators import FAMILIES, Shape, random_instance
from tests.benchmarks.workloads import small_case
from tests.osd.crowded import crowded_instance
from tests.support import EXAMPLES, OSD, stored_example

TREE = HST([("root", "u", 4), ("u", "a", 1), ("u", "b", 2)])
URGENT = Request("r", "a", 0, Penalty(rate=1))
STORED = [
    file.name
    for file in sorted(EXAMPLES.glob("*.trace.json"))
    if len(stored_example(file.name.split(".")[0]).servers) == 1
]
UNSUITED = {
    "two servers": Instance(TREE, ["root", "b"], [URGENT]),
    "rounded": Instance(HST([("root", "a", 3)]), ["root"], [URGENT]),
    "metric": Instance(PointMetric({"a": [0], "b": [3]}, "euclidean"), ["b"], [URGENT]),
    "long": Instance(
        TREE, ["root"], [Request(f"r{i}", "a", i, Penalty()) for i in range(solo.MOST_REQUESTS + 1)]
    ),
}


def lines(instances):
    return "".join(json_text.line(instance_file(instance)) + "\n" for instance in instances)


@pytest.mark.parametrize("reading", READINGS)
@pytest.mark.parametrize("family", FAMILIES)
def test_it_agrees_with_the_general_loop(family, reading):
    for seed in range(12):
        instance = random_instance(Random(seed), Shape(), [family])
        outcomes, served_at = solo.solo_run(instance, reading)
        result = run(instance, reading)
        assert served_at == result.served_at
        assert [(x.time, {*x.served}, x.distance, x.end) for x in outcomes] == [
            (p.moment.time, {*p.served}, p.service.distance, p.service.servers[0].vertex)
            for p in result.phases
        ]


@pytest.mark.parametrize("reading", READINGS)
def test_it_agrees_where_events_fall_together(reading):
    for instance in map(crowded_instance, [*range(20), 129, 579, 2951]):
        assert solo_trace(instance, reading) == trace_of(run(instance, reading), detail=False)


@pytest.mark.parametrize("file", STORED)
def test_it_gives_the_stored_traces(file):
    name, reading, *_ = file.split(".")
    expected = read_trace((EXAMPLES / file).read_text())
    outcomes, served_at = solo.solo_run(stored_example(name), reading)
    assert served_at == expected.served_at
    assert [(x.time, sorted(x.served), x.distance, [x.end]) for x in outcomes] == [
        (p.time, sorted(p.served), p.service, p.servers) for p in expected.phases
    ]


def test_a_forecast_follows_a_request_to_its_own_edge_and_no_further():
    flow = Flow("r", "a", pieces(URGENT))
    flow.ahead = ["a", "u", "root"]
    assert flow.up_to("u").ahead == ["a", "u"]


def test_a_request_outside_all_phases_is_served_on_arrival_or_never():
    requests = [
        Request("never", "b", 2, Penalty(points=[(1, 1)])),
        Request("at once", "a", 1, Penalty(deadline=0)),
    ]
    trace = solo_trace(Instance(TREE, ["a"], requests), "paper")
    assert list(trace.served_at.items()) == [("never", None), ("at once", 1)]
    assert (trace.phases, trace.cost.total) == ([], 1)


@pytest.mark.skipif(contracts.LEVEL != "slow", reason="needs the slow contracts")
def test_a_loop_that_never_descends_breaks_a_contract(monkeypatch):
    monkeypatch.setattr(solo, "grow", lambda *_: 0)
    with pytest.raises(ContractError):
        solo_trace(stored_example("forwarding-star"), "paper")


@pytest.mark.skipif(contracts.LEVEL == "off", reason="needs contracts")
@pytest.mark.parametrize("name", UNSUITED)
def test_an_instance_that_does_not_suit_it_is_refused(name):
    with pytest.raises(ContractError, match="suits_solo"):
        solo_trace(UNSUITED[name], "paper")


@pytest.mark.parametrize(
    ("level", "flags", "is_solo"),
    [
        ("off", [], True),
        ("slow", [], True),
        ("on", [], False),
        ("off", ["--literal"], False),
        ("off", ["--detail"], False),
    ],
)
def test_when_serve_takes_it(osd_command, monkeypatch, level, flags, is_solo):
    monkeypatch.setattr(contracts, "LEVEL", level)
    monkeypatch.setattr(solo, "pour", None)
    assert osd_command("serve", *flags, stdin=lines([small_case(0)])).code == (4 if is_solo else 0)


def test_serve_without_contracts_writes_the_bytes_of_the_general_loop():
    instances = [*UNSUITED.values(), *map(small_case, range(5)), Instance(TREE, ["u"], [])]
    output = subprocess.check_output(
        [*OSD, "serve", "--reading", "repaired"],
        input=lines(instances),
        env=os.environ | {"OSD_CONTRACTS": "off"},
        text=True,
    )
    traces = [trace_of(run(instance, "repaired"), detail=False) for instance in instances]
    assert output.splitlines() == [json_text.line(trace) for trace in traces]
