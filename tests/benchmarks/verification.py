"""How the time to reject a wrong trace grows with its one large burst."""

import gc
import time
from collections.abc import Iterator

from msgspec.structs import replace

from osd import HST, Instance, Penalty, Request, run, trace_of
from osd_check.conformance import verify

_SMALL = 1_000


def _burst(leaves: int) -> Instance:
    """All leaves beneath one edge turn critical together, and one phase serves them."""
    names = [f"leaf{i}" for i in range(leaves)]
    tree = HST([("root", "u", 2 ** (leaves.bit_length() - 1)), *(("u", v, 1) for v in names)])
    return Instance(tree, ["root"], [Request(v, v, 0, Penalty(rate=1)) for v in names])


def _seconds(leaves: int) -> float:
    """The best of three rejections of a trace whose first phase states too long a way."""
    instance = _burst(leaves)
    trace = trace_of(run(instance), detail=False)
    first, *rest = trace.phases
    wrong = replace(trace, phases=[replace(first, service=first.service + 2), *rest])
    times = []
    for _ in range(3):
        gc.collect()
        start = time.process_time()
        assert verify(instance, wrong).rule == "service"
        times.append(time.process_time() - start)
    return min(times)


def rows() -> Iterator[tuple[str, float, float, str]]:
    gc.set_threshold(100_000)  # as the command does
    growth = _seconds(10 * _SMALL) / _seconds(_SMALL)
    yield "`osd verify`, a wrong trace with one burst (1,000 to 10,000)", growth, 13, "times"
