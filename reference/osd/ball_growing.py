"""Ball growing, the algorithm of the introduction that is not competitive. One server, on a tree.

A request pours its penalty into the nearest unsaturated edge on its way to the server. When that
whole way is saturated, the server serves the request, with all others of which the same is true.
It crosses just the edges that those requests have filled. So no counter needs to be stored: the
balls are a function of the pending requests and of where the server stands.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from osd.accrual import accrue
from osd.contracts import ensure
from osd.errors import InputError
from osd.exact import ZERO, Rational, total
from osd.instance import Instance
from osd.major import path_to_server
from osd.request import Moment, Request
from osd.schedule import Move, price, service_times
from osd.tree import HST, Edge, Position


class Ball(NamedTuple):
    """The requests that pour into one edge, and the length of that edge and all they filled."""

    requests: tuple[Request, ...]
    size: Rational

    def full_at(self) -> Moment | None:
        return accrue(deque(sorted(self.requests, key=lambda r: r.time)), self.size).moment


def _delay_at_most_service(instance: Instance, schedule: Sequence[Move]) -> bool:
    served = service_times(instance, schedule)
    paid = (r.pays(served[r.id]) for r in instance.requests if served[r.id] is not None)
    return total(filter(None, paid)) <= price(instance, schedule).service


@ensure(lambda instance, result: _delay_at_most_service(instance, result))
def ball_growing(instance: Instance) -> list[Move]:
    """The algorithm's schedule. It tours the leaves in canonical order, and stays at the last."""
    if len(instance.servers) > 1:
        raise InputError("servers", "ball growing is defined for one server")
    tree, server, now = instance.tree, instance.servers[0], Moment(ZERO)
    arrivals = deque(instance.arrivals())
    pending: list[Request] = []
    moves: list[Move] = []
    while True:
        moment, leaves = _first_to_reach(tree, server, pending, now)
        if arrivals and (moment is None or Moment(arrivals[0].time) <= moment):
            now = Moment(arrivals[0].time)
            while arrivals and arrivals[0].time == now.time:
                if (request := arrivals.popleft()).at != server:
                    pending.append(request)
        elif moment is None:
            return moves
        else:
            tour = _tour(tree, server, leaves)
            moves += [Move(moment.time, 0, Position(leaf)) for leaf in tour]
            server, now, pending = tour[-1], moment, [r for r in pending if r.at not in leaves]


def _first_to_reach(
    tree: HST, server: str, pending: Iterable[Request], now: Moment
) -> tuple[Moment | None, set[str]]:
    """The first moment from `now` at which balls reach the server, and the leaves in them."""
    at_leaf = defaultdict(list)
    for request in pending:
        at_leaf[request.at].append(request)
    path = {leaf: path_to_server(tree, Position(server), leaf) for leaf in at_leaf}
    balls: dict[Edge, Ball] = {}
    saturated: set[Edge] = set()
    events: list[tuple[Moment, Edge]] = []
    reached: set[str] = set()

    def move_on(ball: Ball) -> None:
        """`ball` goes to the next unsaturated edge, and merges with the ball that is there."""
        e = next((e for e in path[ball.requests[0].at] if e not in saturated), None)
        if e is None:
            reached.update(r.at for r in ball.requests)
            return
        there = balls.get(e, Ball((), e.length))
        balls[e] = Ball(there.requests + ball.requests, there.size + ball.size)
        if moment := balls[e].full_at():
            heappush(events, (moment, e))

    for requests in at_leaf.values():
        move_on(Ball(tuple(requests), ZERO))
    while events and (not reached or events[0][0] <= now):
        moment, e = heappop(events)
        if e not in saturated:
            now = max(now, moment)
            saturated.add(e)
            move_on(balls.pop(e))
    return now if reached else None, reached


def _tour(tree: HST, server: str, leaves: Iterable[str]) -> list[str]:
    """Canonical order, from the server round: no edge is crossed more than twice."""
    return sorted(leaves, key=lambda leaf: (tree.rank[leaf] < tree.rank[server], tree.rank[leaf]))
