"""The optimum as a shortest path through states, by Dijkstra's algorithm.

`problem` says why rounds and the places of pending requests are all that a schedule needs.
"""

from collections.abc import Iterator, Mapping
from heapq import heappop, heappush
from typing import NamedTuple

from osd.exact import ZERO, Rational
from osd_check.optimum.budget import Budget, OutOfBudgetError
from osd_check.optimum.problem import Found, Problem, Trip


class State(NamedTuple):
    """A point of a schedule, after the arrivals of `round`. `servers` are sorted."""

    round: int
    servers: tuple[str, ...]
    pending: tuple[int, ...]


def by_search(problem: Problem, upper: Rational, budget: Budget) -> Found:
    """Look for a schedule that costs less than `upper`."""
    start = State(-1, tuple(sorted(problem.instance.servers)), ())
    cheapest = {start: ZERO}
    came_from: dict[State, tuple[State, Trip | None]] = {}
    frontier = [(ZERO, start)]
    while frontier:
        cost, state = heappop(frontier)
        if state.round == problem.never:
            return Found(cost, problem.schedule(_trips_to(state, came_from)))
        if cost > cheapest[state]:
            continue
        try:
            for extra, trip, after in _successors(problem, state):
                if better := cost + extra < cheapest.get(after, upper):
                    cheapest[after], came_from[after] = cost + extra, (state, trip)
                    heappush(frontier, (cost + extra, after))
                budget.spend(holding=better * (600 + 8 * len(after.servers + after.pending)))
        except OutOfBudgetError:
            # Every cheaper state has been expanded, and none of them was the end.
            return Found(cost)
    return Found(upper)


def _successors(problem: Problem, state: State) -> Iterator[tuple[Rational, Trip | None, State]]:
    """A server goes to a pending request, as often in one round as it likes; or the round ends."""
    now, servers, pending = state
    places = problem.places
    for place in dict.fromkeys([places[r] for r in pending]):
        left = tuple([r for r in pending if places[r] != place])
        for i, origin in enumerate(servers):
            moved = tuple(sorted((*servers[:i], place, *servers[i + 1 :])))
            yield problem.distance(origin, place), Trip(now, origin, place), State(now, moved, left)

    delay = ZERO
    for r in pending:
        paid, due = problem.penalty(r, now), problem.penalty(r, now + 1)
        if paid is None or due is None:
            return
        delay += due - paid
    arriving = problem.arriving[now + 1] if now + 1 < problem.never else ()
    unserved = [r for r in arriving if places[r] not in servers]
    yield delay, None, State(now + 1, servers, (*pending, *unserved))


def _trips_to(state: State, came_from: Mapping[State, tuple[State, Trip | None]]) -> list[Trip]:
    trips = []
    while state in came_from:
        state, trip = came_from[state]
        if trip:
            trips.append(trip)
    return trips[::-1]
