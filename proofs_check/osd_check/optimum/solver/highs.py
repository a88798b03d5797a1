"""The one place that talks to HiGHS, and so the one place with floats.

This file is also a script that imports nothing of ours, so that a large model can be solved in a
process of its own, which can be ended on time.
"""

import json
import math
import subprocess
import sys
from itertools import accumulate
from typing import NamedTuple

_SMALL = 2_000
"""With at most this many rows HiGHS keeps its time limit well enough to run in this process."""


class Task(NamedTuple):
    """Minimise Σ cost · x over 0 ≤ x ≤ most. A row is its terms and the range of their sum."""

    costs: list[int]
    most: list[int]
    integers: list[int]
    rows: list[tuple[list[tuple[int, int]], float, float]]
    seconds: float
    nodes: int


class Answer(NamedTuple):
    bound: float = 0.0
    values: list[int] | None = None
    """The best solution, rounded."""


def solve(task: Task) -> Answer:
    """HiGHS looks at its clock seldom, so it gets less time than the process that runs it."""
    if len(task.rows) <= _SMALL:
        return _run(task)
    try:
        child = subprocess.run(
            [sys.executable, "-P", __file__],
            input=json.dumps(task._replace(seconds=max(0, 0.9 * task.seconds - 0.5))),
            stdout=subprocess.PIPE,
            text=True,
            check=True,
            timeout=min(task.seconds, 10**6),
        )
    except subprocess.TimeoutExpired:
        return Answer()
    return Answer(*json.loads(child.stdout))


def _run(task: Task) -> Answer:
    from highspy import Highs, HighsVarType

    highs = Highs()
    highs.silent()
    highs.setOptionValue("time_limit", max(0.0, float(task.seconds)))
    highs.setOptionValue("mip_max_nodes", task.nodes)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", 0.5)

    size = len(task.costs)
    highs.addCols(size, task.costs, [0] * size, task.most, 0, [], [], [])
    count = len(task.integers)
    highs.changeColsIntegrality(count, task.integers, [HighsVarType.kInteger] * count)
    sums, lows, highest = zip(*task.rows, strict=True)
    *starts, entries = accumulate(map(len, sums), initial=0)
    columns, factors = zip(*(term for terms in sums for term in terms), strict=True)
    highs.addRows(len(sums), lows, highest, entries, starts, columns, factors)
    highs.run()

    bound, solution = highs.getInfo().mip_dual_bound, highs.getSolution()
    values = [round(x) for x in solution.col_value] if solution.value_valid else None
    return Answer(bound if math.isfinite(bound) else 0.0, values)


if __name__ == "__main__":
    print(json.dumps(_run(Task(*json.load(sys.stdin)))))
