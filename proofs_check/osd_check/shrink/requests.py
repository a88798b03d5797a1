"""Passes that drop, move and simplify requests."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import combinations, permutations

from osd import Instance, Penalty, Rational, Request
from osd_check.generators.edits import changed, edited, replaced, scaled, with_length
from osd_check.shrink.spaces import pruned

_PLAINEST = (Penalty(deadline=0), Penalty(rate=1), Penalty(deadline=1))


def groups(instance: Instance, key: Callable[[Request], Hashable]) -> Iterator[list[Request]]:
    """The requests that agree on `key`, together and then singly: a failure may need a tie."""
    alike: dict[Hashable, list[Request]] = {}
    for request in instance.requests:
        alike.setdefault(key(request), []).append(request)
    yield from (group for group in alike.values() if len(group) > 1)
    yield from ([request] for request in instance.requests)


def drop_chunks(instance: Instance) -> Iterator[Instance | None]:
    """All requests, then halves, quarters and so on, the latest first; then whole subtrees."""
    arrivals = instance.arrivals()[::-1]
    for shift in reversed(range(len(arrivals).bit_length() + 1)):
        for start in range(0, len(arrivals), 2**shift):
            yield _without(instance, arrivals[start : start + 2**shift])
    if tree := instance.space.hst:
        for top in tree.parent:
            yield _without(instance, [r for r in arrivals if tree.in_subtree(r.at, top)])


def drop_pairs(instance: Instance) -> Iterator[Instance | None]:
    for pair in combinations(instance.requests, 2):
        yield _without(instance, pair)


def halve_and_drop(instance: Instance) -> Iterator[Instance | None]:
    """An edge of half the length may need fewer requests to do what it did."""
    if not (tree := instance.space.hst):
        return
    for _, edge, length in tree.given_rows:
        if length > min(tree.length.values()):
            halved = edited(instance, space=with_length(tree, edge, length / 2))
            yield from drop_chunks(halved) if halved else ()


def drop_and_compensate(instance: Instance) -> Iterator[Instance | None]:
    """Drop a request, and let a server's start or another request do what it did."""
    for gone in instance.arrivals():
        for i in range(len(instance.servers)):
            servers = [*instance.servers[:i], gone.at, *instance.servers[i + 1 :]]
            yield edited(instance, servers=servers, requests=_others(instance.requests, [gone]))
    for gone, kept in permutations(instance.requests, 2):
        heirs = [changed(kept, at=gone.at), changed(kept, time=gone.time)]
        if kept.at == gone.at:
            heirs.append(changed(kept, penalty=scaled(kept.penalty, cost=Rational(2))))
        for heir in heirs:
            rest = _others(instance.requests, [gone])
            yield edited(instance, requests=[heir if r is kept else r for r in rest])


def move(instance: Instance) -> Iterator[Instance | None]:
    for group in groups(instance, lambda request: request.at):
        for place in instance.space.request_places:
            if moved := replaced(instance, *(changed(r, at=place) for r in group)):
                yield pruned(moved)


def simplify_penalties(instance: Instance) -> Iterator[Instance | None]:
    for penalty in (*_PLAINEST, *dict.fromkeys(r.penalty for r in instance.requests)):
        yield replaced(instance, *(changed(r, penalty=penalty) for r in instance.requests))
    for group in groups(instance, lambda request: request.penalty):
        for penalty in _plainer(group[0].penalty):
            yield replaced(instance, *(changed(r, penalty=penalty) for r in group))


def _plainer(penalty: Penalty) -> Iterator[Penalty]:
    """Penalties of fewer parts, some of them much like `penalty`."""
    points, rate, deadline = penalty.points, penalty.rate, penalty.deadline
    yield from _PLAINEST
    yield from (Penalty(rate=rate), Penalty(deadline=deadline))
    for x, y in points:
        yield Penalty(deadline=x)
        yield Penalty(rate=y / x if x else 16 * y)
        yield Penalty(points=[(0, y)])
    yield Penalty(rate=rate, deadline=deadline)
    yield Penalty(points=points, rate=rate)
    yield Penalty(points=points, deadline=deadline)
    for width in (2, 1):
        for i in range(len(points)):
            yield Penalty(points=points[:i] + points[i + width :], rate=rate, deadline=deadline)


def _without(instance: Instance, gone: Iterable[Request]) -> Instance | None:
    return edited(instance, requests=_others(instance.requests, gone))


def _others(requests: Iterable[Request], gone: Iterable[Request]) -> list[Request]:
    ids = {request.id for request in gone}
    return [request for request in requests if request.id not in ids]
