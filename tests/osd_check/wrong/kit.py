"""`make kit`: run `osd diff` on every wrong implementation, and tabulate how it is caught.

Arguments are passed on to `osd diff`. Then the bugs are tried with other tolerances and with ticks,
and the correct implementations on 1,000 cases each. It exits 1 if a bug gets a pass, a target
is not met, or a correct implementation does not pass.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import replace
from statistics import median
from typing import NamedTuple

from osd import rational
from osd.forwarding import READINGS
from osd_check.conformance import check_implementation
from osd_check.conformance.differential.cases import SHAPE
from osd_check.conformance.differential.testing import CASES, implementation_of
from osd_check.conformance.differential.trial import Settings, tried
from tests.osd_check.wrong import BUGS, JAVASCRIPT_BUGS, NO_BUG, javascript_with, twin_with
from tests.osd_check.wrong.variants import (
    FLOAT_TWIN,
    ROUNDING_TWIN,
    TICKING,
    both,
    printing,
    with_epsilon,
)
from tests.support import OSD, ROOT

MOST_SECONDS, MOST_MEDIAN_REQUESTS = 30, 6
ROW = "{:36} {:16} {:>5} {:>8} {:>6} {:>6}"
ONE_SERVER = replace(SHAPE, max_servers=1)
TICKING_BUGS = [
    both(TICKING, bug)
    for name, bug in JAVASCRIPT_BUGS.items()
    if "jump" not in name and bug.area != "untidy input"
]
"""The others edit what the simulator replaces, or need cases that it is not given."""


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


def first_wrong(bug, program, **options):
    """The outcome of the first case that rules out `holds`."""
    tested, settings = implementation_of(program, 60), Settings(bug.reading, **options)
    outcomes = (tried(tested, settings, case).outcome for case in (bug.case, *range(CASES)))
    try:
        return next((x for x in outcomes if x not in ("passed", "moved")), f"HOLDS: {bug.what}")
    finally:
        tested.stop()


def no_pass(folder):
    def told(title, outcomes):
        print(title, dict(counts := Counter(outcomes)), flush=True)
        return counts.keys() <= {"failed", "set-aside"}

    def in_javascript(bugs, **options):
        return (
            first_wrong(b, javascript_with(b, folder), shape=ONE_SERVER, **options) for b in bugs
        )

    met, of_logic = True, [bug for bug in BUGS.values() if bug.area != "untidy input"]
    for text in ("1e-12", "0.1"):
        outcomes = (first_wrong(b, twin_with(b), tolerance=rational(text)) for b in of_logic)
        met &= told(f"twin --tolerance {text}", outcomes)
    if not shutil.which("node"):
        return met
    bugs = JAVASCRIPT_BUGS.values()
    for text in ("1e-12", "1e-6", "0.01", "0.1"):
        met &= told(f"js --tolerance {text}", in_javascript(bugs, tolerance=rational(text)))
    return told("js --tick 0.1", in_javascript(TICKING_BUGS, tick=rational("0.1"))) and met


def no_false_alarm(folder):
    def passes(name, program, reading, **options):
        try:
            report = check_implementation(program, reading, cases=1_000, timeout=60, **options)
        except AssertionError as error:
            (report,) = error.args
        print(name, options.get("tolerance", ""), report, flush=True)
        return report.verdict == "holds"

    met = True
    for reading in READINGS:
        met &= passes("twin", twin_with(NO_BUG, reading), reading)
    for name, variant, reading, tolerance in [
        ("float-twin", FLOAT_TWIN, "memoryless", "1e-12"),
        ("rounding-twin", ROUNDING_TWIN, "repaired", "1e-9"),
    ]:
        met &= passes(name, twin_with(variant, reading), reading, tolerance=tolerance)
    for name, variant, reading, options in [
        ("epsilon-0", with_epsilon(0), "paper", {"tolerance": "1e-12"}),
        ("epsilon-1e-9", NO_BUG, "memoryless", {"tolerance": "1e-9"}),
        ("epsilon-1e-6", with_epsilon(1e-6), "repaired", {"tolerance": "1e-6"}),
        ("3-decimals", printing("toFixed(3)"), "paper", {"tolerance": "0.01"}),
        ("4-digits", printing("toPrecision(4)"), "repaired", {"tolerance": "0.1"}),
        ("ticks", TICKING, "paper", {"tick": "0.1"}),
    ] * bool(shutil.which("node")):
        command = javascript_with(variant, folder, reading)
        met &= passes(f"js/{name}", command, reading, shape=ONE_SERVER, **options)
    return met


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
        met = all_caught(scratch) & no_pass(scratch) & no_false_alarm(scratch)
    sys.exit(not met)
