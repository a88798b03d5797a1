"""Schedules, and the one function that prices them."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from osd.errors import InputError, quoted
from osd.exact import ZERO, Rational, total
from osd.instance import Instance
from osd.progress import tracked
from osd.request import Request
from osd.tree import Position


class Move(NamedTuple):
    """At `time`, after that time's arrivals, `server` goes to `to` by a shortest route."""

    time: Rational
    server: int
    to: Position


Schedule: TypeAlias = Sequence[Move]
ServedAt: TypeAlias = Mapping[str, Rational | None]
"""When each request is served, by its id. None is never."""


@dataclass(frozen=True, slots=True)
class Cost:
    service: Rational
    delay: Rational

    @property
    def total(self) -> Rational:
        return self.service + self.delay


class InfeasibleError(InputError):
    """A schedule that is not possible, or that leaves a request an infinite penalty."""


def price(instance: Instance, schedule: Schedule, *, given_lengths: bool = False) -> Cost:
    """The cost of any schedule, from its moves alone.

    With `given_lengths`, distances on a tree that was rounded are taken as they were given.
    """
    served = service_times(instance, schedule)
    positions = [Position(start) for start in instance.servers]
    distance = instance.space.given_distance if given_lengths else instance.space.distance
    service = ZERO
    for _, server, to in tracked(schedule, "pricing", "moves"):
        service += distance(positions[server], to)
        positions[server] = to
    return Cost(service, delay_cost(instance.requests, served))


def service_times(instance: Instance, schedule: Schedule) -> ServedAt:
    """A request is served as soon as a server stands at its place or ends a move there."""
    space = instance.space
    since = [(ZERO, Position(start)) for start in instance.servers]
    stays: dict[str, list[tuple[Rational, Rational]]] = defaultdict(list)  # (until, from)
    now = ZERO
    for i, move in enumerate(schedule):
        if cause := _impossible(instance, move, now):
            raise InfeasibleError(f"moves[{i}]", cause)
        now = move.time
        start, position = since[move.server]
        if not position.height:
            stays[space.site(position.vertex)].append((now, start))
        since[move.server] = now, move.to
    end = max([now, *(request.time for request in instance.requests)])
    for start, position in since:
        if not position.height:
            stays[space.site(position.vertex)].append((end, start))

    # Each stay takes the earliest start among those that last at least as long.
    for visits in stays.values():
        for i in range(len(visits) - 2, -1, -1):
            visits[i] = visits[i][0], min(visits[i][1], visits[i + 1][1])
    served: dict[str, Rational | None] = {}
    for request in instance.requests:
        visits = stays[space.site(request.at)]
        i = bisect_left(visits, (request.time,))
        served[request.id] = max(request.time, visits[i][1]) if i < len(visits) else None
    return served


def delay_cost(requests: Iterable[Request], served: ServedAt) -> Rational:
    delays = []
    for request in requests:
        time = served[request.id]
        paid = request.pays(time)
        if paid is None:
            raise InfeasibleError(
                f"request {quoted(request.id)}",
                "is never served, and its penalty has no bound"
                if time is None
                else f"is served at {time}, after its deadline",
            )
        delays.append(paid)
    return total(delays)


def _impossible(instance: Instance, move: Move, now: Rational) -> str | None:
    space, (vertex, height) = instance.space, move.to
    if not (isinstance(move.time, Rational | int) and isinstance(height, Rational | int)):
        return "times and heights must be exact; make them with osd.rational"
    if move.time < now:
        return f"goes back in time, from {now} to {move.time}"
    if not 0 <= move.server < len(instance.servers):
        return f"there is no server {move.server}; they are 0 to {len(instance.servers) - 1}"
    if vertex not in space:
        return f"unknown place {quoted(vertex)}"
    if height and not space.has_point(move.to):
        return f"there is no point {height} above {quoted(vertex)} inside an edge"
    return None
