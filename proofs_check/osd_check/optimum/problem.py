"""The offline problem in finite form, which all methods share.

Some optimal schedule moves only at arrival times, and only to the place of a pending request.
Take any schedule and change it in two steps, neither of which adds cost.

1. Make each move at the latest arrival time that is not after it, in the same order. Arrivals
   come before the moves of their time, so a move finds the same requests as before, and penalties
   do not fall with time. Moves before the first arrival go to that arrival's time.
2. Let each server stay where it is until it next serves a request, and then go straight there.
   By the triangle inequality that is no longer. A request that it served on arrival it now serves
   by a move at the arrival time, at the penalty c(0) = 0. A server that stays may serve more
   requests early; then repeat the step.

So a request is served in one of finitely many *rounds*, one for each arrival time, or never.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from osd import Instance, Move, Position
from osd.exact import ZERO, Rational

CACHED = 2**17
ANYWHERE = ""
"""The start of a server that may begin where it likes. It is at distance 0 from every place."""


class Problem:
    """Requests are numbered in the order of arrival, and rounds by their index in `times`."""

    def __init__(
        self, instance: Instance, *, free_start: bool = False, end: Rational | None = None
    ) -> None:
        """`free_start` and `end` make it one of the `periods` of a longer instance."""
        self.instance, self.free_start, self.end = instance, free_start, end
        self.starts = instance.servers
        if free_start:
            self.starts = (ANYWHERE,) * min(len(self.starts), len(instance.requests))
        self.requests = requests = instance.arrivals()
        self.places = [request.at for request in requests]
        self.sites = [v for v in dict.fromkeys((*self.starts, *self.places)) if v != ANYWHERE]
        """Every place where a server may be."""
        rounds = groupby(range(len(requests)), key=lambda r: requests[r].time)
        self.arriving = [tuple(group) for _, group in rounds]
        self.times = [requests[group[0]].time for group in self.arriving]
        self.never = len(self.times)
        """The round after the last. A request that waits for it pays what it has cost by `end`."""
        space = instance.space
        self.distance: Callable[[str, str], Rational] = lru_cache(CACHED)(
            lambda a, b: ZERO if a == ANYWHERE else space.between(a, b)
        )
        self.growth = lru_cache(CACHED)(self._growth)

    def penalty(self, request: int, round_: int) -> Rational | None:
        """What a request pays if it is served in this round. None is infinity."""
        return self.requests[request].pays(self.times[round_] if round_ < self.never else self.end)

    def _growth(self, request: int, round_: int) -> Rational | None:
        """What it costs to let a request wait from this round to the next."""
        paid, due = self.penalty(request, round_), self.penalty(request, round_ + 1)
        return None if paid is None or due is None else due - paid

    def move(self, round_: int, server: int, place: str) -> Move:
        return Move(self.times[round_], server, Position(place))


class Found(NamedTuple):
    """What a method has come to so far: a lower bound on the optimum, and perhaps a schedule."""

    lower: Rational
    schedule: Sequence[Move] | None = None
