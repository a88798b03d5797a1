import pytest
from hypothesis import given

from osd import HST, Edge, Position, rational
from osd.contracts import ContractError
from osd.major import budget, child_edges, in_subtree_x, major_edge, relevant_subtree, subtree_x
from osd_check.strategies import Shape, trees

TREE = HST(
    [
        *(("root", "u", 8), ("root", "twin", 8), ("root", "w", 4), ("root", "x", 1)),
        *(("u", "a", 4), ("u", "b", 1), ("w", "c", 2)),
    ]
)


@pytest.mark.parametrize(
    ("server", "height", "leaf", "major"),
    [
        ("a", 0, "c", Edge("u", True, 8)),
        ("a", 0, "twin", Edge("twin", False, 8)),
        ("a", 0, "b", Edge("a", True, 4)),
        ("c", 0, "a", Edge("u", False, 8)),
        ("u", 3, "b", Edge("u", False, 3)),
        ("u", 3, "a", Edge("a", False, 4)),
        ("u", 3, "c", Edge("u", True, 5)),
        ("u", 4, "c", Edge("w", False, 4)),
    ],
)
def test_the_major_edge_is_the_longest_and_at_a_tie_nearer_the_request(server, height, leaf, major):
    assert major_edge(TREE, Position(server, rational(height)), leaf) == major


def test_a_request_at_the_server_has_no_major_edge():
    with pytest.raises(ContractError):
        major_edge(TREE, Position("a"), "a")


def test_an_upward_edge_has_its_shorter_siblings_behind_it():
    assert [e.name for e in child_edges(TREE, TREE.up["u"])] == ["x", "w"]
    assert subtree_x(TREE, TREE.up["u"]) == {"root", "x", "w", "c"}
    assert subtree_x(TREE, TREE.down["u"]) == {"u", "a", "b"}


def test_which_points_inside_edges_are_in_x():
    e, half = TREE.up["u"], rational("1/2")
    assert {v for v in TREE.length if in_subtree_x(TREE, e, Position(v, half))} == {"x", "w", "c"}
    assert not in_subtree_x(TREE, TREE.down["u"], Position("u", half))


def test_the_budget_of_a_segment_is_rounded_up():
    assert [budget(Edge("u", False, rational(s))) for s in (4, 5, "3/8")] == [4, 8, 0.5]


@given(trees(Shape(max_edges=8)))
def test_the_relevant_subtrees_are_the_x_of_their_edges_and_partition_the_tree(tree):
    for server in (Position(v, length * i / 4) for _, v, length in tree.rows for i in (0, 1)):
        others = [v for v in tree.vertices if Position(v) != server]
        majors = {major_edge(tree, server, v) for v in others}
        assert sorted(v for e in majors for v in subtree_x(tree, e)) == sorted(others)
        assert all(relevant_subtree(tree, server, e) == subtree_x(tree, e) for e in majors)
