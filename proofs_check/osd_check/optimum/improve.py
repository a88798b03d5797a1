"""Local search for a cheaper schedule. It gives an upper bound, and proves nothing.

A *route* is the order in which one server takes its requests. It serves each as early as it can:
in the latest round in which that request, or one before it, arrives. One more route holds the
requests that are never served. A step moves a stretch of a route, swaps two, or turns one round.
It is kept unless it adds more than a threshold, which falls to 0 in the course of a run.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from random import Random
from typing import NamedTuple

from osd import Move
from osd.exact import ZERO, Rational, total
from osd.schedule import Schedule
from osd_check.optimum.problem import CACHED, Found, Problem
from osd_check.system.budget import Budget, OutOfBudgetError

_FIRST_RUN = 20
"""Steps for each request. Each further run starts from the best so far, and is twice as long."""
_TRIES = 3
"""A stretch goes to the nearest of so many random stops."""


class _Change(NamedTuple):
    """New stops for `route[span]`, with the round and the cost of each."""

    route: int
    span: slice
    stops: list[int]
    rounds: list[int]
    costs: list[Rational]
    extra: Rational


class _Routes:
    def __init__(self, problem: Problem, orders: list[list[int]]) -> None:
        self.problem = problem
        self.arrival = [now for now, arriving in enumerate(problem.arriving) for _ in arriving]
        self.penalty = lru_cache(CACHED)(problem.penalty)
        self.stops: list[list[int]] = [[] for _ in orders]
        self.rounds: list[list[int]] = [[] for _ in orders]
        self.costs: list[list[Rational]] = [[] for _ in orders]
        self.cost = ZERO
        for route, order in enumerate(orders):
            change = self.replacing(route, 0, 0, order)
            assert change, "the routes of a feasible schedule are feasible"
            self.make(change)

    def replacing(self, route: int, i: int, j: int, new: list[int]) -> _Change | None:
        """What follows from `new` in place of stops i to j - 1. None is an infinite penalty."""
        problem, stops, old_rounds = self.problem, self.stops[route], self.rounds[route]
        places, arrival, penalty_of, distance = (
            problem.places, self.arrival, self.penalty, problem.distance
        )  # fmt: skip
        served = route < len(problem.starts)
        now = old_rounds[i - 1] if i else 0 if served else problem.never
        here = places[stops[i - 1]] if i else problem.starts[route] if served else ""
        rounds, costs, more = [], [], new + stops[j : j + 1]
        j = min(j + 1, len(stops))
        for r in more:  # which grows until a stop keeps its round
            if arrival[r] > now:
                now = arrival[r]
            if (cost := penalty_of(r, now)) is None:
                return None
            rounds.append(now)
            costs.append(cost + distance(here, here := places[r]) if served else cost)
            if r == more[-1] and j < len(stops) and now != old_rounds[j - 1]:
                more.append(stops[j])
                j += 1
        extra = sum(costs, ZERO) - sum(self.costs[route][i:j], ZERO)
        return _Change(route, slice(i, j), more, rounds, costs, extra)

    def make(self, change: _Change) -> None:
        self.stops[change.route][change.span] = change.stops
        self.rounds[change.route][change.span] = change.rounds
        self.costs[change.route][change.span] = change.costs
        self.cost += change.extra

    def schedule(self) -> list[Move]:
        problem, moves = self.problem, []
        for server, here in enumerate(problem.starts):
            for r, now in zip(self.stops[server], self.rounds[server], strict=True):
                if problem.places[r] != here:
                    moves.append(problem.move(now, server, here := problem.places[r]))
        return sorted(moves, key=lambda move: move.time)


def by_local_search(problem: Problem, schedule: Schedule, budget: Budget) -> Iterator[Found]:
    if budget.exhausted:
        return
    rng, size = Random(0), len(problem.requests)
    routes = _Routes(problem, _orders(problem, schedule))
    best, least, length = [*map(list, routes.stops)], routes.cost, _FIRST_RUN * size
    while length <= _FIRST_RUN * size**2:
        heat, ended = least / size / length, False
        try:
            for left in range(length, 0, -1):
                budget.spend()
                changes = _step(routes, rng)
                if changes and total(change.extra for change in changes) <= heat * left:
                    for change in changes:
                        routes.make(change)
        except OutOfBudgetError:
            ended = True
        if routes.cost < least:
            best, least = [*map(list, routes.stops)], routes.cost
            yield Found(ZERO, routes.schedule())
        if ended:
            return
        routes, length = _Routes(problem, best), 2 * length


def _orders(problem: Problem, schedule: Schedule) -> list[list[int]]:
    """Routes that cost no more than a schedule whose moves are at arrival times."""
    site = problem.instance.space.site
    servers, moves_at = [site(start) for start in problem.starts], defaultdict(list)
    for move in schedule:
        moves_at[move.time].append(move)
    orders: list[list[int]] = [[] for _ in servers]
    pending: dict[str, list[int]] = defaultdict(list)
    for time, arriving in zip(problem.times, problem.arriving, strict=True):
        for r in arriving:
            place = site(problem.places[r])
            (orders[servers.index(place)] if place in servers else pending[place]).append(r)
        for _, server, to in moves_at[time]:
            servers[server] = site(to.vertex)
            orders[server] += pending.pop(servers[server], ())
    return [*orders, [r for waiting in pending.values() for r in waiting]]


def _step(routes: _Routes, rng: Random) -> list[_Change]:
    """Changes that bring a random stretch next to a stop that is near it in time and space."""
    problem, draw = routes.problem, rng.random
    places, k = problem.places, len(problem.starts)
    a, b = int(draw() * (k + 1 if draw() < 0.05 else k)), int(draw() * k)
    if not (source := routes.stops[a]):
        return []
    i, j = _stretch(places, source, int(draw() * len(source)), rng)
    stretch, target = source[i:j], routes.stops[b]
    if draw() < 0.5:
        stretch.reverse()
    if a < k and draw() < 0.03:
        b, p, target = k, 0, []
    else:
        now = routes.rounds[a][i] if a < k else routes.arrival[source[i]]
        low, high = bisect_left(routes.rounds[b], now), bisect_right(routes.rounds[b], now)
        reach = 1 << int(draw() * 7)
        low, high = max(0, low - reach), min(len(target), high + reach)
        near = [low + int(draw() * (high - low)) for _ in range(_TRIES)] if target else []
        p = min(
            near, key=lambda p: problem.distance(places[target[p]], places[stretch[0]]), default=0
        )
        p += bool(target) and draw() < 0.5
    kind = draw()
    q = _stretch(places, target, p, rng, whole=False)[1] if kind < 0.2 and p < len(target) else p
    if a != b:
        changes = [routes.replacing(a, i, j, target[p:q]), routes.replacing(b, p, q, stretch)]
    elif kind > 0.8:
        i, j = (p, i) if p < i else (j, p)
        changes = [routes.replacing(a, i, j, source[i:j][::-1]) if i + 1 < j else None]
    elif q <= i:
        changes = [routes.replacing(a, p, j, stretch + source[q:i] + source[p:q])]
    elif j <= p:
        changes = [routes.replacing(a, i, q, source[p:q] + source[j:p] + stretch)]
    else:
        return []
    possible = [change for change in changes if change]
    return possible if len(possible) == len(changes) else []


def _stretch(
    places: list[str], stops: list[int], i: int, rng: Random, whole: bool = True
) -> tuple[int, int]:
    """Some stops from about i on. As a rule, those of one visit stay together."""
    j = i + 1
    if rng.random() < 0.3:
        return i, j
    j = min(len(stops), i + (1 << int(rng.random() ** 3 * 5)))
    while whole and i and places[stops[i - 1]] == places[stops[i]]:
        i -= 1
    while j < len(stops) and places[stops[j]] == places[stops[j - 1]]:
        j += 1
    return i, j
