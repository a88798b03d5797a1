"""Testing a program that computes in floating point, without blaming it for rounding.

Rounding changes a run only where two moments are compared that are equal or nearly so. Instances
are therefore put in generic position, and a wrong trace counts only if `has_near_tie` finds no
such pair. Ties between the times that an instance states are kept, since floats hold them exactly.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from random import Random

from osd import Instance, Penalty, Position, Rational, Request, Run
from osd.exact import ONE, ZERO, is_power_of_two
from osd.request import Moment
from osd.waiting import Counters, is_saturated, next_event, pour, strike, travel, weight

_TICK = Rational(1, 64)
_LEAST_MARGIN = Rational(1, 10**5)
"""Wide enough for a program that takes numbers within 1e-6 to be equal."""


def in_generic_position(rng: Random, instance: Instance) -> Instance:
    """Times and delays become binary fractions, and every slope and jump grows by up to a fifth."""
    requests = [
        Request(r.id, r.at, _on_grid(r.time), _generic(rng, r.penalty)) for r in instance.requests
    ]
    return Instance(instance.space, instance.servers, requests)


def _on_grid(time: Rational) -> Rational:
    ticks = time / _TICK
    return -(-ticks.numerator // ticks.denominator) * _TICK


def _generic(rng: Random, penalty: Penalty) -> Penalty:
    def grown(x: Rational) -> Rational:
        return x * Rational(rng.randint(10**6, 12 * 10**5), 10**6)

    points = [(ZERO, ZERO)]
    for (x, y), (next_x, next_y) in pairwise([*points, *penalty.points]):
        points.append((points[-1][0] + _on_grid(next_x - x), points[-1][1] + grown(next_y - y)))
    deadline = None if penalty.deadline is None else _on_grid(penalty.deadline)
    return Penalty(points=points[1:], rate=grown(penalty.rate), deadline=deadline)


def has_near_tie(run: Run, phase: int | None, tolerance: Rational) -> bool:
    """Could rounding change `run`, up to and including any way of making its phase `phase`?

    It could not if each moment at which an edge saturates keeps a margin from every other moment,
    and no counter comes to within a margin of saturation at any event. Two servers' edges may
    saturate at exactly one moment, as either of them may go first.
    """
    margin = max(_LEAST_MARGIN, 4 * tolerance)
    stated = {moment for request in run.instance.requests for moment in _stated_moments(request)}
    if not all(is_power_of_two(Rational(moment.time.denominator)) for moment in stated):
        return True
    moments = set(stated)
    for server in range(len(run.instance.servers)):
        own = set(stated)
        for before, after in pairwise(_states(run.on_tree, phase, server)):
            for e in after.shares:
                if 0 < e.length - weight(after, e) <= margin * max(ONE, e.length):
                    return True
                if is_saturated(after, e) and not is_saturated(before, e):
                    if after.now in own or after.server != before.server:
                        return True
                    own.add(after.now)
        moments |= own
    return any(_near(a, b, margin) for a, b in pairwise(sorted(moments)))


def _near(earlier: Moment, later: Moment, margin: Rational) -> bool:
    a, b = (
        (earlier.theta, later.theta) if earlier.time == later.time else (earlier.time, later.time)
    )
    return b - a <= margin * max(ONE, b)


def _stated_moments(request: Request) -> Iterator[Moment]:
    """The arrival, each corner of the penalty, and the end of each jump."""
    penalty = request.penalty
    for delay in (ZERO, *(x for x, _ in penalty.points), penalty.deadline or ZERO):
        yield Moment(request.time + delay)
        before, after = penalty(delay), penalty.after(delay)
        if before is not None and after is not None:
            yield Moment(request.time + delay, after - before)


def _states(run: Run, last: int | None, server: int) -> Iterator[Counters]:
    """A server's counters after each event before phase `last`, and then forwarded to infinity.

    That last stretch holds every event of every call of Time-Forwarding that the phase could make.
    """
    served = {name for phase in run.phases for name in phase.served}
    future = [r for r in run.instance.arrivals() if r.id in served or run.served_at[r.id] is None]
    start = Position(run.instance.servers[server])
    counters = Counters(run.tree, start, Moment(ZERO), (), {})
    yield counters
    for index, phase in enumerate(run.phases):
        arrived = [r for r in future if r.time <= phase.moment.time]
        future = future[len(arrived) :]
        *earlier, counters = _waiting(counters, arrived, phase.moment)
        yield from (*earlier, counters)
        if index == last:
            future = []
            break
        stops = [stop for i, stop in phase.service.stops() if i == server]
        yield (counters := travel(strike(counters, phase.served), stops))
    yield from _waiting(counters, future, None)


def _waiting(
    counters: Counters, arrivals: Sequence[Request], end: Moment | None
) -> Iterator[Counters]:
    """The counters after each event, up to `end` or else for ever."""
    for request in (*arrivals, None):
        until = max(counters.now, Moment(request.time)) if request else end
        while (event := next_event(counters)) and (until is None or event < until):
            yield (counters := pour(counters, event))
        if until:
            yield (counters := pour(counters, until))
        if request:
            counters = replace(counters, pending=(*counters.pending, request))
