"""The schedule of any algorithm, from a program that may round."""

from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress

from osd import InfeasibleError, Instance, Move, Rational, price
from osd.exact import ZERO
from osd_check.conformance.verification.tolerance import Tolerance


def exact_schedule(instance: Instance, moves: Sequence[Move], relative: Rational) -> Sequence[Move]:
    """`moves` with their rounding undone, unless they are feasible and no dearer as they stand."""
    if not relative:
        return moves
    meant = _unrounded(moves, Tolerance(relative, instance))
    with suppress(InfeasibleError):
        if price(instance, moves).total <= price(instance, meant).total:
            return moves
    return meant


def _unrounded(moves: Sequence[Move], tolerance: Tolerance) -> list[Move]:
    """A time next to an arrival, corner or deadline becomes that, and a height fits its edge.

    No time crosses such an event, so a feasible schedule stays feasible.
    """
    space = tolerance.instance.space
    events = {ZERO}
    for r in tolerance.instance.requests:
        delays = ZERO, r.penalty.deadline or ZERO, *(delay for delay, _ in r.penalty.points)
        events.update(r.time + delay for delay in delays)
    in_order = sorted(events)

    def time_of(stated: Rational) -> Rational:
        i = bisect_left(in_order, stated)
        near = [t for t in in_order[max(i - 1, 0) : i + 1] if tolerance.same_time(stated, t)]
        return min(near, key=lambda t: abs(t - stated), default=stated)

    meant = []
    for time, server, to in moves:
        point = tolerance.point(space.hst, to) if space.hst else None
        meant.append(Move(time_of(time), server, point or to))
    return meant
