import json
import re

import pytest

from osd import InputError, Penalty, Request
from osd.formats.pages import read_page_requests, read_page_weights

AT_ONCE = Penalty(deadline=0)


@pytest.mark.parametrize(
    "text",
    [
        "7\n8\n7",
        "\n 7 \r\n\r\n8\t\r\n7\r\n",
        '"7";\n;\n8;\n7;',
        "Page\n7\n8\n7",
        "Blocks of one day\n\npage\n7\n8\n7",
        "# blocks of one day\n7\n8\n7",
        "page,size\n7,512\n8,512\n7,64",
        "AT;Time\n7;0\n8;1\n7;2",
    ],
)
def test_page_i_comes_at_time_i(text):
    expected = [Request(str(i), page, i, AT_ONCE) for i, page in enumerate("787")]
    assert read_page_requests(text, None) == expected


def test_pages_may_be_named_as_columns_are():
    assert [r.at for r in read_page_requests("time\nat\npage\nid")] == ["time", "at", "page", "id"]


def test_the_default_is_for_requests_without_a_penalty():
    slow = Penalty(rate="1/9")
    assert read_page_requests("a", slow)[0].penalty == slow
    requests = read_page_requests("time,page,deadline\n0,a,\n1,b,0", slow)
    assert [request.penalty for request in requests] == [slow, AT_ONCE]


def test_json():
    request = {"id": "r", "at": "a", "time": 1.5, "penalty": {"rate": 2}}
    expected = Request("r", "a", "3/2", Penalty(rate=2))
    assert read_page_requests(json.dumps({"requests": [request]})) == [expected]
    with pytest.raises(InputError, match=r"requests\[1\].id: the id 'r' is repeated"):
        read_page_requests(json.dumps({"requests": [request, request]}))


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (read_page_requests, "My trace\na\nb", "line 1: 'My trace' is unlike the other lines"),
        (read_page_requests, "block\n1\n2\n3", "line 1: 'block' is unlike the other lines"),
        (read_page_requests, "1\n2\n3\nend", "line 4: 'end' is unlike"),
        (read_page_requests, "0,a\n1,b", "line 1: has 2 columns"),
        (read_page_requests, "time,block\n0,1", "the header has no column `page`"),
        (read_page_requests, "page\n", "there are no pages"),
        (
            read_page_weights,
            "page,weight\na,1\na,2",
            "line 3, column page: the page 'a' is repeated",
        ),
        (read_page_weights, "a,1\nb,0", "line 2, column weight: must be positive"),
        (read_page_weights, "a\nb", "found no header with the columns page, weight"),
    ],
)
def test_bad_files(reader, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        reader(text)


def pages(text, column=None, notify=lambda notice: None):
    return [request.at for request in read_page_requests(text, column=column, notify=notify)]


@pytest.mark.parametrize("heading", ["", "page\n"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|", " ", "   ", ", ", ":", "\x01", "^"])
def test_columns_are_noticed_and_can_be_picked(heading, delimiter):
    text = heading + "5,a7,512\n6,b8,512\n7,a7,64".replace(",", delimiter)
    with pytest.raises(InputError, match=r"has 3 columns.*--page-column"):
        pages(text)
    assert pages(text, "2") == ["a7", "b8", "a7"]
    assert len(set(pages(text, "whole"))) == 3


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("version,time,op,size,lbn\n1,5,2a,512,7\n1,5,2a,512,8\n1,6,2a,512,7", "LBN"),
        ("version,time,op,size,lbn\n1,5,2a,512,7\n1,5,2a,512,8\n1,6,2a,512,7", "5"),
        ("# op id\nR 7\nW 8\nR 7", "id"),
        ("# op id\nR 7\nW 8\nR 7", "2"),
        ("page,block\nx,7\nx,8\nx,7", "block"),
        ("op offset\nR 7\nW 8\nR 7", "2"),
        (",0\n0,7\n1,8\n2,7", "2"),
        ("A title\n7,x\n8,x\n7,x", "1"),
        ('"x"\n"1" 7\n"2" 8\n"3" 7', "2"),
        ("NaN,7\n1,8\n2,7", "2"),
        ("Monday\nblock\n7\n8\n7", "block"),
        ("7, 8, 7", None),
        ("index,page\n0,7\n1,8\n2,7", None),
        (",page\n,7\n,8\n,7", None),
    ],
)
def test_the_column_is_found(text, column):
    assert pages(text, column) == ["7", "8", "7"]


@pytest.mark.parametrize(
    ("lines", "stray"),
    [
        ("1 2 * 1 * 2 3", 3),
        ("1 2 1 -1", 4),
        ("offset 7fa0 beef 7fa0 12", 1),
        ("0x1 0x2 #eof", 3),
        ("path /a /b /a", 1),
        ("object_id user-x user-y user-x", 1),
        ("trace a b a", 1),
        ("red green red END", 4),
        ("a b ---- a b", 3),
        ("1 2 block 1 2", 3),
    ],
)
def test_a_line_unlike_the_others_is_refused(lines, stray):
    text = lines.replace(" ", "\n")
    with pytest.raises(InputError, match=f"line {stray}: .* is unlike the other lines"):
        pages(text)
    assert pages(text, "whole") == lines.split()


@pytest.mark.parametrize(
    "lines",
    [
        "a b c d e f g",
        "10 20 1a ff 10",
        "home p1 p2 home",
        "/ /a /b /a",
        "0x1 0 0x2",
        "http://a http://b",
    ],
)
def test_pages_of_one_kind_pass_in_silence(lines):
    assert pages(lines.replace(" ", "\n"), notify=pytest.fail) == lines.split()


@pytest.mark.parametrize(
    ("text", "column", "notice"),
    [
        ("page\n1\n2\nEND", None, "line 4: 'END' is unlike the other lines"),
        ("page,size\n1,5\n2,5\npage,size\n1,5", None, "line 4: 'page' is unlike the other pages"),
        ("user:1\nuser:2", None, "has 2 columns, divided by ':'"),
        ("page\nNew York\nLos Angeles", None, "each line is read as one page"),
        ("0,7\n1,7\n2,7", "1", "no page is requested twice"),
        ("\n".join(f"{i}/7" for i in range(10)), None, "no page is requested twice"),
        ("0 7 a\n1 7 a b\n2 7 a", "2", "line 2 has 4 columns"),
    ],
)
def test_what_is_doubtful_gets_a_notice(text, column, notice):
    notices = []
    pages(text, column, notices.append)
    assert any(notice in said for said in notices), notices


@pytest.mark.parametrize(
    ("column", "message"),
    [("0", "must be 1 to 2"), ("3", "must be 1 to 2"), ("lbn", "no column has"), ("2", "line 3")],
)
def test_a_bad_column(column, message):
    with pytest.raises(InputError, match=message):
        pages("0,7\n1,8\n2", column)
