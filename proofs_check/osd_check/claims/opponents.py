"""Feasible schedules of several tempers. The charging argument has to hold against them all."""

from collections.abc import Callable, Iterable, Mapping
from random import Random

from osd import Instance, Move, Position, Rational, Request, run
from osd.exact import ZERO
from osd.schedule import Schedule
from osd_check.claims.claim import WITH_HISTORY
from osd_check.optimum import good_schedule, optimum
from osd_check.optimum.undercut import check_lower_bound

_STEPS = 2000
"""The work that `best` may spend. It proves most instances of ten requests optimal."""
_LONG = Rational(1024)
"""A delay by which the generators' penalties have all done their work."""


def best(instance: Instance, rng: Random) -> Schedule:
    """The optimum, if a short search finds it."""
    found = optimum(instance, method="search", seconds=None, steps=_STEPS)
    check_lower_bound(instance, found.lower, run(instance).schedule, "the algorithm's run")
    return found.schedule


def greedy(instance: Instance, rng: Random) -> Schedule:
    return good_schedule(instance)


def mirror(instance: Instance, rng: Random) -> Schedule:
    """The algorithm's own moves under `paper` or `repaired`, made just before it makes them."""
    return run(instance, rng.choice(WITH_HISTORY)).schedule


def absent(instance: Instance, rng: Random) -> Schedule:
    """Hide in one place, and leave it only for a deadline or at the very end."""
    return _hiding(instance.requests, Position(rng.choice(_places(instance))))


def homebound(instance: Instance, rng: Random) -> Schedule:
    """The same, but every server stays at its start, and serves what arrives there."""
    away = [r for r in instance.requests if r.at not in instance.servers]
    return _hiding(away, Position(instance.servers[0]))


def _hiding(requests: Iterable[Request], hideout: Position) -> Schedule:
    moves = [Move(ZERO, 0, hideout)]
    for r in requests:
        if r.penalty.limit is None:
            moves += [Move(_latest(r), 0, Position(r.at)), Move(_latest(r), 0, hideout)]
    return sorted(moves, key=lambda move: move.time)


def erratic(instance: Instance, rng: Random) -> Schedule:
    """Serve each request at a random time, and often go on to a random place."""
    places, moves = _places(instance), []
    for r in instance.requests:
        if r.penalty.limit is None or rng.getrandbits(1):
            time = min(r.time + rng.choice((0, 0, 1, 2, 4, 16, _LONG)), _latest(r))
            server = rng.randrange(len(instance.servers))
            moves.append(Move(time, server, Position(r.at)))
            if rng.getrandbits(1):
                moves.append(Move(time, server, Position(rng.choice(places))))
    return sorted(moves, key=lambda move: move.time)


OPPONENTS: Mapping[str, Callable[[Instance, Random], Schedule]] = {
    opponent.__name__: opponent for opponent in (best, greedy, mirror, absent, homebound, erratic)
}


def _latest(request: Request) -> Rational:
    deadline = request.penalty.deadline
    return request.time + (_LONG if deadline is None else deadline)


def _places(instance: Instance) -> tuple[str, ...]:
    if instance.space.hst:
        return instance.space.names
    return (*instance.servers, *(r.at for r in instance.requests))
