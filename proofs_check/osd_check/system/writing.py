"""Output files are written whole or not at all."""

import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

from osd import InputError


def write_file(path: Path, text: str) -> None:
    """Write `text` whole, or leave `path` as it was. `-`, a pipe or a device is written into."""
    data = text.encode(errors="backslashreplace")
    try:
        if str(path) == "-" or _is_standard_output(path):
            sys.stdout.flush()
            sys.stdout.buffer.write(data)
        elif path.exists() and not path.is_file():
            path.write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = error.strerror if path.parent.is_dir() else f"there is no folder {path.parent}"
        raise InputError(str(path), f"cannot be written: {cause}") from None


def write_folder(folder: Path, texts: Mapping[str, str]) -> None:
    """A file for each name, ended by a newline."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        write_file(folder / name, f"{text}\n")


def failure_folder(*facts: object) -> Path:
    """Named after `facts`, so that one failure is not saved over another."""
    return Path(f"osd-failure-{hashlib.sha256(ascii(facts).encode()).hexdigest()[:8]}")


def _is_standard_output(path: Path) -> bool:
    """If that is redirected to a file, replacing the file would lose what else goes there."""
    try:
        return os.path.samestat(path.stat(), os.fstat(1))
    except OSError:
        return False


def _replace(path: Path, data: bytes) -> None:
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".osd-") as folder:
        draft = Path(folder, "draft")
        with draft.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if os.path.lexists(path):
            path.open("ab").close()  # a file that is read-only stays as it is
            draft.chmod(stat.S_IMODE(path.stat().st_mode))
        draft.replace(path)
