"""The format `osd-instance/1`: its declarations, its reader and its writer."""

from typing import Literal, TypeAlias

from msgspec import UNSET, Struct, UnsetType

from osd.errors import InputError
from osd.exact import ZERO, Rational
from osd.formats import json_text
from osd.instance import Instance
from osd.metric import MatrixMetric, Metric, Norm, PointMetric
from osd.penalty import Penalty
from osd.request import Request
from osd.space import Space
from osd.tree import HST

TreeRows: TypeAlias = list[tuple[str, str, Rational]]


class PenaltyFields(Struct, forbid_unknown_fields=True):
    """From (0, 0) through `points`, on with slope `rate`, and infinite after `deadline`."""

    points: list[tuple[Rational, Rational]] | UnsetType = UNSET
    rate: Rational | UnsetType = UNSET
    deadline: Rational | UnsetType = UNSET


class RequestFields(Struct, forbid_unknown_fields=True):
    """A request that arrives at the leaf or point `at` at `time`."""

    id: str
    at: str
    time: Rational
    penalty: PenaltyFields


class MetricFields(Struct, forbid_unknown_fields=True):
    """Either `points` and `norm`, or `names` and `distances`."""

    points: dict[str, list[Rational]] | UnsetType = UNSET
    norm: Norm | UnsetType = UNSET
    names: list[str] | UnsetType = UNSET
    distances: list[list[Rational]] | UnsetType = UNSET


class InstanceFile(Struct, forbid_unknown_fields=True, kw_only=True):
    """An instance. It has either `tree`, as rows [parent, child, length], or `metric`."""

    format: Literal["osd-instance/1"]
    tree: TreeRows | UnsetType = UNSET
    metric: MetricFields | UnsetType = UNSET
    servers: list[str]
    requests: list[RequestFields]


def read_instance(text: str) -> Instance:
    """The instance in this JSON text."""
    return instance_from(json_text.convert(json_text.parse(text), InstanceFile))


def write_instance(instance: Instance) -> str:
    """The JSON text of `instance`."""
    return json_text.page(instance_file(instance))


def instance_from(file: InstanceFile) -> Instance:
    return Instance(space_from(file), file.servers, requests_from(file.requests))


def requests_from(declared: list[RequestFields]) -> list[Request]:
    requests = []
    for i, fields in enumerate(declared):
        try:
            requests.append(Request(fields.id, fields.at, fields.time, _penalty(fields.penalty)))
        except InputError as error:
            raise error.within(f"requests[{i}]", ".") from None
    return requests


def _penalty(fields: PenaltyFields) -> Penalty:
    try:
        return Penalty(
            points=() if fields.points is UNSET else fields.points,
            rate=ZERO if fields.rate is UNSET else fields.rate,
            deadline=None if fields.deadline is UNSET else fields.deadline,
        )
    except InputError as error:
        raise error.within("penalty", ".") from None


def space_from(file: InstanceFile) -> Space:
    if file.tree is not UNSET and file.metric is UNSET:
        return HST(file.tree)
    if file.metric is not UNSET and file.tree is UNSET:
        return _metric(file.metric)
    raise InputError("", "an instance needs exactly one of the fields `tree` and `metric`")


def _metric(fields: MetricFields) -> Metric:
    points, norm, names, distances = fields.points, fields.norm, fields.names, fields.distances
    if points is not UNSET and norm is not UNSET and names is UNSET and distances is UNSET:
        return PointMetric(points, norm)
    if names is not UNSET and distances is not UNSET and points is UNSET and norm is UNSET:
        return MatrixMetric(names, distances)
    raise InputError("metric", "needs either `points` and `norm`, or `names` and `distances`")


def instance_file(instance: Instance) -> InstanceFile:
    space = instance.space
    file = InstanceFile(
        format="osd-instance/1",
        servers=list(instance.servers),
        requests=[
            RequestFields(r.id, r.at, r.time, _penalty_fields(r.penalty)) for r in instance.requests
        ],
    )
    if space.hst:
        file.tree = list(space.hst.given_rows)
    elif isinstance(space, PointMetric):
        file.metric = MetricFields({name: [*p] for name, p in space.points.items()}, space.norm)
    else:
        rows = [[space.between(a, b) for b in space.names] for a in space.names]
        file.metric = MetricFields(names=list(space.names), distances=rows)
    return file


def _penalty_fields(penalty: Penalty) -> PenaltyFields:
    return PenaltyFields(
        list(penalty.points) or UNSET,
        penalty.rate or UNSET,
        UNSET if penalty.deadline is None else penalty.deadline,
    )
