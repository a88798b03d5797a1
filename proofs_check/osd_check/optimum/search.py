"""The optimum as a shortest path through states, by Dijkstra's algorithm.

`problem` says why rounds and the places of pending requests are all that a schedule needs.
"""

from collections.abc import Iterator, Mapping
from heapq import heappop, heappush
from typing import TypeAlias

from osd import Move
from osd.exact import ZERO, Rational
from osd_check.optimum.problem import Found, Problem
from osd_check.system.budget import Budget, OutOfBudgetError

State: TypeAlias = tuple[int, tuple[str, ...], tuple[int, ...]]
"""A round whose requests have arrived, the servers' places, sorted, and the pending requests."""
_REPORT = 2000
"""The bound is reported whenever so many more states have been expanded."""


def by_search(problem: Problem, upper: Rational, budget: Budget) -> Iterator[Found]:
    """Look for a schedule that costs less than `upper`."""
    start: State = -1, tuple(sorted(problem.starts)), ()
    cheapest = {start: ZERO}
    came_from: dict[State, State] = {}
    frontier, expanded = [(ZERO, start)], 0
    while frontier:
        cost, state = heappop(frontier)
        if state[0] == problem.never:
            yield Found(cost, _schedule(problem, state, came_from))
            return
        if cost > cheapest[state]:
            continue
        # Every cheaper state has been expanded, and none of them was the end.
        if not (expanded := expanded + 1) % _REPORT:
            yield Found(cost)
        try:
            for extra, after in _successors(problem, state):
                if better := cost + extra < cheapest.get(after, upper):
                    cheapest[after], came_from[after] = cost + extra, state
                    heappush(frontier, (cost + extra, after))
                budget.spend(holding=better and 450 + 8 * (len(after[1]) + len(after[2])))
        except OutOfBudgetError:
            yield Found(cost)
            return
    yield Found(upper)


def _successors(problem: Problem, state: State) -> Iterator[tuple[Rational, State]]:
    """A server goes to a pending request, as often in one round as it likes; or the round ends."""
    now, servers, pending = state
    places = problem.places
    for place in dict.fromkeys([places[r] for r in pending]):
        left = tuple([r for r in pending if places[r] != place])
        for i, origin in enumerate(servers):
            moved = tuple(sorted((*servers[:i], place, *servers[i + 1 :])))
            yield problem.distance(origin, place), (now, moved, left)

    delay = ZERO
    for r in pending:
        if (growth := problem.growth(r, now)) is None:
            return
        delay += growth
    arriving = problem.arriving[now + 1] if now + 1 < problem.never else ()
    unserved = [r for r in arriving if places[r] not in servers]
    yield delay, (now + 1, servers, (*pending, *unserved))


def _schedule(problem: Problem, end: State, came_from: Mapping[State, State]) -> list[Move]:
    path = [end]
    while path[-1] in came_from:
        path.append(came_from[path[-1]])
    servers, moves = list(problem.starts), []
    for now, after, _ in reversed(path):
        for place in {*after} - {*servers}:  # at most one
            server = next(i for i, v in enumerate(servers) if servers.count(v) > after.count(v))
            servers[server] = place
            moves.append(problem.move(now, server, place))
    return moves
