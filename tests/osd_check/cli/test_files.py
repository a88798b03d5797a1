import json
import os
import subprocess
from pathlib import Path

import pytest

from osd import InputError, load_instance, rational
from osd_check.system.writing import write_file
from tests.support import OSD, public_data

REQUEST = {"id": "r", "at": "a", "time": 0, "penalty": {"rate": 1}}
INSTANCE = {
    "format": "osd-instance/1",
    "tree": [["root", "a", 2], ["root", "b", 2]],
    "servers": ["b"],
    "requests": [REQUEST],
}


def with_request(**fields):
    return {"requests": [{**REQUEST, **fields}]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tree": [["root", "b", 2], ["b", "a", 2]]}, "tree[1]: not an HST"),
        ({"tree": [["a", "b", 2], ["b", "a", 1]]}, "tree: has a cycle"),
        ({"tree": [[str(i), str(i + 1), 1] for i in range(5000)]}, "tree: '129' is past the depth"),
        (with_request(at="c"), "requests[0].at: unknown leaf 'c'"),
        ({"requests": [REQUEST, REQUEST]}, "requests[1].id: the id 'r' is repeated"),
        (
            with_request(penalty={"points": [[1, 2], [2, 1]]}),
            "requests[0].penalty.points[1]: a penalty must not decrease",
        ),
        (with_request(time=-1), "requests[0].time: must not be negative"),
        (with_request(time="1e999999999"), "requests[0].time: the exponent"),
        (with_request(time=float("nan")), "requests[0].time: 'NaN' is not a number"),
        (with_request(penalty={"rat": 1}), "requests[0].penalty: unknown field `rat`"),
        (with_request(id="\ud800"), "not valid JSON: \\ud800 is half a character"),
        ({"colour": "red"}, "unknown field `colour`"),
        ({"servers": ["b"] * 1001}, "servers: needs 1 to 1,000 servers"),
    ],
)
def test_a_bad_instance_gets_its_place_and_cause(osd_command, tmp_path, change, message):
    text = json.dumps({**INSTANCE, **change})
    file = tmp_path / "bad.json"
    file.write_text(text)
    result = osd_command("run", file)
    assert (result.code, result.out) == (2, "")
    assert result.err.startswith(f"error: {file}: ")
    assert message in result.err
    assert message in osd_command("serve", stdin=text).json["error"]


def test_serve_goes_on_after_a_line_that_it_cannot_decode(osd_command):
    good = json.dumps(INSTANCE)
    lines = [b'"\xe9"', good.encode("utf-16-be"), b"[" * 9999, good.encode("utf-8-sig")]
    answers = osd_command("serve", stdin=b"\n".join(lines)).out.splitlines()
    for answer, word in zip(answers, ["UTF-8", "UTF-16", "nested", "osd-trace/1"], strict=True):
        assert word in answer


def test_a_file_that_cannot_be_read(osd_command, tmp_path):
    for name in (tmp_path, tmp_path / "absent"):
        result = osd_command("run", name)
        assert result.code == 2
        assert f"{name}: cannot be read" in result.err


def test_the_options_reach_the_readers(osd_command, tmp_path):
    tree = tmp_path / "tree.csv"
    tree.write_bytes("parent;child;length\nr;Тверь;0,5\nr;b;0,5".encode("cp1251"))
    requests = "time,at,deadline\n10:00,b,0\n10:30,Тверь,1".encode("cp1251")
    options = ["--encoding", "cp1251", "--time-unit", "hours", "--start", "b", "--servers", 2]
    result = osd_command("run", "-", "--tree", tree, *options, "--json", stdin=requests)
    assert result.json["served_at"] == {"0": "0", "1": "3/2"}
    assert result.json["phases"][0]["servers"] == ["Тверь", "b"]
    assert "notice: standard input: times are in hours since 10:00" in result.err


@pytest.mark.parametrize("name", ["C101", "R101"])
def test_all_of_solomons_customers_are_served_in_their_windows(name):
    file = public_data(f"solomon/{name}.txt")
    environment = {**os.environ, "OSD_CONTRACTS": "on"}
    trace = json.loads(subprocess.check_output([*OSD, "run", file, "--json"], env=environment))
    rows = [line.split() for line in file.read_text().splitlines()[10:]]
    assert len(rows) == len(trace["served_at"]) == len(load_instance(file).requests) == 100
    for customer, _, _, _, ready, due, _ in rows:
        assert int(ready) <= rational(trace["served_at"][customer]) <= int(due)


def test_a_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    text = json.dumps(INSTANCE).encode()
    result = subprocess.run([*OSD, "run", "-"], input=text, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (result.returncode, result.stderr) == (0, b"")


def test_writing_keeps_links_and_permissions(tmp_path):
    file, link = tmp_path / "file", tmp_path / "link"
    file.write_text("old")
    file.chmod(0o640)
    link.symlink_to(file)
    write_file(link, "né")
    assert link.is_symlink()
    assert (file.read_bytes(), file.stat().st_mode & 0o777) == ("né".encode(), 0o640)
    assert sorted(tmp_path.iterdir()) == [file, link]


def test_a_failed_write_leaves_the_file_as_it_was(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    file = tmp_path / "file"
    file.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="file: cannot be written: No space left"):
        write_file(file, "new")
    assert (file.read_text(), list(tmp_path.iterdir())) == ("old", [file])


def test_places_that_cannot_be_written(tmp_path):
    with pytest.raises(InputError, match=r"there is no folder .*absent"):
        write_file(tmp_path / "absent" / "file", "")
    with pytest.raises(InputError, match="Is a directory"):
        write_file(tmp_path, "")


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write any file")
def test_a_read_only_file_is_not_replaced(tmp_path):
    file = tmp_path / "file"
    file.touch(0o444)
    with pytest.raises(InputError, match="Permission denied"):
        write_file(file, "new")


def test_a_pipe_is_written_into(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    reading = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_file(pipe, "text")
    assert os.read(reading, 9) == b"text"
    os.close(reading)


@pytest.mark.parametrize("name", ["-", "/dev/stdout"])
def test_standard_output_is_appended_to(capfd, name):
    print("before")
    write_file(Path(name), "text")
    assert capfd.readouterr().out == "before\ntext"
