"""Edited copies of instances, for shrinking and for search. An edit that is not valid is None."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

from osd import HST, InputError, Instance, Penalty, Rational, Request
from osd.exact import ONE, ZERO
from osd.space import Space

Row: TypeAlias = tuple[str, str, Rational]


def edited(
    instance: Instance,
    *,
    space: Space | list[Row] | None = None,
    servers: Iterable[str] | None = None,
    requests: Iterable[Request] | None = None,
) -> Instance | None:
    try:
        return Instance(
            HST(space) if isinstance(space, list) else space or instance.space,
            instance.servers if servers is None else servers,
            instance.requests if requests is None else requests,
        )
    except InputError:
        return None


def relocated(
    instance: Instance, to: Mapping[str, str], space: Space | list[Row] | None = None
) -> Instance | None:
    """The servers and the requests at each key of `to` go to its value, in a new `space` if any."""
    return edited(
        instance,
        space=space,
        servers=[to.get(start, start) for start in instance.servers],
        requests=[changed(r, at=to.get(r.at)) for r in instance.requests],
    )


def changed(
    request: Request,
    *,
    at: str | None = None,
    time: Rational | None = None,
    penalty: Penalty | None = None,
) -> Request:
    time = request.time if time is None else time
    return Request(request.id, at or request.at, time, penalty or request.penalty)


def replaced(instance: Instance, *news: Request) -> Instance | None:
    """Each of `news` takes the place of the request with its id."""
    by_id = {request.id: request for request in news}
    return edited(instance, requests=[by_id.get(r.id, r) for r in instance.requests])


def scaled(penalty: Penalty, *, time: Rational = ONE, cost: Rational = ONE) -> Penalty:
    """The penalty that is `cost` times as high after `time` times the delay."""
    return Penalty(
        points=[(x * time, y * cost) for x, y in penalty.points],
        rate=penalty.rate * cost / time,
        deadline=None if penalty.deadline is None else penalty.deadline * time,
    )


def stretched(tree: HST, top: str, factor: Rational) -> list[Row]:
    """The rows, with the edge `top` and all beneath it `factor` times as long."""
    return [(p, c, x * factor if tree.in_subtree(c, top) else x) for p, c, x in tree.given_rows]


def with_length(tree: HST, edge: str, length: Rational) -> list[Row]:
    return [(p, c, length if c == edge else x) for p, c, x in tree.given_rows]


def in_units(
    instance: Instance, *, time: Rational = ONE, cost: Rational = ONE, origin: Rational = ZERO
) -> Instance:
    """The same run, `time` times as slow, from `origin` on, and `cost` times as dear.

    `cost` is a power of two, and on a metric it is 1.
    """
    space = instance.space
    return Instance(
        space if cost == 1 else HST(stretched(instance.tree, instance.tree.root, cost)),
        instance.servers,
        [
            Request(r.id, r.at, origin + r.time * time, scaled(r.penalty, time=time, cost=cost))
            for r in instance.requests
        ],
    )
