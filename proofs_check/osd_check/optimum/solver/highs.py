"""The one place that talks to HiGHS, and so the one place with floats.

HiGHS looks at its clock seldom and takes no signals. So for all but brief tasks this file runs as
a script, in a process that can be ended at any time.
"""

import json
import math
import signal
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from itertools import accumulate
from subprocess import DEVNULL
from time import monotonic
from typing import Any, NamedTuple

from osd_check.system.child import Child, Parent

_SMALL = 2_000
"""A task with at most this many rows is first tried in this process, for `_BRIEF` seconds."""
_BRIEF = 1.0


class Task(NamedTuple):
    """Minimise Σ cost · x over whole x ≤ most. A row is its terms and the range of their sum."""

    costs: list[int]
    most: list[int]
    rows: list[tuple[list[tuple[int, int]], float, float]]
    seconds: float
    nodes: int
    relaxed: bool
    """Let x be fractional, and answer with `duals` alone."""


class Answer(NamedTuple):
    bound: float
    values: list[int] | None = None
    """A better solution than any before, rounded."""
    status: str | None = None
    """Why HiGHS stopped, if it has."""
    duals: Sequence[float] = ()


def solve(task: Task) -> Iterator[Answer]:
    """Answers as they come, until the last one, the end of the time, or a `ChildDiedError`."""
    until = monotonic() + task.seconds
    if len(task.rows) <= _SMALL:
        yield (answer := _run(task._replace(seconds=min(task.seconds, _BRIEF)), None))
        if answer.status != "kTimeLimit":
            return
    if (seconds := until - monotonic()) <= 0:
        return
    child = Child.of_ours("the solver's process", __file__, DEVNULL)
    try:
        child.send(json.dumps(task._replace(seconds=seconds)).encode())
        while line := child.receive(until - monotonic()):
            yield (answer := Answer(*json.loads(line)))
            if answer.status:
                return
    finally:
        child.end(grace=0)


def _run(task: Task, report: Callable[[Answer], None] | None) -> Answer:
    highspy = import_module("highspy")  # by name, as its type hints allow only arrays
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("time_limit", max(0.0, float(task.seconds)))
    highs.setOptionValue("mip_max_nodes", task.nodes)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", 0.5)
    # These heuristics outlast all the rest of a small task. A release that lacks one ignores it.
    highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
    highs.setOptionValue("mip_find_analytic_centre", False)

    size = len(task.costs)
    highs.addCols(size, task.costs, [0] * size, task.most, 0, [], [], [])
    sums, lows, highest = zip(*task.rows, strict=True)
    *starts, entries = accumulate(map(len, sums), initial=0)
    columns, factors = zip(*(term for terms in sums for term in terms), strict=True)
    highs.addRows(len(sums), lows, highest, entries, starts, columns, factors)

    if task.relaxed:
        highs.setOptionValue("solver", "ipm")
        highs.setOptionValue("run_crossover", "off")
        highs.run()
        return Answer(0, None, highs.getModelStatus().name, [*highs.getSolution().row_dual])

    highs.changeColsIntegrality(size, range(size), [highspy.HighsVarType.kInteger] * size)
    if report:
        _subscribe(highs, report)
    highs.run()
    bound, solution = highs.getInfo().mip_dual_bound, highs.getSolution()
    values = [*map(round, solution.col_value)] if solution.value_valid else None
    return Answer(bound if math.isfinite(bound) else 0, values, highs.getModelStatus().name)


def _subscribe(highs: Any, report: Callable[[Answer], None]) -> None:
    reported = 0.0

    def on_bound(event: Any) -> None:
        nonlocal reported
        if reported + 0.5 < (bound := event.data_out.mip_dual_bound) < math.inf:
            report(Answer(reported := bound))

    highs.cbMipInterrupt.subscribe(on_bound)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: report(Answer(reported, [*map(round, event.data_out.mip_solution)]))
    )


def _serve(parent: Parent) -> None:
    def report(answer: Answer) -> None:
        parent.send(json.dumps(answer).encode())

    report(_run(Task(*json.loads(parent.receive())), report))


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    _serve(Parent())
