"""Major edges and the subtrees behind them (sections 2.1 and 2.2)."""

from osd.contracts import ensure, require, slow_ensure
from osd.exact import Rational, power_of_two_above
from osd.tree import HST, Edge, Position


def path_to_server(tree: HST, server: Position, vertex: str) -> list[Edge]:
    """p_r: the edges between `vertex` and the server, starting with the one at `vertex`."""
    return tree.route(server, Position(vertex))[::-1]


def _beats_all_nearer(e: Edge, path: list[Edge]) -> bool:
    i = path.index(e)
    return all(x.length < e.length for x in path[:i]) and all(x.length <= e.length for x in path)


@require(lambda server, vertex: server != Position(vertex))
@ensure(
    lambda tree, server, vertex, result: _beats_all_nearer(
        result, path_to_server(tree, server, vertex)
    )
)
def major_edge(tree: HST, server: Position, vertex: str) -> Edge:
    """The longest edge between `vertex` and the server; of two, the one nearer to `vertex`."""
    return max(path_to_server(tree, server, vertex), key=lambda e: e.length)


@slow_ensure(
    lambda tree, e, result: all(v == tree.far_end(e) or tree.parent[v] in result for v in result)
)
def relevant_subtree(tree: HST, server: Position, e: Edge) -> frozenset[str]:
    """The vertices of R_e: those for which `e` is the major edge."""
    return frozenset(
        v for v in tree.vertices if Position(v) != server and major_edge(tree, server, v) == e
    )


@ensure(lambda e, result: all(2 * c.length <= budget(e) for c in result))
def child_edges(tree: HST, e: Edge) -> list[Edge]:
    """child(e), the first layer of X_e: the shorter edges that hang from the far end of `e`.

    For a downward edge these are all its children, for an upward one its shorter siblings.
    """
    return [tree.down[v] for v in tree.children[tree.far_end(e)] if tree.length[v] < e.length]


@slow_ensure(
    lambda tree, e, result: (
        result == {v for v in tree.vertices if in_subtree_x(tree, e, Position(v))}
    )
)
@slow_ensure(lambda tree, e, result: result == relevant_subtree(tree, tree.short_of(e), e))
def subtree_x(tree: HST, e: Edge) -> frozenset[str]:
    """The vertices of X_e: T_e for a server outside T_e, and R_e for one inside.

    A segment, too, has only its relevant subtree behind it.
    """
    beneath = (v for child in child_edges(tree, e) for v in tree.subtree(child.name))
    return frozenset((tree.far_end(e), *beneath))


def in_subtree_x(tree: HST, e: Edge, point: Position) -> bool:
    """Is `point`, which may be inside an edge, in X_e?"""
    top, v = tree.far_end(e), point.vertex
    if v == top or not tree.in_subtree(v, top):
        return v == top and not point.height
    while tree.parent[v] != top:
        v = tree.parent[v]
    return tree.length[v] < e.length


def budget(e: Edge) -> Rational:
    """What Time-Forwarding(e) may spend: ℓ(e), rounded up to a power of two for a segment."""
    return power_of_two_above(e.length)
