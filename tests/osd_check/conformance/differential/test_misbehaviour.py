"""Programs that do not keep to the protocol: each gets a verdict, and none is left running."""

import os
import shlex
import signal
import subprocess
import sys

import psutil
import pytest

from osd_check.conformance.differential.program import Program
from osd_check.conformance.differential.replies import NoTraceError
from osd_check.system import child
from tests.support import OSD, ROOT

EMPTY = (
    '{"format": "osd-trace/1", "reading": "paper", "phases": [], "served_at": {}, '
    '"cost": {"service": 0, "delay": 0, "total": 0}}'
)
DETACH = "import os, time; os.setsid(); print(os.getpid(), flush=True); time.sleep(600)"
NEW_SESSION = shlex.join([sys.executable, "-Sc", DETACH])


@pytest.fixture
def diff(osd_command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda script, *flags: osd_command(
        "diff", "--json", "--jobs=1", *flags, "--", "sh", "-c", script
    )


def assert_all_end(pids):
    assert pids
    for pid in map(int, pids):
        for _ in range(600):
            try:
                process = psutil.Process(pid)
                if process.status() == psutil.STATUS_ZOMBIE:
                    break
                process.wait(0.05)
            except psutil.NoSuchProcess:
                break
            except psutil.TimeoutExpired:
                continue
        else:
            pytest.fail(f"process {pid} is still running")


@pytest.mark.parametrize(
    ("script", "cause", "message"),
    [
        ("exit 0", "crash", "exited with code 0"),
        ("read x; kill -SEGV $$", "crash", "killed by signal 11"),
        ("sleep 600 & exit 3", "crash", "exited with code 3"),
        ("exec >&- 2>&-; sleep 600", "crash", "closed its standard output"),
        ("echo Starting up; cat", "stray-output", "'Starting up' came in place"),
        ("yes", "stray-output", "'y' came in place"),
        (r"printf '\377\033[2J\n'; cat", "stray-output", r"\x1b[2J"),
        (f"read x; printf '%s\\ndone\\n' '{EMPTY}'; cat", "stray-output", "'done' came after"),
        ("cat /dev/zero", "flood", "without ending the line"),
        ("""read x; echo '{"error": "no trees"}'; cat""", "error-reply", "'no trees'"),
        ("cat", "malformed-reply", "format"),
        (r"read x; printf '{\n}\n'; cat", "malformed-reply", "has to be on one line"),
        (f"read x; echo '{EMPTY.replace(': 0', ': NaN')}'; cat", "malformed-reply", "cost.service"),
        (f"while read x; do echo; echo '{EMPTY}'; done", "wrong-trace", ""),
    ],
)
def test_a_bad_reply_is_a_verdict_with_a_cause(diff, script, cause, message):
    result = diff(script, "--timeout=60", "--shrink-time=0.001")
    assert (result.code, result.json["verdict"], result.json["cause"]) == (1, "violated", cause)
    assert message in result.json["message"]


@pytest.mark.parametrize(
    "script", ["sleep 600", "while :; do echo noise >&2; done", "read x; printf '{'; sleep 600"]
)
def test_silence_is_a_hang(diff, script):
    result = diff(script, "--timeout=0.1")
    assert (result.code, result.json["cause"]) == (1, "hang")
    assert len(result.json["log"]) <= 2000


def test_a_program_that_does_not_flush_is_told_so():
    with pytest.raises(NoTraceError, match="must flush"):
        Program(["sh", "-c", "cat >/dev/null; echo {}"], 1).ask("{}")


def test_a_line_longer_than_a_pipe_holds_blocks_neither_side():
    line = "x" * 2**20
    with pytest.raises(NoTraceError, match="no reply"):
        Program(["sleep", "600"], 0.05).ask(line)
    echo = Program(["sh", "-c", "head -c 1000000 /dev/zero >&2; cat"], 60)
    assert echo.ask(line) == line
    echo.stop()


def test_a_crash_shows_the_end_of_standard_error(diff):
    assert diff("echo out of cheese >&2; exit 1").json["log"] == "out of cheese\n"


@pytest.mark.parametrize("name", ["no-such-program", "", "."])
def test_a_program_that_cannot_start_is_bad_usage(osd_command, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    result = osd_command("diff", "--json", "--", name)
    assert (result.code, result.json["verdict"]) == (2, "unknown")
    assert result.json["cause"] == "cannot-start"
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("first_line", "message"),
    [
        (b"#!/bin/sh\r", "carriage return"),
        (b"\xef\xbb\xbf#!/bin/sh", "byte-order mark"),
        (b"#!/no/such/shell", "its interpreter '/no/such/shell'"),
        (b"echo", "needs a first line"),
    ],
)
def test_a_script_that_cannot_start_is_told_why(tmp_path, first_line, message):
    script = tmp_path / "script"
    script.write_bytes(first_line + b"\nexec cat\n")
    script.chmod(0o755)
    with pytest.raises(NoTraceError, match=message):
        Program([str(script)], 60).ask("{}")


def test_no_descendant_is_left_even_in_a_session_of_its_own(diff, tmp_path):
    script = (
        f"trap '' TERM; echo $$ >pids; sleep 600 & echo $! >>pids; {NEW_SESSION} >>pids & "
        "until [ $(wc -l <pids) = 3 ]; do sleep 0.02; done; cat pids >>all; echo hello; wait"
    )
    assert diff(script, "--timeout=60", "--shrink-time=0.001").json["cause"] == "stray-output"
    assert_all_end((tmp_path / "all").read_text().split())


@pytest.mark.parametrize(
    ("number", "jobs"), [(signal.SIGINT, 1), (signal.SIGTERM, 2), (signal.SIGHUP, 1)]
)
def test_a_signal_ends_the_program_too(tmp_path, number, jobs):
    pids = tmp_path / "pids"
    os.mkfifo(pids)
    script = 'sleep 600 & echo $$ $! >"$0"; wait'
    flags = ["--json", "--cases=1", "--timeout=600", f"--jobs={jobs}"]
    with subprocess.Popen(
        [*OSD, "diff", *flags, "--", "sh", "-c", script, pids],
        stdout=subprocess.PIPE,
        cwd=ROOT,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:
        started = pids.read_text().split()
        process.send_signal(number)
        assert b'"verdict": "unknown"' in process.communicate()[0]
    assert process.returncode == 130
    assert_all_end(started)


def test_an_interrupt_just_as_the_program_starts_ends_it_too(monkeypatch):
    started = []

    def start_and_interrupt(*arguments, **options):
        started.append(subprocess.Popen(*arguments, **options))
        signal.raise_signal(signal.SIGINT)
        return started[0]

    monkeypatch.setattr(child, "Popen", start_and_interrupt)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            Program(["sleep", "600"], 60).ask("{}")
    finally:
        signal.signal(signal.SIGINT, before)
    assert started[0].returncode == -signal.SIGKILL
