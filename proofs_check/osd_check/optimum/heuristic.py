"""Feasible schedules in near-linear time. They are often good, and come with no guarantee.

A request is *due* in the last round in which its penalty is at most a share, the *patience*, of
its distance from the servers when it arrived. A schedule serves what is due, and either nothing
else or all that is pending.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator

from osd import Instance, Move, Position, price
from osd.exact import ONE, ZERO, Rational
from osd.schedule import Schedule
from osd_check.optimum.problem import Problem
from osd_check.system.budget import Budget

_MANY_REQUESTS = 32
"""From here on, many requests may wait for one trip, and less patience is worth a try."""
_NEIGHBOURHOOD = 64
"""A tour in a metric looks for its next stop among this many places."""


def good_schedule(instance: Instance) -> Schedule:
    """A feasible schedule for an instance of any size: the cheapest of a few greedy ones."""
    schedules = greedy_schedules(Problem(instance), Budget())
    return min(schedules, key=lambda schedule: price(instance, schedule).total)


def on_arrival(problem: Problem) -> Schedule:
    """One server goes to each request as it arrives. This takes no thought, and so no time."""
    return [Move(request.time, 0, Position(request.at)) for request in problem.requests]


def greedy_schedules(problem: Problem, budget: Budget) -> Iterator[Schedule]:
    yield _greedy(problem, budget, ONE, serve_all=True)
    yield _greedy(problem, budget, ONE, serve_all=False)
    if len(problem.requests) >= _MANY_REQUESTS:
        yield _greedy(problem, budget, ONE / 4, serve_all=True)
        yield _greedy(problem, budget, ONE / 16, serve_all=True)


def _greedy(problem: Problem, budget: Budget, patience: Rational, *, serve_all: bool) -> list[Move]:
    servers = list(problem.starts)
    travelled = [ZERO] * len(servers)
    due: dict[str, int] = {}  # the earliest round among the requests at each pending place
    agenda: dict[int, list[str]] = defaultdict(list)
    moves = []
    for now, arriving in enumerate(problem.arriving):
        for r in arriving:
            budget.spend()
            place = problem.places[r]
            if gap := min([problem.distance(server, place) for server in servers]):
                last = _last_round(problem, r, now, patience * gap)
                due[place] = min(last, due.get(place, last))
                agenda[last].append(place)
        if not (urgent := {place: now for place in agenda.pop(now, ()) if due.get(place) == now}):
            continue
        for place in _tour(problem, budget, now, servers[0], due if serve_all else urgent):
            budget.spend()
            gaps = [problem.distance(server, place) for server in servers]
            # Counting past travel brings in a far server when a near one shuttles.
            i = min(range(len(servers)), key=lambda i: gaps[i] and travelled[i] + 2 * gaps[i])
            servers[i] = place
            travelled[i] += gaps[i]
            moves.append(problem.move(now, i, place))
            del due[place]
    return moves


def _last_round(problem: Problem, request: int, arrival: int, allowance: Rational) -> int:
    """The last round in which `request` pays at most `allowance`. It may be `problem.never`."""

    def too_late(round_: int) -> bool:
        penalty = problem.penalty(request, round_)
        return penalty is None or penalty > allowance

    return bisect_left(range(problem.never + 1), True, arrival + 1, key=too_late) - 1


def _tour(
    problem: Problem, budget: Budget, now: int, start: str, places: Collection[str]
) -> list[str]:
    """A short way through `places`. It ends where the next request comes, if that is among them."""
    if tree := problem.instance.space.hst:
        rank, size = tree.rank, len(tree.rank)
        tour = sorted(places, key=lambda place: (rank[place] - rank[start]) % size)
    else:
        tour, left = [], sorted(places, key=lambda place: -problem.distance(start, place))
        while left:
            budget.spend()
            near = range(max(0, len(left) - _NEIGHBOURHOOD), len(left))
            here = tour[-1] if tour else start
            tour.append(left.pop(min((problem.distance(here, left[i]), i) for i in near)[1]))
    if now + 1 < problem.never:
        following = problem.places[problem.arriving[now + 1][0]]
        tour.sort(key=lambda place: place == following)
    return tour
