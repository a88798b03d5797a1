import gzip
import io
import json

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
        (gzip.compress(b"a", mtime=0), None, "gzip"),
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
