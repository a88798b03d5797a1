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
        (read_page_requests, "My trace\na\nb", "line 1: 'My trace' may be a page, or a title"),
        (read_page_requests, "block\n1\n2\n3", "line 1: 'block' may be a page, or a title"),
        (read_page_requests, "1\n2\n3\nend", "line 4: 'end' may be a page"),
        (read_page_requests, "0,a\n1,b", "line 1: '0,a' may be"),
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
