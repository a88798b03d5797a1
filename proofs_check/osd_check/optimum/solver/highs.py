"""The one place that talks to HiGHS, and so the one place with floats.

This file is also a script that imports nothing of ours, so that a large model can be solved in a
process of its own, which can be ended on time.
"""

import json
import math
import subprocess
import sys
from collections.abc import Callable, Iterable
from importlib import import_module
from itertools import accumulate
from typing import NamedTuple

_SMALL = 2_000
"""With at most this many rows HiGHS keeps its time limit well enough to run in this process."""
_WEEK = 7 * 24 * 3600
"""The longest wait. The operating system refuses an endless one."""


class Task(NamedTuple):
    """Minimise Σ cost · x over whole x ≤ most. A row is its terms and the range of their sum."""

    costs: list[int]
    most: list[int]
    rows: list[tuple[list[tuple[int, int]], float, float]]
    seconds: float
    nodes: int


class Answer(NamedTuple):
    bound: float = 0.0
    values: list[int] | None = None
    """The best solution, rounded."""


def solve(task: Task) -> Answer:
    """HiGHS looks at its clock seldom. If its process has to be ended, its last report counts."""
    if len(task.rows) <= _SMALL:
        return _run(task, lambda answer: None)
    try:
        output = subprocess.run(
            [sys.executable, "-P", __file__],
            input=json.dumps(task).encode(),
            capture_output=True,
            check=True,
            timeout=min(task.seconds, _WEEK),
        ).stdout
    except subprocess.TimeoutExpired as overrun:
        output = overrun.stdout or b""
    *reports, _ = output.split(b"\n")
    return Answer(*json.loads(reports[-1])) if reports else Answer()


def _run(task: Task, report: Callable[[Answer], None]) -> Answer:
    highspy = import_module("highspy")  # by name, as its type hints allow only arrays
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("time_limit", max(0.0, float(task.seconds)))
    highs.setOptionValue("mip_max_nodes", task.nodes)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", 0.5)

    size = len(task.costs)
    highs.addCols(size, task.costs, [0] * size, task.most, 0, [], [], [])
    highs.changeColsIntegrality(size, range(size), [highspy.HighsVarType.kInteger] * size)
    sums, lows, highest = zip(*task.rows, strict=True)
    *starts, entries = accumulate(map(len, sums), initial=0)
    columns, factors = zip(*(term for terms in sums for term in terms), strict=True)
    highs.addRows(len(sums), lows, highest, entries, starts, columns, factors)

    answer = Answer()

    def update(bound: float, values: Iterable[float] | None) -> None:
        nonlocal answer
        bound = bound if math.isfinite(bound) else answer.bound
        if values is not None or bound > answer.bound + 0.5:
            answer = Answer(bound, answer.values if values is None else [*map(round, values)])
            report(answer)

    highs.cbMipInterrupt.subscribe(lambda event: update(event.data_out.mip_dual_bound, None))
    highs.cbMipImprovingSolution.subscribe(
        lambda event: update(answer.bound, event.data_out.mip_solution)
    )
    highs.run()
    solution = highs.getSolution()
    update(highs.getInfo().mip_dual_bound, solution.col_value if solution.value_valid else None)
    return answer


if __name__ == "__main__":
    _run(Task(*json.load(sys.stdin)), lambda answer: print(json.dumps(answer), flush=True))
