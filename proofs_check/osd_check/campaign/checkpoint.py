"""The format `osd-checkpoint/1`: how far a campaign has come. It is JSON, and never code."""

from importlib.metadata import version
from pathlib import Path
from typing import Any, Generic, Literal

from msgspec import Struct

from osd import InputError, limits
from osd.errors import quoted
from osd.formats import json_text
from osd.formats.decoding import ignore, load
from osd_check.campaign.campaign import Campaign, T
from osd_check.writing import write_file


class _Part(Struct, forbid_unknown_fields=True):
    cases: int
    batch_size: int
    tally: Any


class _File(Struct, forbid_unknown_fields=True):
    format: Literal["osd-checkpoint/1"]
    parameters: dict[str, Any]
    parts: dict[str, _Part]


class Checkpoint(Generic[T]):
    """The file at `path`, which need not exist yet. `cases` and `tally` are where to go on from."""

    def __init__(self, path: Path, campaign: Campaign[T]) -> None:
        self._path, self._campaign = path, campaign
        parameters = {**campaign.parameters, "version": version("osd-reference")}
        self._file = _File("osd-checkpoint/1", json_text.parse(json_text.line(parameters)), {})
        self.cases, self.tally = 0, campaign.empty
        if str(path) == "-" or (path.exists() and not path.is_file()):
            raise InputError(str(path), "a checkpoint has to be a regular file")
        if path.exists():
            load(path, self._load, None, ignore)
        else:
            self.save(self.cases, self.tally)

    def save(self, cases: int, tally: T) -> None:
        self._file.parts[self._campaign.part] = _Part(cases, self._campaign.batch_size, tally)
        write_file(self._path, json_text.line(self._file) + "\n")

    def _load(self, text: str) -> None:
        try:
            file = json_text.convert(json_text.parse(text), _File)
        except InputError as error:
            raise InputError("", f"not a checkpoint ({error})") from None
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


def _require_same(name: str, stored: object, wanted: object) -> None:
    if stored != wanted:
        raise InputError(
            "",
            f"is the checkpoint of another campaign: its {name} is {quoted(stored)}, "
            f"not {quoted(wanted)}; repeat its options, or name a new file",
        )
