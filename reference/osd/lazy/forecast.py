"""`osd.forwarding.forecast`, from lazy counters. It needs no shares, only their sums."""

from collections.abc import Iterable, Iterator, Mapping

from osd.exact import ZERO, Rational
from osd.forwarding import Forecast
from osd.lazy.backlog import Backlog
from osd.lazy.outlook import Outlook
from osd.lazy.simulation import Simulation, Step
from osd.lazy.state import Level
from osd.major import budget
from osd.request import Moment
from osd.tree import HST, Edge

FEW = 100
"""Up to this many requests in X_e, it is faster to simulate them all than to keep an `Outlook`.

Once one is kept anyway, it pays for much smaller subtrees too.
"""


class Forecaster:
    """`levels` are the counters, by their far ends. They are only read."""

    def __init__(self, tree: HST, backlog: Backlog, levels: Mapping[str, Level]) -> None:
        self._tree = tree
        self._backlog = backlog
        self._levels = levels
        self._outlook: Outlook | None = None

    def note(self, vertices: Iterable[str]) -> None:
        """At these, requests came or went, or a counter lost weight."""
        if self._outlook:
            self._outlook.changed.update(vertices)

    def forecast(self, e: Edge, saturated: bool, now: Moment) -> Forecast:
        """Unless `e` is `saturated`, the level at its far end is its counter."""
        self._now, tree = now, self._tree
        most = FEW // 8 if self._outlook else FEW
        if (leaves := self._backlog.leaves_behind(e, most)) is None:
            steps = self._look_ahead(e, saturated)
        else:
            steps = Simulation(tree, e, self._levels, saturated).run(self._backlog, leaves, now)
        critical: list[str] = []
        f: dict[str, Rational] = {}
        for moment, fresh, everyone in steps:
            earlier = len(critical) if moment > now else len(fresh)
            critical += fresh
            if everyone or (fresh and grow(tree, f, tree.far_end(e), fresh) >= budget(e)):
                return Forecast(
                    moment, frozenset(critical), frozenset(critical[:earlier]), everyone
                )
        return Forecast(None, frozenset(critical), frozenset(critical), False)

    def _look_ahead(self, e: Edge, saturated: bool) -> Iterator[Step]:
        if not self._backlog.any_behind(e):
            yield self._now, [], True
            return
        self._outlook = self._outlook or Outlook(self._tree, self._backlog, self._weight)
        moment, region = self._outlook.look(e, saturated, self._now)
        while moment:
            yield moment, region.grow(moment), not region.unreached
            moment = region.next_event

    def _weight(self, vertex: str) -> Rational:
        return level.at(self._now) if (level := self._levels.get(vertex)) else ZERO


def grow(tree: HST, below: dict[str, Rational], top: str, leaves: Iterable[str]) -> Rational:
    """Add `leaves` to a critical subtree. `below` is Σ f(child). Returns it for `top`."""
    length, parent = tree.length, tree.parent
    for vertex in leaves:
        gain = length[vertex]
        while gain:
            vertex = parent[vertex]
            old = below.get(vertex, ZERO)
            new = below[vertex] = old + gain
            if vertex == top:
                break
            gain = max(length[vertex], new) - (max(length[vertex], old) if old else ZERO)
    return below[top]
