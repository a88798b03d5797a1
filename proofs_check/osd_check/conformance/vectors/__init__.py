"""Test vectors: stored instances, each with its canonical trace in each reading.

`rules.toml` has a small case built for each rule, and `branches.jsonl` seeded cases for each branch
of the algorithm. `memoryless.toml` and `memoryless.jsonl` add cases for that reading alone. The
seeded ones come from `mining`, and are stored so that no change of a generator changes a vector.
"""

import json
import tomllib
from collections.abc import Iterator
from importlib.resources import files
from typing import Any, Literal

from msgspec import Struct, structs

from osd import Instance, Trace, run, trace_of
from osd.formats import json_text
from osd.formats.instance_json import InstanceFile, instance_from
from osd.forwarding import Reading
from osd_check.conformance.enumeration import legal_runs

__all__ = ["Vector", "VectorsFile", "vectors"]

VERSION = 2
"""It goes up whenever a vector is added, dropped or changed."""


class Vector(Struct, frozen=True, forbid_unknown_fields=True):
    """An instance and its canonical trace. If `unique`, no other trace is legal."""

    id: str
    rule: str
    description: str
    reading: Reading
    unique: bool
    instance: InstanceFile
    trace: Trace


class VectorsFile(Struct, frozen=True, forbid_unknown_fields=True):
    """A set of test vectors. Two sets of one `version` are equal."""

    format: Literal["osd-vectors/1"]
    version: int
    vectors: list[Vector]


class Case(Struct, frozen=True):
    id: str
    rule: str
    description: str
    instance: InstanceFile


def vectors() -> VectorsFile:
    """All vectors, in a fixed order. Those of version 1 come first."""
    shared, own = (
        [json_text.convert(case, Case) for case in (*_built(built), *_mined(mined))]
        for built, mined in (("rules", "branches"), ("memoryless", "memoryless"))
    )
    found = [_vector(case, reading) for case in shared for reading in ("paper", "repaired")]
    found += [_vector(case, "memoryless") for case in (*map(_without_history, shared), *own)]
    return VectorsFile("osd-vectors/1", VERSION, found)


def _without_history(case: Case) -> Case:
    """Where `memoryless` departs from `repaired`, the description may name a rule that it lacks."""
    instance = instance_from(case.instance)
    if run(instance, "memoryless").schedule == run(instance, "repaired").schedule:
        return case
    description = f"Another run than under `repaired`, where the case shows: {case.description}"
    return structs.replace(case, description=description)


def _built(name: str) -> Iterator[dict[str, Any]]:
    for rule, case in tomllib.loads(_stored(f"{name}.toml")).items():
        requests = [
            {"id": f"r{i}", "at": at, "time": time, "penalty": penalty}
            for i, (at, time, penalty) in enumerate(case["requests"])
        ]
        tree = [[v, *child] for v, children in case["tree"].items() for child in children.items()]
        instance = {"tree": tree, "servers": case["servers"], "requests": requests}
        yield {
            "id": f"rule/{rule}",
            "rule": rule,
            "description": case["description"],
            "instance": {"format": "osd-instance/1", **instance},
        }


def _mined(name: str) -> Iterator[dict[str, Any]]:
    return map(json.loads, _stored(f"{name}.jsonl").splitlines())


def _stored(name: str) -> str:
    return (files(__name__) / name).read_text("utf-8")


def _vector(case: Case, reading: Reading) -> Vector:
    instance = instance_from(case.instance)
    return Vector(
        f"{case.id}/{reading}",
        case.rule,
        case.description,
        reading,
        has_one_trace(instance, reading),
        case.instance,
        trace_of(run(instance, reading), detail=False),
    )


def has_one_trace(instance: Instance, reading: Reading) -> bool:
    traces = (trace_of(each, detail=False) for each in legal_runs(instance, reading))
    first = next(traces)
    return all(trace == first for trace in traces)
