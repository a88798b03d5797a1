"""An instance from a file in any of the formats, which is known by its content.

The readers of tables are imported late, so that a run on a JSON file starts fast.
"""

import re
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from osd.errors import InputError
from osd.exact import Rational
from osd.formats import json_text
from osd.formats.decoding import FileName, Notify, about, load
from osd.formats.instance_json import InstanceFile, requests_from, space_from
from osd.formats.starts import Starts
from osd.formats.timestamps import TimeUnit
from osd.instance import Instance, Space
from osd.metric import Norm

GivenSpace: TypeAlias = Space | Mapping[str, tuple[Rational, ...]] | None


def load_instance(
    file: FileName,
    *,
    tree: FileName | None = None,
    points: FileName | None = None,
    distances: FileName | None = None,
    norm: Norm | None = None,
    time_unit: TimeUnit | None = None,
    start: str | Sequence[str] = (),
    servers: int | None = None,
    encoding: str | None = None,
) -> Instance:
    """The instance in a JSON, Solomon or k-server file, or in a table of requests.

    The keywords are the options of `osd run`. The result's `notices` say what was assumed.
    """
    if norm and (tree or distances):
        raise InputError("--norm", "is for coordinates, not for a tree or a matrix")
    notices: list[str] = []
    notify = about(file, notices.append)
    starts = Starts((start,) if isinstance(start, str) else tuple(start), servers)
    space = _space(tree, points, distances, encoding, notices.append)

    def read(text: str) -> Instance:
        instance = _self_contained(text, starts, notify)
        if instance is None:
            return _table(text, space, norm or "euclidean", starts, time_unit, notify)
        if space is not None or norm or time_unit:
            raise InputError(
                "",
                "is a whole instance; --tree, --points, --distances, --norm and --time-unit "
                "are for a table of requests",
            )
        return instance

    instance = load(file, read, encoding, notices.append)
    if not notices:
        return instance
    return Instance(instance.space, instance.servers, instance.requests, notices)


def _space(
    tree: FileName | None,
    points: FileName | None,
    distances: FileName | None,
    encoding: str | None,
    notify: Notify,
) -> GivenSpace:
    files = [file for file in (tree, points, distances) if file is not None]
    if not files:
        return None
    if len(files) > 1:
        raise InputError("", "give only one of --tree, --points and --distances")
    from osd.formats.spaces_csv import read_distances, read_points, read_tree

    reader = read_tree if tree else read_points if points else read_distances
    return load(files[0], lambda text: reader(text, about(files[0], notify)), encoding, notify)


def _self_contained(text: str, starts: Starts, notify: Notify) -> Instance | None:
    """The instance, if `text` is in a format that has its own space."""
    if json_text.is_json(text):
        return _json(text, starts, notify)
    from osd.formats.kserver import is_kserver, read_kserver
    from osd.formats.solomon import is_solomon, read_solomon

    if is_solomon(text):
        return read_solomon(text, starts, notify)
    if is_kserver(text):
        instance = read_kserver(text, notify)
        starts.agree_with(instance.servers)
        return instance
    return None


def _json(text: str, starts: Starts, notify: Notify) -> Instance:
    document = json_text.parse(text)
    added = bool(starts.places) or starts.servers is not None
    if added and isinstance(document, dict):
        document.setdefault("servers", [])
    file = json_text.convert(document, InstanceFile)
    space, requests = space_from(file), requests_from(file.requests)
    if added and not file.servers:
        return Instance(space, starts.near(space, requests, notify), requests)
    starts.agree_with(file.servers)
    return Instance(space, file.servers, requests)


def _table(
    text: str,
    space: GivenSpace,
    norm: Norm,
    starts: Starts,
    unit: TimeUnit | None,
    notify: Notify,
) -> Instance:
    from osd.formats.instance_csv import is_request_table, read_request_table

    if is_request_table(text):
        return read_request_table(text, space, norm, starts, unit, notify)
    if re.search(r"^[ \t]*\{", text, re.MULTILINE):
        raise InputError("line 1", "not valid JSON: there is text above the opening brace")
    raise InputError(
        "",
        "is not an instance in JSON, nor a Solomon or k-server file, nor a table of requests with "
        "a header such as `time,at,rate`; a space goes after --tree, --points or --distances",
    )
