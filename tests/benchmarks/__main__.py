"""Measure every target, and print the table of docs/measurements.md.

Times are CPU time, in units of one addition of two small Fractions, timed in the same run.
Arguments pick some of the parts: streams, backlogs, protocol, tools and checkers.
"""

import compileall
import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

from tabulate import tabulate

import osd
import osd_check
from osd import write_instance
from osd.formats import json_text
from osd.formats.instance_json import instance_file
from osd.forwarding import READINGS
from tests.benchmarks import workloads

OSD = str(Path(sys.executable).with_name("osd"))


class Row(NamedTuple):
    work: str
    measured: float
    target: float
    unit: str


def _process(command: Sequence[str], contracts: str, given: str = "") -> tuple[float, str]:
    """The CPU time of `command` and its children, and its output."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    environment = os.environ | {"OSD_CONTRACTS": contracts}
    output = subprocess.check_output(command, input=given, env=environment, text=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, output


def _job(name: str, contracts: str = "off", **arguments: object) -> dict[str, float]:
    command = [sys.executable, "-m", "tests.benchmarks.jobs", name, json.dumps(arguments)]
    figures: dict[str, float] = json.loads(_process(command, contracts)[1])
    shown = ", ".join(f"{key} {value:.4g}" for key, value in figures.items())
    print(f"{name} {arguments}, contracts {contracts}: {shown}", file=sys.stderr)
    return figures


def _streams(unit: float) -> Iterator[Row]:
    base, long = _job("stream", requests=10_000), _job("stream", requests=100_000)
    yield Row("Stream, 100,000 requests", long["seconds"] / 100_000 / unit, 500, "a request")
    yield Row("Its memory", long["megabytes"], 500, "MB")
    tenfold = {
        "requests (10,000 to 100,000)": (base, long),
        "leaves (1,024 to 10,240)": (
            base,
            _job("stream", requests=10_000, fan_outs=[4, 4, 4, 8, 20]),
        ),
        "standing backlog (1,000 to 10,000)": (
            _job("stream", requests=10_000, backlog=1_000),
            _job("stream", requests=10_000, backlog=10_000),
        ),
    }
    for what, (small, large) in tenfold.items():
        yield Row(f"Ten times the {what}", large["seconds"] / small["seconds"], 13, "× the time")
        yield Row("Its memory", large["megabytes"] / small["megabytes"], 13, "×")
    checked = _job("stream", "on", requests=100_000)
    yield Row("Stream with the default contracts", checked["seconds"] / long["seconds"], 5, "×")
    eight = _job("stream", requests=100_000, servers=8)
    yield Row("Stream with 8 servers", eight["seconds"] / long["seconds"], 12, "×")
    shared = _job("stream", requests=100_000, servers=8, reading="memoryless")
    yield Row("The same under `memoryless`", shared["seconds"] / long["seconds"], 2, "×")
    _job("stream", requests=100_000, distinct_rates=True)


def _backlogs() -> Iterator[Row]:
    for shape in ("star", "groups", "large groups", "passed by"):
        runs = [
            _job("crossings", shape=shape, penalty=penalty, reading=reading)
            for penalty, reading in product(("rate", "deadline"), READINGS)
        ]
        worst = max(times["large"] / times["small"] for times in runs)
        yield Row(f"Ten times the crossed backlog: {shape}", worst, 20, "× the time")


def _checkers() -> Iterator[Row]:
    for module in ("audit_memory", "matrix", "verification", "optimum_bounds"):
        command = [
            sys.executable,
            "-m",
            "tests.benchmarks.jobs",
            "rows",
            json.dumps({"module": module}),
        ]
        output = _process(command, "off" if module == "verification" else "on")[1]
        *remarks, rows = output.splitlines()
        sys.stderr.writelines(f"{line}\n" for line in remarks)
        yield from map(Row._make, json.loads(rows))


def _protocol(unit: float, cases: int = 5_000) -> Iterator[Row]:
    lines = (json_text.line(instance_file(workloads.small_case(seed))) for seed in range(cases))
    given = "\n".join(lines)
    # A shared core changes speed from one second to the next, so the two are timed in turn.
    rounds = [
        (_job("addition")["seconds"], _process([OSD, "serve"], "off", given)[0]) for _ in range(7)
    ]
    addition, seconds = map(min, zip(*rounds, strict=True))
    print("serve, each round:", *(round(s / cases / a) for a, s in rounds), file=sys.stderr)
    yield Row("`osd serve`, 10 requests on 15 edges", seconds / cases / addition, 500, "a case")
    # These bounds give cases of 11 requests and 15 edges on average.
    flags = f"--servers=1 --edges=20 --requests=13 --jobs=1 --cases={cases}".split()
    seconds, _ = _process([OSD, "diff", *flags, "--", OSD, "serve"], "off")
    yield Row("`osd diff` against it, both programs", seconds / cases / unit, 5_000, "a case")


def _tools(unit: float) -> Iterator[Row]:
    audit = _job("audit", requests=10_000)
    yield Row("Audit of 10,000 requests", audit["audit"] / audit["run"], 10, "× the run")
    seconds = _job("embedding", "on", points=1_000)["seconds"]
    yield Row("Embedding 1,000 points, contracts on", seconds / unit / 10**6, 20, "million")
    with tempfile.TemporaryDirectory() as folder:
        tiny = Path(folder, "tiny.json")
        tiny.write_text(write_instance(workloads.small_case(0)))
        ours, bare = (
            min(_process(command, "on")[0] for _ in range(20))
            for command in ([OSD, "run", str(tiny)], [sys.executable, "-c", "pass"])
        )
    yield Row("`osd run` on a tiny file, contracts on", ours / bare, 20, "× `python -c pass`")


def main() -> None:
    for folder in (*osd.__path__, *osd_check.__path__):
        compileall.compile_dir(folder, quiet=1)  # as an installation does
    unit = _job("addition")["seconds"]
    parts = {
        "streams": _streams(unit),
        "backlogs": _backlogs(),
        "protocol": _protocol(unit),
        "tools": _tools(unit),
        "checkers": _checkers(),
    }
    table = [
        (work, f"{measured:,.1f}", f"{target:,}", name, "yes" if measured <= target else "NO")
        for part in sys.argv[1:] or parts
        for work, measured, target, name in parts[part]
    ]
    print(f"One addition: {unit * 10**6:.2f} µs\n")
    headers = ["Work", "Measured", "Target", "Unit", "Met"]
    print(tabulate(table, headers, tablefmt="github", disable_numparse=True))


if __name__ == "__main__":
    main()
