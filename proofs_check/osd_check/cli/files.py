"""How commands read files."""

import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from osd import InputError, Instance, Move, limits, load_instance, price
from osd.formats.decoding import load
from osd.formats.schedule_json import read_schedule
from osd.formats.timestamps import SECONDS
from osd.metric import NORMS
from osd_check.system.messages import notice

T = TypeVar("T")
_ENCODING = "osd.encoding"
_INPUTS = ("file", "trace", "against", "tree", "points", "distances", "graph", "weights")


def _keep_encoding(context: click.Context, _: click.Parameter, encoding: str | None) -> None:
    context.meta[_ENCODING] = encoding


def _encoding() -> str | None:
    context = click.get_current_context(silent=True)
    return context.meta.get(_ENCODING) if context else None


encoding_option = click.option(
    "--encoding",
    metavar="NAME",
    callback=_keep_encoding,
    expose_value=False,
    help="The encoding of files without a byte-order mark, such as cp1251.",
)
time_unit_option = click.option(
    "--time-unit",
    type=click.Choice(list(SECONDS)),
    help="The unit in which timestamps become times.  [default: seconds]",
)
against_option = click.option(
    "--against",
    metavar="SCHEDULE",
    help="Compare with this feasible schedule: JSON with `moves`, as from `osd opt --json`.",
)
_INSTANCE_OPTIONS = {
    "tree": click.option(
        "--tree", metavar="CSV", help="The space of a table of requests: parent, child, length."
    ),
    "points": click.option(
        "--points", metavar="CSV", help="The same as points: name, and x, y or lat, lon. Or TSPLIB."
    ),
    "distances": click.option(
        "--distances", metavar="CSV", help="The same as a matrix, or TSPLIB."
    ),
    "graph": click.option(
        "--graph",
        metavar="CSV",
        help="The same as any network: from, to, length. Or an adjacency matrix.",
    ),
    "norm": click.option(
        "--norm",
        type=click.Choice(NORMS),
        help="For coordinates.  [default: euclidean, or TSPLIB's rule]",
    ),
    "time_unit": time_unit_option,
    "start": click.option(
        "--start",
        metavar="PLACE",
        multiple=True,
        help="Where servers start: a name, or coordinates. Give it once, or once for each server.  "
        "[default: the depot, or the first request's place]",
    ),
    "servers": click.option(
        "--servers",
        type=click.IntRange(1, limits.SERVERS),
        metavar="K",
        help="The number of servers, for a file that names none.",
    ),
}


def instance_argument(command: Callable[..., T]) -> Callable[..., T]:
    """Give a command the argument FILE and its options. It gets `instance` in their place."""

    @functools.wraps(command)
    def with_instance(file: str, **options: Any) -> T:
        instance = _instances([file], options)[file]
        return command(instance=instance, **options)

    return click.argument("file")(_with_options(with_instance))


def instances_argument(command: Callable[..., T]) -> Callable[..., T]:
    """The same for any number of files. The command gets `instances`, by the files' names."""

    @functools.wraps(command)
    def with_instances(files: Sequence[str], **options: Any) -> T:
        instances = _instances(files, options)
        return command(instances=instances, **options)

    return click.argument("files", nargs=-1, metavar="[FILE]...")(_with_options(with_instances))


def _with_options(command: Callable[..., T]) -> Callable[..., T]:
    for decorate in (encoding_option, *reversed(_INSTANCE_OPTIONS.values())):
        decorate(command)
    return command


def _instances(files: Sequence[str], options: dict[str, Any]) -> dict[str, Instance]:
    """Load `files`, and take the options that this uses out of `options`."""
    require_one_standard_input()
    given = {name: options.pop(name) for name in _INSTANCE_OPTIONS}
    instances = {file: load_instance(file, encoding=_encoding(), **given) for file in files}
    for text in dict.fromkeys(text for each in instances.values() for text in each.notices):
        notice(text)
    return instances


def input_files() -> list[str]:
    """The names of the files that the running command is to read."""
    given = click.get_current_context().params
    named = [given[name] for name in _INPUTS if given.get(name) is not None]
    return [*given.get("files", ()), *named]


def require_no_input(output: Path) -> None:
    inputs = [Path(name) for name in input_files() if name != "-"]
    if output.is_file() and any(file.exists() and output.samefile(file) for file in inputs):
        raise InputError("--output", f"{output} is an input, and would be lost")


def require_one_standard_input() -> None:
    if input_files().count("-") > 1:
        raise InputError("standard input", "can be read only once, so only one file may be -")


def read_file(name: str, reader: Callable[[str], T]) -> T:
    """Apply `reader` to the text of a file, or for `-` of standard input. Errors name the file."""
    return load(name, reader, _encoding(), notice)


def read_comparator(name: str | None, instance: Instance) -> list[Move] | None:
    """The schedule that `--against` names, if any. It must be feasible."""

    def feasible(text: str) -> list[Move]:
        schedule = read_schedule(text)
        price(instance, schedule)
        return schedule

    return None if name is None else read_file(name, feasible)
