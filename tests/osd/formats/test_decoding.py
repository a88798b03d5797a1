import bz2
import gzip
import io
import json
import lzma
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from osd import InputError, limits
from osd.formats import json_text
from osd.formats.decoding import decode, decode_line, ignore, lines_of, load


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_needs_no_option(encoding, mark):
    assert decode(f"{mark}at\nМосква".encode(encoding), None, pytest.fail) == "at\nМосква"


def test_a_western_code_page_is_read_with_a_notice():
    notices = []
    assert decode("Zürich €".encode("cp1252"), None, notices.append) == "Zürich €"
    assert "Windows-1252" in notices[0]


def test_another_code_page_needs_the_option_which_a_mark_overrules():
    data = "at\nМосква".encode("cp1251")
    with pytest.raises(InputError, match=r"line 2: byte 0xcc is not valid in utf-8.*--encoding"):
        decode(data, None, ignore)
    assert decode(data, "cp1251", pytest.fail) == "at\nМосква"
    assert decode("é".encode("utf-8-sig"), "cp1251", pytest.fail) == "é"


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        ("é\n".encode() + "é".encode("cp1252"), None, "line 2: byte 0xe9 is not valid in utf-8"),
        ("ab".encode("utf-16")[:-1], None, "not valid in utf-16"),
        (gzip.compress(b"\0" * 257 + b"ustar\x0000", mtime=0), None, "a tar archive"),
        (b"PAR1\x15\x04", None, "Parquet"),
        (b"PK\x03\x04", None, "workbook"),
        (b"ab\ncd\0", None, "line 2: is not text"),
        (b"a", "klingon", "unknown encoding 'klingon'"),
        (b"a", "hex", "unknown encoding 'hex'"),
        (b"+2AA-", "utf-7", "not valid text in utf-7"),
    ],
)
def test_what_is_not_text_is_refused(data, encoding, message):
    with pytest.raises(InputError, match=message):
        decode(data, encoding, ignore)


def test_the_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 4)
    file = tmp_path / "file"
    file.write_text("1234")
    assert load(file, str, None, ignore) == "1234"
    file.write_text("12345")
    for name in (file, "/dev/zero"):
        with pytest.raises(InputError, match="is past the size limit, 4 bytes"):
            load(name, str, None, ignore)
    first, long, last = lines_of(io.BytesIO(b"abc\n" + 20 * b"x" + b"\nz"))
    assert (decode_line(first), decode_line(last)) == ("abc\n", "z")
    with pytest.raises(InputError, match="size limit"):
        decode_line(long)


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_a_compressed_file_is_read_whole_or_refused(packer, monkeypatch):
    text = Random(0).randbytes(80_000).hex()
    first, second = packer.compress(text.encode()), packer.compress("é".encode())
    assert decode(first + b"\0\0\0\0" + second, None, pytest.fail) == f"{text}é"
    for data, message in [
        (first[:-1], "cut short"),
        (first + second[:15], "cut short"),
        (first + b"?" + second[1:], "damaged"),
        (first[:99] + bytes([first[99] ^ 1]) + first[100:], "damaged"),
    ]:
        with pytest.raises(InputError, match=message):
            decode(data, None, ignore)
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    assert len(decode(packer.compress(b"a" * 1000), None, ignore)) == 1000
    for data in (packer.compress(b"a" * 10**6), 2 * packer.compress(b"a" * 501)):
        with pytest.raises(InputError, match=r"size limit, 1,000 bytes"):
            decode(data, None, ignore)


def test_the_nesting_limit_does_not_count_brackets_in_strings():
    deepest = "[" * limits.JSON_NESTING + json.dumps('[\\"[{\\') + "]" * limits.JSON_NESTING
    assert json_text.parse(deepest) == json.loads(deepest)
    for text in (f"[{deepest}]", '["]\\\\",' * 100_000):
        with pytest.raises(InputError, match="nested past the limit, 400"):
            json_text.parse(text)


@given(st.lists(st.sampled_from(["\\\\", "\\ud83d", "\\uDE00", "ud83d", "\\u00e9"]), max_size=5))
def test_exactly_the_lone_surrogates_are_refused(pieces):
    text = f'"{"".join(pieces)}"'
    if any("\ud800" <= c <= "\udfff" for c in json.loads(text)):
        with pytest.raises(InputError, match="half a character"):
            json_text.parse(text)
    else:
        assert json_text.parse(text) == json.loads(text)
