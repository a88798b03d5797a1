"""The subroutine Time-Forwarding (section 2.2), as printed and repaired."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

from osd.choices import CANONICAL, Choices
from osd.contracts import ensure, require
from osd.critical import (
    critical_subtree,
    cut_g,
    depth_first,
    over_saturated,
    over_saturated_by_children,
    path_within,
    subset_h,
)
from osd.errors import InputError, quoted
from osd.exact import ZERO
from osd.major import budget, in_subtree_x
from osd.request import Moment
from osd.tree import HST, Edge, Position, total_length
from osd.waiting import Counters, critical_requests, next_event, pour

Reading: TypeAlias = Literal["paper", "repaired", "memoryless"]
READINGS: tuple[Reading, ...] = ("paper", "repaired", "memoryless")


def check_reading(reading: object) -> None:
    if reading not in READINGS:
        raise InputError("reading", f"must be one of {', '.join(READINGS)}, not {quoted(reading)}")


class Forecast(NamedTuple):
    """X_e at the first moment when e is over-saturated. Requests are given by their leaves."""

    moment: Moment | None
    """None if e is never over-saturated; the rest then describes the end of time."""
    critical: frozenset[str]
    earlier: frozenset[str]
    """Critical before `moment`, or already when forwarding began."""
    all_critical: bool


@dataclass(frozen=True, slots=True)
class Forwarding:
    """The record of one call Time-Forwarding(`edge`)."""

    edge: Edge
    forecast: Forecast
    g: tuple[Edge, ...]
    """G(e), or nothing if e did not get over-saturated by children."""
    eligible: tuple[Edge, ...]
    """What H(e) is chosen from: G(e) under `paper`, and otherwise a prefix of it."""
    calls: tuple["Forwarding", ...]
    """The recursion, one call for each edge of H(e)."""
    edges: frozenset[Edge]
    """S, the edges of X_e that the call returns."""

    @property
    def h(self) -> tuple[Edge, ...]:
        return tuple(call.edge for call in self.calls)

    def walk(self) -> Iterator["Forwarding"]:
        """This call and all beneath it: one for each service edge."""
        stack = [self]
        while stack:
            call = stack.pop()
            yield call
            stack.extend(reversed(call.calls))


@ensure(lambda result: result.earlier <= result.critical)
def forecast(counters: Counters, e: Edge) -> Forecast:
    """Forward a copy of the counters, with no arrivals, until `e` is over-saturated."""
    tree = counters.tree
    requests = tuple(r for r in counters.pending if in_subtree_x(tree, e, Position(r.at)))
    requested = {r.at for r in requests}
    earlier = critical = frozenset(r.at for r in critical_requests(counters, e))
    while not over_saturated(critical_subtree(tree, e, critical), requested):
        # A critical request stops pouring, or its deadline would stop the clock.
        counters = replace(counters, pending=tuple(r for r in requests if r.at not in critical))
        event = next_event(counters)
        if event is None:
            return Forecast(None, critical, critical, all_critical=False)
        counters = pour(counters, event)
        earlier, critical = critical, critical | {r.at for r in critical_requests(counters, e)}
    return Forecast(counters.now, critical, earlier, all_critical=critical == requested)


@require(lambda e, g: total_length(g) >= budget(e))
@ensure(lambda e, result: total_length(result[:-1]) < budget(e) <= total_length(result))
def shortest_prefix(e: Edge, g: Sequence[Edge]) -> tuple[Edge, ...]:
    """The repair: as little of G(e) as has total length at least ℓ(e)."""
    count, length, enough = 0, ZERO, budget(e)
    while length < enough:
        length += g[count].length
        count += 1
    return tuple(g[:count])


def _hangs_from(tree: HST, e: Edge, edges: frozenset[Edge]) -> bool:
    reached = {tree.far_end(e), *(x.name for x in edges)}
    return all(tree.parent[x.name] in reached for x in edges)


@ensure(lambda tree, e, result: _hangs_from(tree, e, result.edges))
@ensure(lambda result: result.forecast.earlier <= {x.name for x in (result.edge, *result.edges)})
def time_forwarding(
    tree: HST,
    e: Edge,
    forward: Callable[[Edge], Forecast],
    reading: Reading = "paper",
    choices: Choices = CANONICAL,
) -> Forwarding:
    """Time-Forwarding(e). `forward` is `forecast` on the triggering server's counters."""
    future = forward(e)
    subtree = critical_subtree(tree, e, future.critical)
    g = cut_g(subtree) if over_saturated_by_children(subtree, e) else ()

    if reading != "paper" and g:
        eligible = shortest_prefix(e, depth_first(subtree, g, choices))
        h = subset_h(e, eligible, choices)
        ends = (*future.earlier, *(edge.name for edge in h))
        edges = {edge for end in ends for edge in path_within(tree, e, end)}
    else:
        eligible = g
        h = subset_h(e, g, choices) if g and not future.all_critical else ()
        edges = subtree.children.keys() - {e}

    calls = []
    for edge in h:
        calls.append(time_forwarding(tree, edge, forward, reading, choices))
        edges |= calls[-1].edges
    return Forwarding(e, future, g, eligible, tuple(calls), frozenset(edges))
