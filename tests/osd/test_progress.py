import io
import sys

import pytest

from osd import Instance, Penalty, PointMetric, Request, progress, run

INSTANCE = Instance(
    PointMetric({"a": [0], "b": [1], "c": [5]}, "manhattan"),
    ["a"],
    [Request("r", "c", 0, Penalty(rate=1))],
)


def shown(monkeypatch, *, terminal, seconds):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(progress, "_COMMAND_SECONDS", seconds)
    monkeypatch.setattr(progress, "_STAGE_SECONDS", 0)
    with progress.on_terminal():
        result = run(INSTANCE)
    text = screen.getvalue()
    assert run(INSTANCE) == result
    assert screen.getvalue() == text
    return text


def test_a_long_command_shows_its_stages_on_a_terminal(monkeypatch):
    text = shown(monkeypatch, terminal=True, seconds=0)
    assert all(f"{stage}:" in text for stage in ("embedding", "run", "pricing"))


@pytest.mark.parametrize(("terminal", "seconds"), [(False, 0), (True, 10**6)])
def test_a_pipe_or_a_short_command_shows_nothing(monkeypatch, terminal, seconds):
    assert shown(monkeypatch, terminal=terminal, seconds=seconds) == ""
