"""Helpers that several test modules share."""

import io
import json
import os
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from osd import read_instance
from osd_check.cli import main

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "tests" / "data" / "examples"
OSD = [sys.executable, "-m", "osd_check"]


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def run_in_process(arguments, stdin, monkeypatch):
    data = stdin if isinstance(stdin, bytes) else stdin.encode()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return stop.value.code


def stored_example(name):
    return read_instance((EXAMPLES / f"{name}.json").read_text())


def public_data(name):
    """A file of public data from beside the checkout. The test skips if it is not there."""
    path = Path(os.environ.get("OSD_TEST_DATA") or ROOT.parent / "shared" / "data", name)
    if not path.exists():
        pytest.skip(f"the public data file {name} is absent; see docs/contributing.md")
    return path
