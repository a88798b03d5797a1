"""How far apart the bounds of `osd opt` are after its default minute.

Run it as `python -m tests.benchmarks.optimum_bounds [FILE...]` to measure your own instances.
"""

import sys
from collections.abc import Iterator

from osd import Instance, approximate, load_instance
from osd_check.optimum import optimum
from tests.benchmarks.workloads import stream


def _ratio(name: str, instance: Instance) -> float:
    best = optimum(instance)
    lower, upper = best.lower, best.cost.total
    ratio = float(upper / lower) if lower else 1.0 if best.proven else float("inf")
    print(f"{name}: {approximate(lower)} to {approximate(upper)}, {ratio:.2f}", file=sys.stderr)
    return ratio


def rows() -> Iterator[tuple[str, float, float, str]]:
    work = "`osd opt` for a minute, 200 requests on 16 leaves"
    yield work, _ratio(work, stream(200, fan_outs=(4, 4))), 1.5, "upper / lower bound"


if __name__ == "__main__":
    for file in sys.argv[1:]:
        _ratio(file, load_instance(file))
    if not sys.argv[1:]:
        next(rows())
