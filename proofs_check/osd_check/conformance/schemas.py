"""JSON Schemas, generated from the declarations that the readers use."""

from typing import Any

import msgspec

from osd import Rational
from osd.formats.instance_json import InstanceFile
from osd.formats.schedule_json import ScheduleFile
from osd.formats.trace_json import Trace
from osd_check.conformance.vectors import VectorsFile

_DECLARED = {
    "instance": InstanceFile,
    "trace": Trace,
    "schedule": ScheduleFile,
    "vectors": VectorsFile,
}

_NUMBER = {
    "description": 'An exact number: 3, 0.1, "7/2" or "0.1".',
    "type": ["number", "string"],
    "pattern": r"^\s*[+-]?([0-9]+/0*[1-9][0-9]*|([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?)\s*$",
}

_ALTERNATIVES: dict[str, dict[str, Any]] = {
    "InstanceFile": {"oneOf": [{"required": ["tree"]}, {"required": ["metric"]}]},
    "MetricFields": {
        "oneOf": [{"required": ["points", "norm"]}, {"required": ["names", "distances"]}],
        "maxProperties": 2,
    },
    "ScheduleFile": {"anyOf": [{"required": ["moves"]}, {"required": ["phases"]}]},
}
"""Which fields go together. A declaration cannot say that."""


def schemas() -> dict[str, dict[str, Any]]:
    """The schema of each file format, by its name."""
    return {name: _schema(declared) for name, declared in _DECLARED.items()}


def _schema(declared: type) -> dict[str, Any]:
    schema = msgspec.json.schema(declared, schema_hook=_of_number)
    for name, definition in schema["$defs"].items():
        definition.update(_ALTERNATIVES.get(name, {}))
    schema["$defs"]["Number"] = _NUMBER
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def _of_number(custom: type) -> dict[str, Any]:
    if custom is not Rational:
        raise NotImplementedError(custom)
    return {"$ref": "#/$defs/Number"}
