"""An algorithm is online if its moves before a time do not depend on what arrives from then on."""

from collections.abc import Iterator, Sequence
from itertools import count, zip_longest

from osd import Instance, Move, Position, Rational, Request
from osd.exact import ZERO
from osd.schedule import Schedule
from osd_check.conformance.verification.tolerance import Tolerance
from osd_check.generators.edits import changed

_MOST_CUTS = 20


def other_futures(
    instance: Instance, moves: Schedule, *, may_grow: bool
) -> Iterator[tuple[Rational, Instance]]:
    """Times, each with an instance that has the same requests before that time, and others after.

    At an arrival, the future is cut off, or else changed and delayed.
    After the last of `moves`, one is added.
    """
    space, requests = instance.space, instance.requests
    places = space.request_places
    next_place = dict(zip(places, (*places[1:], places[0]), strict=True))
    elsewhere = [
        changed(r, at=next_place[r.at], time=r.time + 1, penalty=other.penalty)
        for r, other in zip(requests, reversed(requests), strict=True)
    ]
    times = sorted({r.time for r in requests})
    for time in _spread(times):
        if past := [r for r in requests if r.time < time]:
            yield time, Instance(space, instance.servers, past)
        mixed = [
            r if r.time < time else other for r, other in zip(requests, elsewhere, strict=True)
        ]
        yield time, Instance(space, instance.servers, mixed)
    if requests and may_grow:
        end = Rational(int(max([times[-1], *(move.time for move in moves)])) + 2)
        taken, last = {r.id for r in requests}, elsewhere[-1]
        name = next(name for i in count(len(taken)) if (name := f"r{i}") not in taken)
        added = Request(name, last.at, end, last.penalty)
        yield end, Instance(space, instance.servers, [*requests, added])


def _spread(times: Sequence[Rational]) -> list[Rational]:
    """All of a few times. Of many, some at even steps from the first to the last."""
    steps = min(len(times), _MOST_CUTS)
    return [times[i * (len(times) - 1) // max(1, steps - 1)] for i in range(steps)]


def first_difference(
    one: Schedule, other: Schedule, before: Rational, tolerance: Tolerance
) -> tuple[Move | None, Move | None] | None:
    """The earliest moves of one server that differ in the two schedules, if either is `before`."""
    instance, limit = tolerance.instance, before - tolerance.time_slack(before)
    differences = []
    for ours, theirs in zip(_by_server(instance, one), _by_server(instance, other), strict=True):
        pairs = (pair for pair in zip_longest(ours, theirs) if not _same(*pair, tolerance))
        if (pair := next(pairs, None)) and (time := min(m.time for m in pair if m)) < limit:
            differences.append((time, pair))
    return min(differences, key=lambda found: found[0])[1] if differences else None


def _by_server(instance: Instance, moves: Schedule) -> list[list[Move]]:
    """The moves that have a length."""
    walks = [[Move(ZERO, i, Position(start))] for i, start in enumerate(instance.servers)]
    for move in moves:
        if instance.space.distance(walks[move.server][-1].to, move.to):
            walks[move.server].append(move)
    return [walk[1:] for walk in walks]


def _same(a: Move | None, b: Move | None, tolerance: Tolerance) -> bool:
    if a is None or b is None or not tolerance.same_time(a.time, b.time):
        return False
    space = tolerance.instance.space
    return tolerance.near(space.hst, a.to, b.to) if space.hst else not space.distance(a.to, b.to)
