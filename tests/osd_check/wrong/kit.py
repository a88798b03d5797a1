"""`make kit`: run `osd diff` on every wrong implementation, and tabulate how it is caught.

Arguments are passed on to `osd diff`. It exits 1 if a bug is missed or a target is not met.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from statistics import median
from typing import NamedTuple

from tests.osd_check.wrong import BUGS, JAVASCRIPT_BUGS, javascript_with
from tests.support import OSD, ROOT

MOST_SECONDS, MOST_MEDIAN_REQUESTS = 30, 6
ROW = "{:36} {:16} {:>5} {:>8} {:>6} {:>6}"


class Catch(NamedTuple):
    requests: int | None
    seconds: float


def catch(name, bug, options, folder):
    before = os.times()
    arguments = ["diff", "--json", "--out", folder, "--reading", bug.reading, *sys.argv[1:]]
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


def main(folder):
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
        sys.exit(not main(scratch))
