"""Where the comparator's servers are, and what arrives, between the algorithm's phases.

Phases are the clock. At one time the arrivals come first, then the comparator's moves, then the
phases. An event has *epoch* i if it comes after phase i - 1 and before phase i. The paper's
interval [t', t), from phase `since` to phase `until`, is then the epochs since + 1 to until.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from osd import Edge, Instance, Position, Rational, Request
from osd.exact import ZERO
from osd.major import in_subtree_x
from osd.tree import total_length
from osd_check.claims.evidence import Evidence

START = -1
"""In place of a phase: the start of the run, the paper's time 0."""


def traversal(instance: Instance) -> Rational:
    """What OPT is taken to traverse at time 0: the subtree that joins all starts and requests."""
    tree, first = instance.tree, Position(instance.servers[0])
    places = {*instance.servers, *(r.at for r in instance.requests)}
    return total_length({e for v in places for e in tree.route(first, Position(v))})


class Step(NamedTuple):
    """A move of the comparator, and where its servers are before and after it."""

    number: int
    epoch: int
    time: Rational
    before: tuple[Position, ...]
    after: tuple[Position, ...]
    route: list[Edge]


class Whereabouts:
    """The comparator over time. Get it by `evidence.derived(Whereabouts)`."""

    def __init__(self, evidence: Evidence) -> None:
        self._tree = tree = evidence.tree
        times = [phase.moment.time for phase in evidence.run.phases]
        self._start = servers = tuple([Position(v) for v in evidence.instance.servers])
        self.steps: list[Step] = []
        # The numbers of the steps that cross each edge in each direction, and reach each vertex.
        self._crossing: dict[tuple[str, bool], list[int]] = defaultdict(list)
        self._reaching: dict[str, list[int]] = defaultdict(list)
        # And of those that leave each vertex, by the length of the edge that they take.
        self._leaving: dict[str, dict[Rational, list[int]]] = defaultdict(lambda: defaultdict(list))
        for i, (time, server, to) in enumerate(evidence.comparator.schedule):
            epoch, route = bisect_left(times, time), tree.route(servers[server], to)
            before, servers = servers, (*servers[:server], to, *servers[server + 1 :])
            self.steps.append(Step(i, epoch, time, before, servers, route))
            for e in route:
                self._crossing[e.name, e.upward].append(i)
                self._reaching[tree.far_end(e)].append(i)
                self._leaving[e.name if e.upward else tree.parent[e.name]][e.length].append(i)
        self._epochs = [step.epoch for step in self.steps]

    def at(self, phase: int) -> tuple[Position, ...]:
        """Where the servers are during this phase."""
        done = bisect_right(self._epochs, phase)
        return self.steps[done - 1].after if done else self._start

    def inside(self, e: Edge, phase: int) -> bool:
        """Is a server in X_e during this phase?"""
        return any(in_subtree_x(self._tree, e, server) for server in self.at(phase))

    def beyond(self, e: Edge, phase: int) -> bool:
        """Is a server on the far side of `e` during this phase? That side contains X_e."""
        return any(self._tree.in_subtree(v, e.name) != e.upward for v, _ in self.at(phase))

    def next_entry(self, e: Edge, since: int) -> Step | None:
        """The first move after phase `since` that reaches the top of X_e, its only way in."""
        return self._first(self._reaching.get(self._tree.far_end(e), ()), since)

    def next_exit(self, e: Edge, since: int) -> Step | None:
        """The first move after phase `since` that leaves X_e: by an edge that is not shorter."""
        ways = self._leaving.get(self._tree.far_end(e), {})
        exits = (self._first(steps, since) for length, steps in ways.items() if length >= e.length)
        return min(filter(None, exits), key=lambda step: step.number, default=None)

    def next_crossing(self, e: Edge, since: int, *, backward: bool = False) -> Step | None:
        """The first move after phase `since` that traverses `e` in its direction, or against it."""
        return self._first(self._crossing.get((e.name, e.upward != backward), ()), since)

    def _first(self, steps: Sequence[int], since: int) -> Step | None:
        i = bisect_left(steps, bisect_right(self._epochs, since))
        return self.steps[steps[i]] if i < len(steps) else None


class Arrivals:
    """The requests by place and epoch. Get it by `evidence.derived(Arrivals)`."""

    def __init__(self, evidence: Evidence) -> None:
        self._tree = tree = evidence.tree
        times = [phase.moment.time for phase in evidence.run.phases]
        # For each vertex, by the length of the edge by which they hang from it: epochs, requests.
        self._beneath: dict[str, dict[Rational, tuple[list[int], list[Request]]]] = {}
        for request in evidence.instance.arrivals():
            epoch, v, length = bisect_left(times, request.time), request.at, ZERO
            while True:
                epochs, requests = self._beneath.setdefault(v, {}).setdefault(length, ([], []))
                epochs.append(epoch)
                requests.append(request)
                if v == tree.root:
                    break
                v, length = tree.parent[v], tree.length[v]

    def within(self, e: Edge, since: int, until: int) -> list[Request]:
        """The requests that arrive in X_e between these phases."""
        found: list[Request] = []
        for length, (epochs, requests) in self._beneath.get(self._tree.far_end(e), {}).items():
            if length < e.length:
                found += requests[bisect_right(epochs, since) : bisect_right(epochs, until)]
        return found
