"""The counters of the `memoryless` reading: a function of what the pending requests have poured."""

from collections import defaultdict
from collections.abc import Sequence

from osd.contracts import ensure, slow_ensure
from osd.exact import ZERO, Rational, total
from osd.major import child_edges, major_edge, path_to_server
from osd.request import Moment, Request
from osd.tree import HST, Edge, Position
from osd.waiting import Counters, weight, within_bounds


def inflow(tree: HST, now: Moment, pending: Sequence[Request], e: Edge) -> Rational:
    """in(e): what the requests at its leaf have poured, and what flows out of child(e)."""
    top = tree.far_end(e)
    beneath = [r for r in pending if tree.in_subtree(r.at, top)]
    if tree.is_leaf(top) or not beneath:
        return total(r.poured(now) for r in beneath)
    return total(outflow(tree, now, beneath, child) for child in child_edges(tree, e))


def outflow(tree: HST, now: Moment, pending: Sequence[Request], e: Edge) -> Rational:
    """out(e) = in(e) − w(e), where w(e) = min(ℓ(e), in(e)). Past a major edge it is lost."""
    return max(ZERO, inflow(tree, now, pending, e) - e.length)


def _weights_are_the_flows(state: Counters) -> bool:
    tree, pending = state.tree, state.pending
    edges = {e for r in pending for e in path_to_server(tree, state.server, r.at)}
    return state.shares.keys() <= edges and all(
        weight(state, e) == min(e.length, inflow(tree, state.now, pending, e)) for e in edges
    )


@ensure(lambda result: within_bounds(result))
@slow_ensure(lambda result: _weights_are_the_flows(result))
def counters(tree: HST, server: Position, now: Moment, pending: Sequence[Request]) -> Counters:
    """Into empty counters, each request in turn pours all that it has poured since it arrived.

    The order changes the shares, on which nothing depends, and no weight.
    """
    shares: dict[Edge, dict[str, Rational]] = defaultdict(dict)
    weights: dict[Edge, Rational] = defaultdict(lambda: ZERO)
    for request in pending:
        path, left = path_to_server(tree, server, request.at), request.poured(now)
        for e in path[: path.index(major_edge(tree, server, request.at)) + 1]:
            if share := min(left, e.length - weights[e]):
                shares[e][request.id] = share
                weights[e] += share
                left -= share
    return Counters(tree, server, now, tuple(pending), dict(shares))
