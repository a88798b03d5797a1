"""The memory of `osd audit` with many servers: `python -m tests.benchmarks.audit_memory`."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from osd import write_instance
from osd.forwarding import READINGS, Reading
from tests.benchmarks import workloads


def megabytes(servers: int, reading: Reading) -> float:
    """The peak of the command, or of a process that it starts, on 200 requests of the stream."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "stream.json")
        file.write_text(write_instance(workloads.stream(200, servers)))
        command = [sys.executable, "-m", "osd_check", "audit", str(file), "--reading", reading]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1, 3):
        raise RuntimeError(f"osd audit failed with {servers} servers")
    seconds = usage.ru_utime + usage.ru_stime
    print(f"audit, {servers} servers, {reading}: {seconds:.1f} s", file=sys.stderr)
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def rows() -> Iterator[tuple[str, float, float, str]]:
    peaks = [(megabytes(100, reading), megabytes(1000, reading)) for reading in READINGS]
    yield "`osd audit`, 200 requests and 100 servers", max(few for few, _ in peaks), 200, "MB"
    yield "Its memory with 1,000 servers", max(many / few for few, many in peaks), 10, "times"


if __name__ == "__main__":
    for row in rows():
        print(*row, sep="\t")
