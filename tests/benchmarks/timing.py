"""CPU time."""

import gc
import time
from collections.abc import Callable


def timed(work: Callable[[], object], times: int = 1) -> float:
    """The mean of so many runs."""
    start = time.process_time()
    for _ in range(times):
        work()
    return (time.process_time() - start) / times


def tenfold(
    small: Callable[[], object], large: Callable[[], object], rounds: int
) -> tuple[float, float]:
    """The least times of a job and of one that is ten times as large.

    A shared core changes speed from one second to the next, and a short run can fall into one fast
    spell. So ten small runs and one large one are timed in turn.
    """
    gc.set_threshold(1_000_000)  # as `osd run` and `osd verify` do
    smalls, larges = [], []
    for _ in range(rounds):
        gc.collect()
        smalls.append(timed(small, 10))
        gc.collect()
        larges.append(timed(large))
    return min(smalls), min(larges)
