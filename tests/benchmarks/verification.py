"""How the time to reject a wrong trace grows with its one large burst."""

from collections.abc import Callable, Iterator

from msgspec.structs import replace

from osd import HST, Instance, Penalty, Request, run, trace_of
from osd_check.conformance import verify
from tests.benchmarks.timing import tenfold

_SMALL = 1_000


def _burst(leaves: int) -> Instance:
    """All leaves beneath one edge turn critical together, and one phase serves them."""
    names = [f"leaf{i}" for i in range(leaves)]
    tree = HST([("root", "u", 2 ** (leaves.bit_length() - 1)), *(("u", v, 1) for v in names)])
    return Instance(tree, ["root"], [Request(v, v, 0, Penalty(rate=1)) for v in names])


def _rejection(leaves: int) -> Callable[[], None]:
    """The job of rejecting a trace whose first phase states too long a way."""
    instance = _burst(leaves)
    trace = trace_of(run(instance), detail=False)
    first, *rest = trace.phases
    wrong = replace(trace, phases=[replace(first, service=first.service + 2), *rest])

    def reject() -> None:
        assert verify(instance, wrong).rule == "service"

    return reject


def rows() -> Iterator[tuple[str, float, float, str]]:
    small, large = tenfold(_rejection(_SMALL), _rejection(10 * _SMALL), rounds=5)
    yield "`osd verify`, a wrong trace with one burst (1,000 to 10,000)", large / small, 13, "times"
