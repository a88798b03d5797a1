"""Passes that make times, lengths and penalties into small, round numbers."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

from osd import InputError, Instance, MatrixMetric, Penalty, PointMetric, Rational, Request
from osd.exact import ONE, ZERO, is_power_of_two, power_of_two_below
from osd_check.generators.edits import changed, edited, in_units, replaced, stretched, with_length
from osd_check.shrink.requests import groups

_HALF = Rational(1, 2)


def _rounder(x: Rational) -> list[Rational]:
    """Numbers that may be simpler than `x`, the simplest first."""
    near = [ZERO, ONE, _floor(x / 2), power_of_two_below(x) if x > 0 else -x]
    for grain in (1, 2, 4, 16):
        near += [_floor(x * grain) / grain, -_floor(-x * grain) / grain]
    if 0 < x < 1:
        near += [2 * x, 1 / _floor(1 / x), power_of_two_below(2 * x)]
    if x < 100:
        near.append(x - 1)
    else:  # Steps of 1 would take for ever. Keep one leading digit, or two.
        unit = Rational(10) ** (len(str(_floor(x))) - 1)
        near += [_floor(x / step) * step for step in (unit, unit / 10)]
        near.append(_floor(x / unit - 1) * unit)
    return [y for y in dict.fromkeys(near) if y != x and (y >= 0 or x < 0)]


def _floor(x: Rational) -> Rational:
    return Rational(x.numerator // x.denominator)


def shift_times(instance: Instance) -> Iterator[Instance | None]:
    """Number the arrival times 0, 1, 2, ..., or shorten one gap and pull in all that follows."""
    requests = instance.requests
    times = sorted({request.time for request in requests})
    rank = {time: Rational(i) for i, time in enumerate(times)}
    yield edited(instance, requests=[changed(r, time=rank[r.time]) for r in requests])
    for before, time in zip([ZERO, *times], times, strict=False):
        for gap in _rounder(time - before):
            later = [r for r in requests if r.time >= time]
            yield replaced(
                instance, *(changed(r, time=r.time - time + before + gap) for r in later)
            )


def simplify_times(instance: Instance) -> Iterator[Instance | None]:
    for group in groups(instance, lambda request: request.time):
        for time in _rounder(group[0].time):
            yield replaced(instance, *(changed(r, time=time) for r in group))


def rescale(instance: Instance) -> Iterator[Instance | None]:
    """Change the units of time and of cost, which leaves the run as it was."""
    times, costs = [ONE, _HALF, Rational(2), Rational(3), Rational(1, 3)], [ONE]
    if tree := instance.space.hst:
        costs = [1 / min(tree.length.values()), ONE, _HALF, Rational(2)]
    spans = [x for r in instance.requests for x in _spans(r) if x]
    extremes = [1 / power_of_two_below(x) for x in (min(spans), max(spans))] if spans else []
    for time, cost in product([*extremes, *times, Rational(10), Rational(1, 10)], costs):
        yield in_units(instance, time=time, cost=cost)


def _spans(request: Request) -> Iterator[Rational | None]:
    penalty = request.penalty
    yield from (request.time, penalty.deadline, penalty.rate and 1 / penalty.rate)
    yield from (delay for delay, _ in penalty.points)


def shorten_edges(instance: Instance) -> Iterator[Instance | None]:
    """Round all lengths down; halve a subtree, or double it to be rid of fractions; one edge."""
    if not (tree := instance.space.hst):
        return
    yield edited(instance, space=list(tree.rows))
    for top, factor in product(tree.vertices, (_HALF, Rational(2))):
        yield edited(instance, space=stretched(tree, top, factor))
    for _, edge, length in tree.given_rows:
        for x in _rounder(length):
            if tree.given or is_power_of_two(x):
                yield edited(instance, space=with_length(tree, edge, x))


def simplify_metric(instance: Instance) -> Iterator[Instance | None]:
    space = instance.space
    if isinstance(space, PointMetric):
        for name, point in space.points.items():
            for i, x in enumerate(point):
                for y in _rounder(x):
                    points = {**space.points, name: (*point[:i], y, *point[i + 1 :])}
                    yield edited(instance, space=PointMetric(points, space.norm))
    elif isinstance(space, MatrixMetric):
        for x in sorted({x for row in space.distances for x in row if x}):
            for y in _rounder(x):
                rows = [[y if d == x else d for d in row] for row in space.distances]
                yield edited(instance, space=MatrixMetric(space.names, rows))


def round_penalties(instance: Instance) -> Iterator[Instance | None]:
    for group in groups(instance, lambda request: request.penalty):
        for penalty in _rounded(group[0].penalty):
            yield replaced(instance, *(changed(r, penalty=penalty) for r in group))


def _rounded(penalty: Penalty) -> Iterator[Penalty]:
    points, rate, deadline = penalty.points, penalty.rate, penalty.deadline
    for x in _rounder(rate):
        yield Penalty(points=points, rate=x, deadline=deadline)
    for x in _rounder(deadline) if deadline else ():
        yield Penalty(points=points, rate=rate, deadline=x)
    # Equal delays change together, which keeps a jump, and so do equal values.
    for axis in (0, 1):
        for old in dict.fromkeys(point[axis] for point in points):
            for new in _rounder(old):
                moved = [
                    (new if (0, old) == (axis, x) else x, new if (1, old) == (axis, y) else y)
                    for x, y in points
                ]
                with suppress(InputError):
                    yield Penalty(points=moved, rate=rate, deadline=deadline)
