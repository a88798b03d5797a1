"""How commands read and write files."""

import functools
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from osd.errors import InputError
from osd.formats.instance_json import read_instance
from osd_check.cli.output import notice

T = TypeVar("T")


def read_file(name: str, reader: Callable[[str], T]) -> T:
    """Apply `reader` to the text of a file, or for `-` of standard input. Errors name the file."""
    try:
        data = sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()
        return reader(data.decode("utf-8-sig"))
    except InputError as error:
        raise error.within("standard input" if name == "-" else name) from None


def write_file(path: Path, text: str) -> None:
    """Write `text` whole, or leave `path` as it was."""
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".osd-") as folder:
        draft = Path(folder, path.name)
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)


def instance_argument(command: Callable[..., T]) -> Callable[..., T]:
    """Give a command the argument FILE and its options. It gets `instance` in their place."""

    @click.argument("file")
    @functools.wraps(command)
    def with_instance(file: str, **options: Any) -> T:
        instance = read_file(file, read_instance)
        for text in instance.notices:
            notice(text)
        return command(instance=instance, **options)

    return with_instance
