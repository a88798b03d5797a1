"""What a request has poured, as linear functions of the moment."""

from bisect import bisect_right
from operator import attrgetter
from typing import NamedTuple

from osd.exact import ZERO, Rational
from osd.request import Moment, Request


class Piece(NamedTuple):
    """Up to the moment `end`, the request has poured base + rate·t + jumping·θ."""

    base: Rational
    rate: Rational
    jumping: int
    end: Moment | None


def pieces(request: Request) -> list[Piece]:
    """The pieces of `request`, in order from its arrival. The last one has no end."""
    penalty, arrival = request.penalty, request.time
    rate, deadline = penalty.rate, penalty.deadline
    if not penalty.points and deadline is None:
        return [Piece(-rate * arrival, rate, 0, None)]
    if not penalty.points and deadline:
        rising = Piece(-rate * arrival, rate, 0, Moment(arrival + deadline))
        return [rising, Piece(rate * deadline, ZERO, 1, None)]
    found = []
    delay = value = ZERO
    while (top := penalty.after(delay)) is not None:
        time, slope, corner = arrival + delay, penalty.slope(delay), penalty.next_corner(delay)
        if top > value:
            found.append(Piece(value, ZERO, 1, Moment(time, top - value)))
        if corner is None:
            return [*found, Piece(top - slope * time, slope, 0, None)]
        found.append(Piece(top - slope * time, slope, 0, Moment(arrival + corner)))
        delay, value = corner, top + slope * (corner - delay)
    return [*found, Piece(value, ZERO, 1, None)]


def piece_at(pieces: list[Piece], now: Moment) -> int:
    """The index of the piece that holds just after `now`."""
    return bisect_right(pieces, now, hi=len(pieces) - 1, key=attrgetter("end"))


def fills_at(room: Rational, rate: Rational, jumping: int, time: Rational) -> Moment | None:
    """When rate·t + jumping·θ reaches `room`, if it is short of it now, at `time`."""
    if jumping:
        return Moment(time, (room - rate * time) / jumping)
    return Moment(room / rate) if rate else None
