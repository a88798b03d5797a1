"""The format `osd-checkpoint/1`: how far a campaign has come. It is JSON, and never code."""

import hashlib
import os
import shutil
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import Any, Generic, Literal

from msgspec import Struct

import osd
from osd import InputError, limits
from osd.errors import quoted
from osd.formats import json_text
from osd.formats.decoding import ignore, load
from osd_check.campaign.campaign import Campaign, T
from osd_check.system.messages import notice
from osd_check.system.writing import write_file


class _Part(Struct, forbid_unknown_fields=True):
    cases: int
    batch_size: int
    tally: Any


class _File(Struct, forbid_unknown_fields=True):
    format: Literal["osd-checkpoint/1"]
    parameters: dict[str, Any]
    parts: dict[str, _Part]


class Checkpoint(Generic[T]):
    """The file at `path`, which need not exist yet. `cases` and `tally` are where to go on from.

    Results of other code do not count. They are shown and kept, and the campaign starts again.
    """

    def __init__(self, path: Path, campaign: Campaign[T]) -> None:
        self._path, self._campaign = path, campaign
        parameters = {**campaign.parameters, "version": version("osd-reference"), "code": _code()}
        self._parameters = json_text.parse(json_text.line(parameters))
        self._file = _File("osd-checkpoint/1", self._parameters, {})
        self.cases, self.tally = 0, campaign.empty
        if str(path) == "-" or (path.exists() and not path.is_file()):
            raise InputError(str(path), "a checkpoint has to be a regular file")
        if not path.exists():
            self.save(self.cases, self.tally)
            return
        load(path, self._load, None, ignore)
        if self._file.parameters != self._parameters:
            self._start_again("other code of osd wrote it")
        elif self.cases and (reason := campaign.outdated(self.tally)):
            self._start_again(reason)

    def save(self, cases: int, tally: T) -> None:
        self._file.parts[self._campaign.part] = _Part(cases, self._campaign.batch_size, tally)
        write_file(self._path, json_text.line(self._file) + "\n")

    def _start_again(self, reason: str) -> None:
        names = (self._path.with_name(f"{self._path.name}.{n}") for n in count(1))
        kept = next(name for name in names if not os.path.lexists(name))
        shutil.copyfile(self._path, kept)
        notice(f"the campaign starts again and does not go on from {self._path}: {reason}")
        notice(f"that checkpoint is kept as {kept}, and has:")
        for name, part in self._file.parts.items():
            for line in _shown(name or "results", part.tally):
                notice(f"  {line}")
        self._file = _File("osd-checkpoint/1", self._parameters, {})
        self.cases, self.tally = 0, self._campaign.empty
        self.save(self.cases, self.tally)

    def _load(self, text: str) -> None:
        try:
            file = json_text.convert(json_text.parse(text), _File)
        except InputError as error:
            raise InputError("", f"not a checkpoint ({error})") from None
        if any(file.parameters.get(name) != self._parameters[name] for name in ("version", "code")):
            _require_same(
                "command", file.parameters.get("command"), self._parameters.get("command")
            )
            self._file = file
            return
        for name in {**self._file.parameters, **file.parameters}:
            _require_same(name, file.parameters.get(name), self._file.parameters.get(name))
        self._file, campaign = file, self._campaign
        if (part := file.parts.get(campaign.part)) is None:
            return
        _require_same("batch size", part.batch_size, campaign.batch_size)
        if part.cases < 0 or part.cases % part.batch_size:
            raise InputError("cases", f"{part.cases} is not a whole number of batches")
        if part.cases > campaign.cases:
            raise InputError("", f"already has {part.cases:,} cases; ask for at least as many")
        self.tally = json_text.convert(part.tally, type(campaign.empty), digits=limits.TRACE_DIGITS)
        self.cases = part.cases


@cache
def _code() -> str:
    """A digest of our source. The version alone would miss an edit."""
    digest = hashlib.sha256()
    for folder in (*map(Path, osd.__path__), Path(__file__).parents[1]):
        for file in sorted(folder.rglob("*.py")):
            digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


def _shown(name: str, value: object) -> Iterator[str]:
    """A stored tally of any layout, with a line for each innermost object."""
    if isinstance(value, dict) and any(isinstance(inner, dict) for inner in value.values()):
        for key, inner in value.items():
            yield from _shown(f"{name}.{key}", inner)
    elif isinstance(value, dict) and value:
        yield f"{name}: " + ", ".join(f"{k} {v}" for k, v in value.items() if v is not None)
    elif value not in (None, {}, []):
        yield f"{name}: {value}"


def _require_same(name: str, stored: object, wanted: object) -> None:
    if stored != wanted:
        raise InputError(
            "",
            f"is the checkpoint of another campaign: its {name} is {quoted(stored)}, "
            f"not {quoted(wanted)}; repeat its options, or name a new file",
        )
