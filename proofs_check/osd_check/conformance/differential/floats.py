"""Testing a program that computes in floating point, without blaming it for rounding.

Rounding changes a run only where two moments are compared that are equal or nearly so. Instances
are therefore put in generic position, and `has_near_tie` looks for such a pair that is left. Ties
are kept only where floats hold them exactly.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import chain, pairwise
from random import Random

import osd
from osd import Edge, Instance, Penalty, Rational, Request, Run, memoryless, rational
from osd.exact import ONE, ZERO, approximate, total
from osd.forwarding import Reading
from osd.request import Moment
from osd.waiting import Counters, is_saturated, weight
from osd_check.conformance.differential.counters import states, waiting
from osd_check.generators import FAMILIES, Shape

_BINARY_GRID = Rational(1, 64)
LEAST_MARGIN = Rational(1, 10**5)
"""Wide enough for a program that takes numbers within 1e-6 to be equal."""
DOUBLE = Rational(1, 2**50)
"""Relative to a number: a few units in the last place of the double that holds it."""

_Map = Callable[[Rational], Rational]


def in_generic_position(rng: Random, instance: Instance, *, decimal: bool = False) -> Instance:
    """Every slope and jump grows by up to a fifth, and times and delays go on a grid.

    That is binary, or `decimal`. On a decimal one, no sum such as 0.7 + 0.1 meets another time.
    """
    grown = _grown(rng, Rational(1, 5))
    for grid in (Rational(1, 10**digits) for digits in (1, 2, 3, 4) if decimal):
        result = _mapped(instance, _jittered(rng, grid), _jittered(rng, grid), grown)
        if not _times_tie_inexactly(result):
            return result
    return _mapped(instance, on_grid, on_grid, grown)


def nudged(rng: Random, instance: Instance) -> Instance:
    """Far enough to leave a tie, and near enough that a real fault will most likely still show."""
    return _mapped(instance, lambda x: x, lambda x: x, _grown(rng, Rational(1, 200)))


def on_grid(time: Rational, grid: Rational = _BINARY_GRID) -> Rational:
    steps = time / grid
    return -(-steps.numerator // steps.denominator) * grid


def _jittered(rng: Random, grid: Rational) -> _Map:
    """Equal numbers stay equal."""
    return cache(lambda x: on_grid(x, grid) + grid * rng.randint(0, 3) if x else x)


def _grown(rng: Random, most: Rational) -> _Map:
    def grown(x: Rational) -> Rational:
        return x and rational(approximate(x * (1 + most * rng.randint(0, 10**6) / 10**6), 7))

    return grown


def _mapped(instance: Instance, arrival: _Map, stretch: _Map, rise: _Map) -> Instance:
    def penalty(old: Penalty) -> Penalty:
        points = [(ZERO, ZERO)]
        for (x, y), (next_x, next_y) in pairwise([*points, *old.points]):
            points.append((points[-1][0] + stretch(next_x - x), points[-1][1] + rise(next_y - y)))
        deadline = None if old.deadline is None else stretch(old.deadline)
        return Penalty(points=points[1:], rate=rise(old.rate), deadline=deadline)

    requests = [Request(r.id, r.at, arrival(r.time), penalty(r.penalty)) for r in instance.requests]
    return Instance(instance.space, instance.servers, requests)


def delays(penalty: Penalty) -> set[Rational]:
    """Those that it states, and 0."""
    return {ZERO, *(x for x, _ in penalty.points), penalty.deadline or ZERO}


def slopes(instance: Instance) -> list[Rational]:
    """All that are not 0."""
    return [s for r in instance.requests for x in delays(r.penalty) if (s := r.penalty.slope(x))]


def blur(instance: Instance) -> Rational:
    """About how far doubles can be off in a counter. A slope magnifies the error of a time."""
    poured = (
        (r.time + max(ends)) * max(map(r.penalty.slope, ends))
        for r in instance.requests
        for ends in [delays(r.penalty)]
    )
    return DOUBLE * (total(poured) + total(instance.tree.length.values()))


def attainable(instance: Instance) -> Rational:
    """A tolerance that doubles can meet: the error of a counter passes on to times and costs."""
    rates = [ONE, *slopes(instance)]
    return min(LEAST_MARGIN, blur(instance) * max(rates) / min(rates))


def margin(tolerance: Rational) -> Rational:
    return max(LEAST_MARGIN, 4 * tolerance)


def has_near_tie(run: Run, phase: int | None, tolerance: Rational) -> bool:
    """Could rounding change `run`, up to and including any way of making its phase `phase`?

    It could not if each moment at which an edge saturates keeps a margin from every other moment,
    and no counter comes to within a margin of saturation at any event. Two servers' edges may
    saturate at exactly one moment where either of them may go first.
    """
    run = run.on_tree
    if _times_tie_inexactly(run.instance):
        return True
    relative, blurred = margin(tolerance), 4 * blur(run.instance)

    def slight(weight: Rational, e: Edge) -> bool:
        return weight <= relative * max(ONE, e.length) + blurred

    stated = {moment for request in run.instance.requests for moment in _stated_moments(request)}
    if _crowded(stated, relative):
        return True
    saturated: dict[Moment, Rational] = {}
    for server in range(len(run.instance.servers)):
        own = set(stated)
        for before, after in pairwise(_states(run, server, phase)):
            anew = run.reading == "memoryless" and len(after.pending) < len(before.pending)
            for e in after.shares:
                if not is_saturated(after, e):
                    if slight(e.length - weight(after, e), e):
                        return True
                elif anew:
                    inflow = memoryless.inflow(run.tree, after.now, after.pending, e)
                    if slight(inflow - e.length, e):
                        return True
                elif not is_saturated(before, e):
                    if after.now in own or after.server != before.server:
                        return True
                    own.add(after.now)
                    other = saturated.setdefault(after.now, e.length)
                    if run.reading == "memoryless" and other != e.length:
                        return True
    return _crowded({*stated, *saturated}, relative)


def needs_no_rounding(run: Run) -> bool:
    """Is every number a double, in `run` and in any Time-Forwarding that it could call?"""
    run = run.on_tree
    every_state = (
        counters
        for server in range(len(run.instance.servers))
        for last in range(len(run.phases) + 1)
        for counters in _states(run, server, last)
    )
    return all(map(_is_double, slopes(run.instance))) and all(
        all(map(_is_double, chain(counters.now, *(s.values() for s in counters.shares.values()))))
        for counters in every_state
    )


def exactly_tied(rng: Random, shape: Shape, reading: Reading) -> Instance | None:
    """A small case with a tie that floats cannot turn, because nothing in its run is rounded."""
    edges, requests = min(shape.max_edges, 5), min(shape.max_requests, 4)
    small = replace(shape, max_edges=edges, max_requests=requests, max_servers=shape.min_servers)
    for _ in range(10):
        run = osd.run(FAMILIES["ties"](rng, small), reading)
        if has_near_tie(run, None, ZERO) and needs_no_rounding(run):
            return run.instance
    return None


def _states(run: Run, server: int, last: int | None) -> Iterator[Counters]:
    """Before phase `last`, and then with no arrivals for ever, as any Time-Forwarding sees them."""
    if last is None or last == len(run.phases):
        yield from states(run, server, len(run.phases), None)
        return
    for counters in states(run, server, last, run.phases[last].moment):
        yield counters
    yield from waiting(counters, (), None)


def _crowded(moments: set[Moment], margin: Rational) -> bool:
    in_order = sorted(moments)
    return any(_near(a, b, margin, in_order[0].time) for a, b in pairwise(in_order))


def _near(earlier: Moment, later: Moment, margin: Rational, origin: Rational) -> bool:
    if earlier.time == later.time:
        return later.theta - earlier.theta <= margin * max(ONE, later.theta)
    rounding = ZERO if _is_double(earlier.time) and _is_double(later.time) else DOUBLE * later.time
    return later.time - earlier.time <= margin * max(ONE, later.time - origin) + 4 * rounding


def _is_double(x: Rational) -> bool:
    return x.denominator.bit_count() == 1 and x.numerator.bit_length() <= 53


def _times_tie_inexactly(instance: Instance) -> bool:
    """Are two different sums of an arrival and a delay equal, though in doubles they may not be?"""
    sums: dict[Rational, set[tuple[Rational, Rational]]] = {}
    for r in instance.requests:
        for delay in delays(r.penalty):
            sums.setdefault(r.time + delay, set()).add((r.time, delay))
    return any(
        len(ways) > 1 and not all(map(_is_double, chain([time], *ways)))
        for time, ways in sums.items()
    )


def _stated_moments(request: Request) -> Iterator[Moment]:
    """The arrival, each corner of the penalty, and the end of each jump."""
    penalty = request.penalty
    for delay in delays(penalty):
        yield Moment(request.time + delay)
        before, after = penalty(delay), penalty.after(delay)
        if before is not None and after is not None:
            yield Moment(request.time + delay, after - before)
