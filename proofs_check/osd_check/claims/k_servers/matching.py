"""The potential of section 4.2, Φ = κ (k ‖M_min‖ + Σ ‖s_i s_j‖), in units of κ.

On a tree both terms are sums over its points. If a of the algorithm's servers and b of OPT's are
beneath a point, then |a − b| pairs of a cheapest matching pass it, and a (k − a) pairs s_i s_j.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, starmap
from math import lcm

from osd import HST, Position, Rational
from osd.contracts import slow_ensure
from osd.exact import ZERO, total

Servers = Sequence[Position]


def _pieces(tree: HST, ours: Servers, theirs: Servers) -> Iterator[tuple[Rational, int, int]]:
    """The edges above the servers, cut at the servers: each piece's length, a and b."""
    root, parent = tree.root, tree.parent
    entering: dict[str, list[tuple[Rational, bool]]] = defaultdict(list)
    for servers, is_ours in ((ours, True), (theirs, False)):
        for v, height in servers:
            while v != root:
                entering[v].append((height, is_ours))
                v, height = parent[v], ZERO
    for v, marks in entering.items():
        bottom, a, b = ZERO, 0, 0
        for height, is_ours in sorted(marks):
            if height:
                yield height - bottom, a, b
            bottom, a, b = height, a + is_ours, b + (not is_ours)
        yield tree.length[v] - bottom, a, b


def _by_assignment(tree: HST, ours: Servers, theirs: Servers) -> Rational:
    """‖M_min‖ by a general matching algorithm, which is exact on integers."""
    from networkx import Graph, min_weight_matching

    k = len(ours)
    cost = {(i, k + j): tree.distance(ours[i], theirs[j]) for i in range(k) for j in range(k)}
    scale = lcm(*(x.denominator for x in cost.values()))
    graph = Graph((*pair, {"weight": int(x * scale)}) for pair, x in cost.items())
    return total(cost[min(pair), max(pair)] for pair in min_weight_matching(graph))


@slow_ensure(lambda tree, ours, theirs, result: result == _by_assignment(tree, ours, theirs))
def matching_cost(tree: HST, ours: Servers, theirs: Servers) -> Rational:
    """‖M_min‖: the least total distance of a matching of `ours` to `theirs`."""
    return total([length * abs(a - b) for length, a, b in _pieces(tree, ours, theirs)])


@slow_ensure(
    lambda tree, ours, theirs, result: (
        result
        == len(ours) * matching_cost(tree, ours, theirs)
        + total(starmap(tree.distance, combinations(ours, 2)))
    )
)
def potential(tree: HST, ours: Servers, theirs: Servers) -> Rational:
    """Φ / κ."""
    k, pieces = len(ours), _pieces(tree, ours, theirs)
    return total([length * (k * abs(a - b) + a * (k - a)) for length, a, b in pieces])
