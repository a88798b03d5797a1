"""`make kit`: run `osd diff` on every wrong implementation, and tabulate how it is caught.

Arguments are passed on to `osd diff`. Then the correct implementations are tested, with the
default cases. It exits 1 if a bug is missed, a target is not met, or there is a false alarm.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from statistics import median
from typing import NamedTuple

from osd.forwarding import READINGS
from osd_check.conformance import check_implementation
from osd_check.conformance.differential.cases import SHAPE
from tests.osd_check.wrong import BUGS, JAVASCRIPT_BUGS, NO_BUG, javascript_with, twin_with
from tests.osd_check.wrong.variants import JAVASCRIPT_VARIANTS, ROUNDING_TWIN
from tests.support import OSD, ROOT

MOST_SECONDS, MOST_MEDIAN_REQUESTS = 30, 6
ROW = "{:36} {:16} {:>5} {:>8} {:>6} {:>6}"


class Catch(NamedTuple):
    requests: int | None
    seconds: float


def catch(name, bug, options, folder):
    before = os.times()
    arguments = ["diff", "--json", "--output", folder, "--reading", bug.reading, *sys.argv[1:]]
    done = subprocess.run([*OSD, *arguments, *options], stdout=subprocess.PIPE, cwd=ROOT)
    _, _, user, system, wall = (b - a for a, b in zip(before, os.times(), strict=True))
    report = json.loads(done.stdout)
    requests = len(report["instance"]["requests"]) if report["verdict"] == "violated" else None
    how = report.get("cause", "MISSED"), report["cases"] - 1, requests or "-"
    print(ROW.format(name, *how, f"{user + system:.1f}", f"{wall:.1f}"), flush=True)
    return Catch(requests, user + system)


def summary(catches):
    """Print it, and say whether the targets are met."""
    sizes, seconds = [c.requests for c in catches if c.requests], [c.seconds for c in catches]
    print(
        f"{len(sizes)} of {len(catches)} caught; requests: median {median(sizes)}, most "
        f"{max(sizes)}; CPU seconds: median {median(seconds):.1f}, most {max(seconds):.1f}\n"
    )
    small = median(sizes) <= MOST_MEDIAN_REQUESTS
    return len(sizes) == len(catches) and small and max(seconds) <= MOST_SECONDS


def no_false_alarm(folder):
    floats = {"tolerance": 1e-9, "timeout": 60}
    one_server = replace(SHAPE, max_servers=1)
    for reading in READINGS:
        print("twin", check_implementation(twin_with(NO_BUG, reading), reading))
        rounding = twin_with(ROUNDING_TWIN, reading)
        print("rounding-twin", check_implementation(rounding, reading, **floats))
        for name, variant in JAVASCRIPT_VARIANTS.items() if shutil.which("node") else ():
            command = javascript_with(variant, folder, reading)
            print(f"js/{name}", check_implementation(command, reading, shape=one_server, **floats))


def all_caught(folder):
    print(ROW.format("bug", "cause", "case", "requests", "CPU s", "wall s"))
    python = ["--", sys.executable, "-m", "tests.osd_check.wrong"]
    met = summary([catch(name, bug, [*python, name], folder) for name, bug in BUGS.items()])
    if not shutil.which("node"):
        print("node is not installed, so the JavaScript bugs are left out")
        return met
    floats = ["--servers", "1", "--tolerance", "--"]
    catches = [
        catch(f"js/{name}", bug, floats + javascript_with(bug, folder), folder)
        for name, bug in JAVASCRIPT_BUGS.items()
    ]
    return summary(catches) and met


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        met = all_caught(scratch)
        no_false_alarm(scratch)
    sys.exit(not met)
