"""Trees and metrics answer the same questions."""

import pytest

from osd import HST, Instance, MatrixMetric, Penalty, PointMetric, Position, Request, rational, run
from osd.embedding import embed

TREE = HST([("root", "a", 1), ("root", "b", 3)])
POINTS = PointMetric({"a": [0], "b": [3], "twin": [3]})
MATRIX = MatrixMetric(["a", "b", "twin"], [[0, 3, 3], [3, 0, 0], [3, 0, 0]])


def test_a_tree_has_points_inside_edges_and_requests_only_at_leaves():
    inside = Position("b", rational(1))
    assert TREE.hst is TREE
    assert (TREE.names, TREE.request_places) == (("root", "a", "b"), ("a", "b"))
    assert [v for v in (*TREE.names, "c") if TREE.misplaced(v)] == ["root", "c"]
    assert (TREE.site("b"), TREE.between("a", "b"), TREE.has_point(inside)) == ("b", 3, True)
    assert TREE.given_distance(Position("a"), inside) == rational("5/2")


@pytest.mark.parametrize("metric", [POINTS, MATRIX])
def test_a_metric_has_only_its_points_and_requests_at_each(metric):
    assert metric.hst is metric.given is None
    assert metric.names == metric.request_places == ("a", "b", "twin")
    assert [v for v in (*metric.names, "c") if metric.misplaced(v)] == ["c"]
    assert metric.has_point(Position("b")) and not metric.has_point(Position("b", rational(1)))
    assert (metric.site("twin"), metric.given_distance(Position("a"), Position("b"))) == ("b", 3)


def test_a_run_keeps_the_embedding_of_its_seed():
    instance = Instance(POINTS, ["a"], [Request("r", "twin", 0, Penalty(rate=1))])
    result, embedding = run(instance, seed=5), embed(POINTS, 5)
    assert result.embedded.embedding == embedding
    assert result.on_tree.instance == embedding.on_tree(instance)
