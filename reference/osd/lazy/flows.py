"""A few pending requests and their counters. Each event visits them all, so there is no queue.

As in `osd.lazy.counters`, a counter is filed under the far end of its edge.
"""

from collections.abc import Sequence
from typing import TypeAlias

from osd.exact import ZERO, Rational
from osd.lazy.state import Stream

Now: TypeAlias = tuple[Rational, Rational]
"""A `Moment` as a plain pair, which is much faster to make."""
Room: TypeAlias = dict[str, Rational]
"""ℓ(e) − w(e) for each counter."""


class Flow(Stream):
    """A pending request with its own list of counters."""

    __slots__ = ("ahead", "path")

    path: list[str]
    """The counters from its leaf to its major edge."""
    ahead: list[str]
    """`path` from the counter that it pours into. The request is critical if that is empty."""

    def up_to(self, top: str) -> "Flow":
        """A copy that is critical once the counter `top`, which is ahead of it, is full."""
        copy = Flow(self.id, self.leaf, self.pieces)
        copy.index, copy.piece = self.index, self.piece
        copy.ahead = self.ahead[: self.ahead.index(top) + 1]
        return copy


def pour(flows: Sequence[Flow], room: Room, now: Now, until: Now | None) -> Now | None:
    """Pour to the next event, but not past `until`. Returns where it stops, or None for never.

    None of `flows` is critical.
    """
    rates: dict[str, Rational] = {}
    jumps: dict[str, int] = {}
    for flow in flows:
        _, rate, jumping, end = flow.piece
        into = flow.ahead[0]
        if jumping:
            jumps[into] = jumps.get(into, 0) + 1
        elif rate:
            rates[into] = rates[into] + rate if into in rates else rate
        if end and (until is None or end < until):
            until = end

    time, theta = now
    speeds = (jumps or rates).items()  # time stands still while θ runs
    for into, speed in speeds:
        wait = room[into] / speed
        full = (time, theta + wait) if jumps else (time + wait, ZERO)
        if until is None or full < until:
            until = full
    if until is None:
        return None

    wait = until[1] - theta if jumps else until[0] - time
    for into, speed in speeds:
        room[into] -= speed * wait
    for flow in flows:
        if flow.piece.end == until:
            flow.index += 1
            flow.piece = flow.pieces[flow.index]
        while flow.ahead and not room[flow.ahead[0]]:
            flow.ahead = flow.ahead[1:]
    return until


def fill(path: list[str], room: Room, poured: Rational) -> None:
    """Add so much to the counters of `path` in turn, as `osd.memoryless.counters` does."""
    for into in path:
        share = min(poured, room[into])
        room[into] -= share
        poured -= share
