"""The one place where files are opened and bytes become text."""

import codecs
import os
import re
import sys
from collections.abc import Callable, Iterator
from io import BytesIO
from pathlib import Path
from typing import BinaryIO, TypeAlias, TypeVar

from osd import limits
from osd.errors import InputError, quoted
from osd.formats.foreign import binary_format, text_format

T = TypeVar("T")
FileName: TypeAlias = str | os.PathLike[str]
Notify: TypeAlias = Callable[[str], None]
"""Takes a notice of what a reader assumed or ignored."""

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WIDE = {
    "utf-32-le": rb"[^\0]\0\0\0",
    "utf-32-be": rb"\0\0\0[^\0]",
    "utf-16-le": rb"[^\0]\0[^\0]\0",
    "utf-16-be": rb"\0[^\0]\0[^\0]",
}
_PACKED = {"gzip": rb"\x1f\x8b", "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P)", "xz": rb"\xfd7zXZ\0"}
_NOT_WESTERN = rb"[\x80-\xff]{3}|[\xc2-\xdf][\x80-\xbf]"
"""A run of high bytes is another script, and a pair such as these is a piece of UTF-8."""


def load(file: FileName, reader: Callable[[str], T], encoding: str | None, notify: Notify) -> T:
    """Apply `reader` to the text of a file, or for `-` of standard input. Errors name the file."""
    try:
        text = decode(_content(file), encoding, about(file, notify))
        if not text or text.isspace():
            raise InputError("", "is empty")
        try:
            return reader(text)
        except InputError:
            if kind := text_format(text):
                raise InputError("", f"is {kind}") from None
            raise
    except InputError as error:
        raise error.within(_label(file)) from None


def ignore(notice: str) -> None:
    """The `Notify` of a caller that wants no notices."""


def about(file: FileName, notify: Notify) -> Notify:
    """`notify`, with the file's name before each notice."""
    return lambda text: notify(f"{_label(file)}: {text}")


def lines_of(stream: BinaryIO) -> Iterator[bytes]:
    """Each line as soon as it is there. Of one past the size limit, only enough to refuse it."""
    while line := stream.readline(limits.FILE_BYTES + 1):
        yield line
        while len(line) > limits.FILE_BYTES and not line.endswith(b"\n"):
            line = stream.readline(limits.FILE_BYTES + 1)


def decode_line(line: bytes) -> str:
    """One of `lines_of`. Programs write these, so there is no guessing."""
    if len(line) > limits.FILE_BYTES:
        raise _too_large()
    if b"\0" in line:
        raise InputError("", "a line must be UTF-8, but this has a zero byte, as UTF-16 does")
    try:
        return line.decode()
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start + 1}", "a line must be UTF-8") from None


def decode(data: bytes, encoding: str | None, notify: Notify) -> str:
    """The text in `data`. A byte-order mark overrules `encoding`, and that overrules a guess."""
    if len(data) > limits.FILE_BYTES:
        raise _too_large()
    data = _unpacked(data)
    if kind := binary_format(data):
        raise InputError("", f"is not text, but {kind}")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _wide_encoding(data)
    try:
        text = _decoded(data, known or "utf-8")
    except InputError:
        if known or re.search(_NOT_WESTERN, data):
            raise
        text = _decoded(data, "cp1252")
        notify("is not UTF-8 and is read as Windows-1252; if that is wrong, give --encoding")
    if "\0" in text:
        raise InputError(_line_after(text[: text.index("\0")]), "is not text: it has a zero byte")
    return text.lstrip("\ufeff").removesuffix("\x1a")  # DOS ends a file with Ctrl-Z


def _label(file: FileName) -> str:
    return "standard input" if file == "-" else os.fspath(file)


def _content(file: FileName) -> bytes:
    """At most one byte more than the limit, since a pipe or a device may never end."""
    if file == "":
        raise InputError("", "the name of a file is empty")
    try:
        if file == "-":
            if sys.stdin is None:
                raise InputError("", "is closed")
            return sys.stdin.buffer.read(limits.FILE_BYTES + 1)
        with Path(file).open("rb") as stream:
            if os.fstat(stream.fileno()).st_size > limits.FILE_BYTES:
                raise _too_large()
            return stream.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError("", f"cannot be read: {error.strerror}") from None


def _unpacked(data: bytes) -> bytes:
    """All streams of a compressed file. `bz2.open` would take a damaged one for the file's end."""
    kind = next((kind for kind, pattern in _PACKED.items() if re.match(pattern, data)), None)
    if kind is None:
        return data
    import bz2
    import lzma
    import zlib

    packed, plain = BytesIO(data), BytesIO()
    try:
        while start := re.compile(rb"[^\0]").search(data, packed.tell()):  # zeros are padding
            packed.seek(start.start())
            stream = (
                zlib.decompressobj(wbits=31)
                if kind == "gzip"
                else (bz2.BZ2Decompressor() if kind == "bzip2" else lzma.LZMADecompressor())
            )
            while not stream.eof:
                if not (piece := packed.read(2**16)):
                    raise InputError("", f"is compressed with {kind}, but is cut short")
                plain.write(stream.decompress(piece, limits.FILE_BYTES + 1 - plain.tell()))
                if plain.tell() > limits.FILE_BYTES:
                    raise _too_large(", once unpacked")
            packed.seek(-len(stream.unused_data), os.SEEK_CUR)
    except (OSError, zlib.error, lzma.LZMAError) as error:
        raise InputError("", f"is compressed with {kind}, but is damaged: {error}") from None
    return plain.getvalue()


def _too_large(when: str = "") -> InputError:
    return InputError("", f"is past the size limit, {limits.FILE_BYTES:,} bytes{when}")


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, known by the zero bytes of its ASCII characters."""
    return next((name for name, pattern in _WIDE.items() if re.match(pattern, data)), None)


def _decoded(data: bytes, encoding: str) -> str:
    try:
        text = data.decode(encoding)
        text.encode()  # a few codecs let half of a UTF-16 pair through
    except LookupError:
        raise InputError("", f"unknown encoding {quoted(encoding)}") from None
    except UnicodeDecodeError as error:
        raise InputError(
            _line_after(data[: error.start].decode(encoding, "replace")),
            f"byte 0x{error.object[error.start]:02x} is not valid in {encoding}; "
            "save the file as UTF-8, or name its encoding, as in --encoding cp1251",
        ) from None
    except UnicodeError:
        raise InputError("", f"is not valid text in {encoding}") from None
    return text


def _line_after(text: str) -> str:
    breaks = text.count("\n") or text.count("\r")
    return f"line {breaks + 1}"
