"""The waiting phase (section 2.1), as pure functions of one server's counters.

These functions are the definition. A run uses `osd.lazy`, whose slow contracts compare each of its
steps with them.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from osd.contracts import ensure, require
from osd.critical import path_within
from osd.exact import ZERO, Rational, total
from osd.major import in_subtree_x, major_edge, path_to_server
from osd.request import Moment, Request
from osd.tree import HST, Edge, Position

Shares: TypeAlias = Mapping[Edge, Mapping[str, Rational]]
"""Each request's part of each counter, by edge and request id. No share is 0."""


@dataclass(frozen=True)
class Counters:
    """All that one server knows at the moment `now`. Edges point away from the server."""

    tree: HST = field(repr=False)
    server: Position
    now: Moment
    pending: tuple[Request, ...]
    shares: Shares


def weight(counters: Counters, e: Edge) -> Rational:
    """w(e)."""
    return total(counters.shares.get(e, {}).values())


def is_saturated(counters: Counters, e: Edge) -> bool:
    return weight(counters, e) == e.length


def within_bounds(counters: Counters) -> bool:
    """The invariant w(e) ≤ ℓ(e)."""
    return all(0 < weight(counters, e) <= e.length for e in counters.shares)


def nearest_unsaturated(counters: Counters, request: Request) -> Edge | None:
    """The edge that `request` pours into. None if all up to its major edge is saturated."""
    path = path_to_server(counters.tree, counters.server, request.at)
    major = major_edge(counters.tree, counters.server, request.at)
    return next((e for e in path[: path.index(major) + 1] if not is_saturated(counters, e)), None)


def critical_requests(counters: Counters, e: Edge) -> list[Request]:
    """The requests in X_e whose path is saturated up to and including `e`."""
    tree = counters.tree
    return [
        r
        for r in counters.pending
        if in_subtree_x(tree, e, Position(r.at))
        and all(is_saturated(counters, edge) for edge in (*path_within(tree, e, r.at), e))
    ]


@ensure(lambda counters, result: all(critical_requests(counters, e) for e in result))
def saturated_major_edges(counters: Counters) -> list[Edge]:
    """The major edges that can start a serving phase, in canonical order."""
    tree = counters.tree
    found = {
        major_edge(tree, counters.server, r.at)
        for r in counters.pending
        if nearest_unsaturated(counters, r) is None
    }
    return sorted(found, key=lambda e: (tree.rank[e.name], e.upward))


def _pouring(counters: Counters) -> Mapping[Edge, list[Request]]:
    into = defaultdict(list)
    for request in counters.pending:
        if e := nearest_unsaturated(counters, request):
            into[e].append(request)
    return into


@ensure(lambda counters, result: result is None or result > counters.now)
def next_event(counters: Counters) -> Moment | None:
    """The next moment at which an edge saturates or a penalty changes its slope."""
    t, theta = now = counters.now
    events = []
    for e, requests in _pouring(counters).items():
        room = e.length - weight(counters, e)
        if jumping := [r for r in requests if r.is_jumping(now)]:
            events.append(Moment(t, theta + room / len(jumping)))
            for r in jumping:
                if (top := r.penalty.after(t - r.time)) is not None:
                    events.append(Moment(t, theta + top - r.poured(now)))
        else:
            if rate := total(r.penalty.slope(t - r.time) for r in requests):
                events.append(Moment(t + room / rate))
            for r in requests:
                if (corner := r.penalty.next_corner(t - r.time)) is not None:
                    events.append(Moment(r.time + corner))
    return min(events, default=None)


@require(lambda counters, until: counters.now <= until)
@ensure(lambda result: within_bounds(result))
def pour(counters: Counters, until: Moment) -> Counters:
    """Every request adds its penalty to the nearest unsaturated edge on its path, up to `until`."""
    while counters.now < until:
        step = min(next_event(counters) or until, until)
        shares = {e: dict(parts) for e, parts in counters.shares.items()}
        for e, requests in _pouring(counters).items():
            for r in requests:
                if amount := r.poured(step) - r.poured(counters.now):
                    parts = shares.setdefault(e, {})
                    parts[r.id] = parts.get(r.id, ZERO) + amount
        counters = replace(counters, now=step, shares=shares)
    return counters


@ensure(lambda result: within_bounds(result))
def strike(counters: Counters, served: Collection[str]) -> Counters:
    """The requests with these ids are served, and their shares go."""
    kept = {
        e: {name: share for name, share in parts.items() if name not in served}
        for e, parts in counters.shares.items()
    }
    return replace(
        counters,
        pending=tuple(r for r in counters.pending if r.id not in served),
        shares={e: parts for e, parts in kept.items() if parts},
    )


@ensure(lambda result: within_bounds(result))
def travel(counters: Counters, stops: Iterable[Position]) -> Counters:
    """The server goes from stop to stop, and caps each counter at the length that is left.

    Nothing is left of an edge that it crosses: that is the paper's reset.
    """
    tree = counters.tree
    for stop in stops:
        shares = {}
        for e, parts in counters.shares.items():
            ahead = tree.route(stop, Position(tree.far_end(e)))
            if ahead and (left := ahead[-1]).name == e.name:
                scale = min(weight(counters, e), left.length) / weight(counters, e)
                shares[left] = {name: share * scale for name, share in parts.items()}
        counters = replace(counters, server=stop, shares=shares)
    return counters
