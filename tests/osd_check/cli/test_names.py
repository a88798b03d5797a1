"""No name, of a vertex, a request or a file, can forge a line of output."""

import json
import sys

import pytest

A, B, ID, FILE = (f"{name}\nFORGED\rFORGED\u2028FORGED" for name in ("a", "b", "id", "file"))
INSTANCE = {
    "format": "osd-instance/1",
    "tree": [["root", A, 3], ["root", B, 1]],
    "servers": [A],
    "requests": [{"id": ID, "at": B, "time": 1, "penalty": {"deadline": 1}}],
}
TRACE = {
    "format": "osd-trace/1",
    "reading": "paper",
    "phases": [{"time": 2, "served": [ID], "service": 3, "servers": [A]}],
    "served_at": {ID: 2},
    "cost": {"service": 3, "delay": 0, "total": 3},
    "moves": [{"time": 2, "server": 0, "to": ID}],
}
ECHO = "--", sys.executable, "-uc", f"while input(): print({json.dumps(TRACE)!r})"


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", FILE],
        ["run", f"absent {FILE}"],
        ["run", FILE, A],
        ["run", FILE, "--reading", A],
        ["opt", FILE],
        ["audit", FILE, "--against", "trace.json"],
        ["audit", FILE, "--claim", A],
        ["example", A],
        ["verify", FILE, "trace.json"],
        ["verify", FILE, "trace.json", "--schedule"],
        ["diff", "--replay", FILE, "-o", A, *ECHO],
        ["compare", FILE, "--jobs", 1],
        ["compare", FILE, "--jobs", 1, "--shrink-time", "0.01", "--save", A, *ECHO],
        ["report", FILE, "-o", f"{A}.html"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_a_name_cannot_forge_a_line(osd_command, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    (tmp_path / FILE).write_text(json.dumps(INSTANCE))
    (tmp_path / "trace.json").write_text(json.dumps(TRACE))
    result = osd_command(*arguments)
    lines = (result.out + result.err).splitlines()
    assert any("FORGED" in line for line in lines)
    assert not any(line.lstrip().startswith("FORGED") for line in lines)
