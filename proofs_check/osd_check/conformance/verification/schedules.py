"""The schedule of any algorithm, from a program that may round."""

from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress

from osd import HST, Cost, InfeasibleError, Instance, Move, Rational, price
from osd.exact import ZERO
from osd_check.conformance.verification.tolerance import Tolerance


def priced(instance: Instance, moves: Sequence[Move], relative: Rational) -> Cost:
    """The cost of `moves`, or of the exact schedule that they stand for if that is less.

    Either way it is the exact cost of a feasible schedule. Otherwise this raises `InfeasibleError`.
    """
    if not relative:
        return price(instance, moves)
    meant, as_stated = _unrounded(moves, Tolerance(relative, instance)), None
    with suppress(InfeasibleError):
        as_stated = price(instance, moves)
    cost = price(instance, meant)  # no time has crossed an event, so this is no less feasible
    return as_stated if as_stated and as_stated.total <= cost.total else cost


def _unrounded(moves: Sequence[Move], tolerance: Tolerance) -> list[Move]:
    """A time next to an arrival, corner or deadline becomes that, and a height fits its edge."""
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
        point = tolerance.point(space, to) if isinstance(space, HST) else None
        meant.append(Move(time_of(time), server, point or to))
    return meant
