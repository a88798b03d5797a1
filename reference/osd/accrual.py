"""When the penalties of some requests add up to a given amount, if none of them is served."""

from collections import deque
from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from osd.contracts import ensure, require
from osd.exact import ZERO, Rational, total
from osd.request import Moment, Request


class Accrued(NamedTuple):
    moment: Moment | None
    """None if the amount is never reached."""
    requests: tuple[Request, ...]
    """Those that have arrived by then."""


def _adds_up(accrued: Accrued, amount: Rational) -> bool:
    if accrued.moment:
        return total(r.poured(accrued.moment) for r in accrued.requests) == amount
    limits = [r.penalty.limit for r in accrued.requests]
    return None not in limits and total(filter(None, limits)) < amount


@require(lambda amount: amount > 0)
@ensure(lambda amount, result: _adds_up(result, amount))
def accrue(arrivals: deque[Request], amount: Rational) -> Accrued:
    """Take requests from `arrivals`, sorted by time, until they have poured `amount` in all."""
    taken: list[Request] = []
    corners: list[tuple[Rational, int, Rational]] = []  # (time, request, its slope until then)
    now = poured = slope = ZERO
    while upcoming := [corner[0] for corner in corners[:1]] + _first_time(arrivals):
        time = min(upcoming)
        if poured + slope * (time - now) > amount:
            break
        now, poured = time, poured + slope * (time - now)
        while arrivals and arrivals[0].time == now:
            heappush(corners, (now, len(taken), ZERO))
            taken.append(arrivals.popleft())

        jumps = []
        while corners and corners[0][0] == now:
            _, i, slope_before = heappop(corners)
            penalty, delay = taken[i].penalty, now - taken[i].time
            after = penalty.after(delay)
            jumps.append(amount if after is None else after - taken[i].poured(Moment(now)))
            slope += penalty.slope(delay) - slope_before
            if after is not None and (corner := penalty.next_corner(delay)) is not None:
                heappush(corners, (taken[i].time + corner, i, penalty.slope(delay)))
        if poured + total(jumps) >= amount:
            return Accrued(Moment(now, _theta(jumps, amount - poured)), tuple(taken))
        poured += total(jumps)
    return Accrued(Moment(now + (amount - poured) / slope) if slope else None, tuple(taken))


def _first_time(arrivals: deque[Request]) -> list[Rational]:
    return [arrivals[0].time] if arrivals else []


def _theta(jumps: Sequence[Rational], room: Rational) -> Rational:
    """How long the jumps, which are enough for it, pour side by side to fill `room`."""
    pouring = len(jumps)
    for jump in sorted(jumps):
        if jump * pouring >= room:
            break
        room, pouring = room - jump, pouring - 1
    return room / pouring
