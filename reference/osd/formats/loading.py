"""An instance from a file in any of the formats, which is known by its content.

The readers of tables are imported late, so that a run on a JSON file starts fast.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from osd.errors import InputError
from osd.formats import json_text
from osd.formats.decoding import FileName, Notify, about, load
from osd.formats.instance_json import InstanceFile, requests_from, space_from
from osd.formats.starts import SPACES, Starts
from osd.formats.timestamps import TimeUnit
from osd.instance import Instance
from osd.metric import Norm
from osd.space import Space

if TYPE_CHECKING:
    from osd.formats.points import Points


def load_instance(
    file: FileName,
    *,
    tree: FileName | None = None,
    points: FileName | None = None,
    distances: FileName | None = None,
    graph: FileName | None = None,
    norm: Norm | None = None,
    time_unit: TimeUnit | None = None,
    start: str | Sequence[str] = (),
    servers: int | None = None,
    encoding: str | None = None,
) -> Instance:
    """The instance in a JSON, Solomon, VRPLIB or k-server file, or in a table of requests.

    The keywords are the options of `osd run`. The result's `notices` say what was assumed.
    """
    if norm and (tree or distances or graph):
        raise InputError("--norm", "is for coordinates, not for a tree, a matrix or a graph")
    notices: list[str] = []
    notify = about(file, notices.append)
    starts = Starts((start,) if isinstance(start, str) else tuple(start), servers)
    files = {"tree": tree, "points": points, "distances": distances, "graph": graph}
    space = _space(files, norm, encoding, notices.append)

    def read(text: str) -> Instance:
        instance = _self_contained(text, starts, norm, notify)
        if instance is None:
            from osd.formats.instance_csv import read_request_table

            return read_request_table(text, space, norm, starts, time_unit, notify)
        if space is not None or time_unit:
            raise InputError("", f"is a whole instance; --time-unit, {SPACES} is for a table")
        return instance

    instance = load(file, read, encoding, notices.append)
    if not notices:
        return instance
    return Instance(instance.space, instance.servers, instance.requests, notices)


def _space(
    files: dict[str, FileName | None], norm: Norm | None, encoding: str | None, notify: Notify
) -> "Space | Points | None":
    given = [(option, file) for option, file in files.items() if file is not None]
    if not given:
        return None
    if len(given) > 1:
        raise InputError("", f"give only one of {SPACES}")
    from osd.formats.spaces_csv import read_space

    [(option, file)] = given
    return load(
        file, lambda text: read_space(option, text, norm, about(file, notify)), encoding, notify
    )


def _self_contained(
    text: str, starts: Starts, norm: Norm | None, notify: Notify
) -> Instance | None:
    """The instance, if `text` is in a format that has its own space."""
    if json_text.is_json(text):
        instance = _json(text, starts, notify)
    else:
        from osd.formats import kserver, solomon, tsplib

        if tsplib.is_tsplib(text):
            return tsplib.read_vrplib(text, starts, norm, notify)
        if solomon.is_solomon(text):
            instance = solomon.read_solomon(text, starts, notify)
        elif kserver.is_kserver(text):
            instance = kserver.read_kserver(text, notify)
            starts.agree_with(instance.servers)
        else:
            return None
    if norm:
        raise InputError("", "is a whole instance, with a space that --norm cannot change")
    return instance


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
