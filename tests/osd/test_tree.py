from itertools import product

import networkx
import pytest
from hypothesis import given

from osd import HST, Edge, InputError, Instance, Penalty, Position, Request, limits, rational, run
from osd_check.strategies import Shape, trees

TREE = HST([("root", "u", 8), ("root", "w", 4), ("u", "a", 4), ("u", "b", "1/2"), ("u", "c", 4)])


def test_canonical_order_is_by_length_and_then_by_row():
    assert TREE.vertices == ("root", "w", "u", "b", "a", "c")
    assert TREE.leaves == ("w", "b", "a", "c")
    assert TREE.subtree("u") == ("u", "b", "a", "c")
    assert TREE.depth == 2


def test_a_route_between_points_inside_edges():
    route = TREE.route(Position("a", rational(1)), Position("w", rational(3)))
    assert route == [Edge("a", True, 3), Edge("u", True, 8), Edge("w", False, 1)]


@given(trees(Shape(max_edges=6)))
def test_distances_are_those_of_the_graph_with_its_edges_subdivided(tree):
    graph = networkx.Graph()
    for parent, child, length in tree.rows:
        points = [Position(child, length * i / 3) for i in range(3)] + [Position(parent)]
        networkx.add_path(graph, points, weight=length / 3)
    shortest = dict(networkx.all_pairs_dijkstra_path_length(graph))
    for a, b in product(graph, repeat=2):
        assert tree.distance(a, b) == shortest[a][b]


def test_other_lengths_are_rounded_down_with_a_notice():
    tree = HST([("root", "u", 7), ("u", "a", "3/4"), ("u", "b", 2)])
    assert tree.length == {"u": 4, "a": rational("1/2"), "b": 2}
    assert tree.given.length == {"u": 7, "a": rational("3/4"), "b": 2}
    assert "2 of 3" in tree.notices[0]
    assert (TREE.given, TREE.notices) == (None, ())


def test_trees_that_were_given_other_lengths_differ():
    assert HST([("r", "a", 3)]) == HST([("r", "a", "3")]) != HST([("r", "a", 2)])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([], "tree: needs at least one edge"),
        ([("r", "a", 4), ("a", "b", 3)], r"tree\[1\]: not an HST"),
        ([("r", "a", 0)], r"tree\[0\]: .*positive"),
        ([("r", "a", 0.5)], r"tree\[0\]: .*not exact"),
        ([("r", "", 1)], r"tree\[0\]: a vertex is named"),
        ([("r", "a", 1), ("r", "a", 1)], r"tree\[1\]: 'a' already has a parent"),
        ([("a", "a", 1)], "cycle"),
        ([("r", "x", 1), ("a", "b", 1), ("b", "a", 1)], "cycle"),
        ([("r", "a", 1), ("s", "b", 1)], "'r' and 's' are both roots"),
    ],
)
def test_a_bad_tree_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        HST(rows)


def caterpillar(depth):
    return [(f"v{i}", f"{kind}{i + 1}", 2 ** (depth - i)) for i in range(depth) for kind in "vx"]


def test_a_tree_past_the_depth_limit_is_refused():
    with pytest.raises(InputError, match=f"depth limit, {limits.TREE_DEPTH}"):
        HST(caterpillar(limits.TREE_DEPTH + 1))


def test_a_tree_at_the_depth_limit_runs():
    depth = limits.TREE_DEPTH
    request = Request("r", f"v{depth}", 0, Penalty(deadline=1))
    result = run(Instance(HST(caterpillar(depth)), ["v0"], [request]))
    assert result.served_at == {"r": 1}
