"""The shortest paths of a matrix whose distances have 17 digits, as printed floats do."""

import math
from collections.abc import Iterator
from random import Random

from osd import MatrixMetric, rational
from tests.benchmarks.timing import timed


def _seconds(points: int, height: int) -> float:
    random = Random(0)
    spots = [(100 * random.random(), height * random.random()) for _ in range(points)]
    distances = [[rational(repr(math.dist(a, b))) for b in spots] for a in spots]
    return timed(lambda: MatrixMetric([*map(str, range(points))], distances))


def rows() -> Iterator[tuple[str, float, float, str]]:
    """Cubic time is 8 times. On a line, a third of all detours tie with the direct way."""
    for where, height in (("in a plane", 100), ("on a line", 0)):
        ratio = _seconds(800, height) / _seconds(400, height)
        yield f"Twice the points of a matrix with 17 digits, {where}", ratio, 9, "× the time"
