"""Floyd and Warshall's shortest paths, exact and at the speed of machine integers."""

from math import lcm
from typing import TypeAlias

from osd.exact import ONE, Rational
from osd.progress import tracked

Matrix: TypeAlias = tuple[tuple[Rational, ...], ...]

_WORD = 2**62
"""Two numbers below this add up, with a carry, within a machine integer."""
_CELLS = 2**15
"""How many cells are worked on at once, so that they stay in the processor's cache."""


def shortest_paths(distances: Matrix) -> Matrix:
    """The closure of a symmetric matrix.

    Each distance is kept as (high · base + low) / scale, with 0 ≤ low < base. `high` is a machine
    integer, and decides all comparisons but the close ones. `low` is one too if two words are
    enough, as they are for the decimals of floats. Otherwise it is a rational.
    """
    import numpy

    n, largest = len(distances), max(map(max, distances))
    scale = _two_word_scale(distances, largest)
    factor = scale or (_WORD - 1) / (largest or ONE)
    base = int(largest * factor // _WORD) + 1
    high = numpy.empty((n, n), dtype=numpy.int64)
    low = numpy.empty((n, n), dtype=numpy.int64 if scale else object)
    for k, row in enumerate(distances):
        scaled = [int(x * scale) if scale else x * factor for x in row]
        high[k], low[k] = [int(x // base) for x in scaled], [x % base for x in scaled]

    rows = max(1, _CELLS // n)
    for via in tracked(range(n), "shortest paths", "points"):
        # Only the upper triangle is kept up to date, so the row of `via` is completed first.
        high[via, :via], low[via, :via] = high[:via, via], low[:via, via]
        for top in range(0, n, rows):
            down, across = slice(top, top + rows), slice(top, n)
            highs, lows = high[down, across], low[down, across]
            through = high[via, down, None] + high[via, across]
            if scale and base == 1:
                numpy.minimum(highs, through, out=highs)
                continue
            i, j = numpy.divmod(numpy.flatnonzero(through <= highs), n - top)
            rest = low[via, down][i] + low[via, across][j]
            carry = rest >= base
            whole, was = through[i, j] + carry, highs[i, j]
            rest[carry] -= base
            shorter = (whole < was) | (whole == was) & (rest < lows[i, j])
            cells = i[shorter], j[shorter]
            highs[cells], lows[cells] = whole[shorter], rest[shorter]

    closure: list[tuple[Rational, ...]] = []
    for k in range(n):
        parts = zip(high[k, k:].tolist(), low[k, k:].tolist(), strict=True)
        upper = [(whole * base + rest) / factor for whole, rest in parts]
        closure.append((*[earlier[k] for earlier in closure], *upper))
    return tuple(closure)


def _two_word_scale(distances: Matrix, largest: Rational) -> Rational | None:
    """A factor that turns all distances into integers of at most two words."""
    scale = 1
    for denominator in {x.denominator for row in distances for x in row}:
        scale = lcm(scale, denominator)
        if largest * scale >= _WORD**2:
            return None
    return Rational(scale)
