"""Prints seeded cases: `python -m osd_check.conformance.vectors.mining branches`, or `memoryless`.

Each branch gets the first seeded instance that reaches it, for one server and for several, as it
is and shrunk. The shrunk one is easy to read. In the whole one, what the branch did to the counters
has a chance to show in later phases.
"""

import sys
from collections.abc import Iterator
from functools import partial
from itertools import count, islice
from random import Random

from osd import Instance, run
from osd.formats import json_text
from osd.formats.instance_json import instance_file
from osd_check.conformance.enumeration import legal_runs
from osd_check.conformance.vectors import Case
from osd_check.generators import Shape, random_instance
from osd_check.generators.branches import BRANCHES, branches
from osd_check.shrink import shrink

_SHAPES = {"one-server": Shape(), "k-servers": Shape(min_servers=2, max_servers=3)}
_SEEDS = 3_000
_DEPARTURES = 12
_RUNS = 64
"""Only instances with fewer ways to make the choices are kept, so that all can be tried."""


def mined() -> Iterator[Case]:
    for kind, shape in _SHAPES.items():
        for branch, whole in _first_to_reach(kind, shape).items():
            small = shrink(whole, partial(_still_reaches, branch, shape.min_servers))
            for size, instance in (("small", small), ("whole", whole)):
                name = f"branch/{branch}/{kind}/{size}"
                yield Case(name, branch, BRANCHES[branch], instance_file(instance))


def departures() -> Iterator[Case]:
    """The first seeded instances on which `memoryless` departs from `repaired`."""
    for kind, shape in _SHAPES.items():
        drawn = (random_instance(Random(f"memoryless {kind} {seed}"), shape) for seed in count())
        for i, whole in enumerate(islice(filter(_departs, drawn), _DEPARTURES)):
            text = "the run differs from that under `repaired`"
            yield Case(f"departure/{kind}/{i}", "departure", text, instance_file(whole))


def _departs(instance: Instance) -> bool:
    return run(instance, "memoryless").schedule != run(instance, "repaired").schedule and not any(
        islice(legal_runs(instance, "memoryless"), _RUNS, None)
    )


def _first_to_reach(kind: str, shape: Shape) -> dict[str, Instance]:
    """Another instance for each branch. A branch that none reaches is left out."""
    found: dict[str, Instance] = {}
    for seed in range(_SEEDS):
        instance = random_instance(Random(f"{kind} {seed}"), shape)
        if (new := _reached(instance) - found.keys()) and _has_few_runs(instance):
            found[next(branch for branch in reversed(BRANCHES) if branch in new)] = instance
    return {branch: found[branch] for branch in BRANCHES if branch in found}


def _still_reaches(branch: str, servers: int, instance: Instance) -> bool:
    return (
        len(instance.servers) >= servers
        and branch in _reached(instance)
        and _has_few_runs(instance)
    )


def _reached(instance: Instance) -> frozenset[str]:
    return frozenset().union(
        *(branches(run(instance, reading)) for reading in ("paper", "repaired"))
    )


def _has_few_runs(instance: Instance) -> bool:
    return not any(any(islice(legal_runs(instance, r), _RUNS, None)) for r in ("paper", "repaired"))


if __name__ == "__main__":
    for case in {"branches": mined, "memoryless": departures}[sys.argv[1]]():
        print(json_text.line(case))
