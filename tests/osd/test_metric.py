import pickle
from fractions import Fraction
from itertools import combinations, permutations, product

import networkx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from osd import InputError, MatrixMetric, PointMetric, limits, rational
from osd.metric import Metric

coordinates = st.builds(
    lambda x, exponent: x * Fraction(10) ** exponent,
    st.fractions(-9, 9, max_denominator=7),
    st.sampled_from([-40, -3, 0, 0, 30]),
)


@given(st.lists(st.tuples(coordinates, coordinates), min_size=2, max_size=4))
def test_euclidean_distances_are_rounded_up_by_at_most_a_millionth_and_stay_a_metric(points):
    metric = PointMetric({str(i): point for i, point in enumerate(points)})
    for a, b in combinations(metric.names, 2):
        square = sum((x - y) ** 2 for x, y in zip(metric.points[a], metric.points[b], strict=True))
        assert square <= metric.between(a, b) ** 2 <= square * rational("1.000001") ** 2
    for a, b, c in permutations(metric.names, 3):
        assert metric.between(a, c) <= metric.between(a, b) + metric.between(b, c)


@pytest.mark.parametrize(
    ("point", "distance", "precision"),
    [
        ([3, 4], "5", "1e-6"),
        ([1, 1], "1.414214", "1e-6"),
        (["0.1", "0.1"], "0.1414214", "1e-7"),
        (["0.09", "0.12"], "0.15", "1e-8"),
        (["1e-30", "1e-30"], "1.414214e-30", "1e-36"),
    ],
)
def test_the_precision_is_stated(point, distance, precision):
    metric = PointMetric({"a": [0, 0], "b": point})
    assert metric.between("a", "b") == rational(distance)
    assert metric.precision == rational(precision)
    assert metric.notices == (f"Euclidean distances are rounded up to multiples of {precision}",)


def test_manhattan_distances_are_exact():
    metric = PointMetric({"a": ["1/3", 0, 1], "b": [0, "-1/7", 1]}, "manhattan")
    assert (metric.between("a", "b"), metric.notices) == (rational("10/21"), ())


@given(
    st.lists(st.fractions(0, 9, max_denominator=4), min_size=10, max_size=10),
    st.sampled_from([1, 2**56, 2**59, 2**70, Fraction(1, 3**50)]),
)
def test_a_matrix_becomes_its_shortest_paths(lengths, scale):
    graph = networkx.Graph()
    for (a, b), length in zip(combinations("abcde", 2), lengths, strict=True):
        graph.add_edge(a, b, weight=length * scale)
    rows = [[0 if a == b else graph[a][b]["weight"] for b in "abcde"] for a in "abcde"]
    metric = MatrixMetric(list("abcde"), rows)
    shortest = dict(networkx.all_pairs_dijkstra_path_length(graph))
    assert all(metric.between(a, b) == shortest[a][b] for a, b in product("abcde", repeat=2))
    assert bool(metric.notices) == ([list(row) for row in metric.distances] != rows)


def test_a_site_is_the_first_point_at_distance_zero():
    points = PointMetric({"a": [1], "b": [2], "c": ["4/2"]})
    chain = MatrixMetric(["a", "b", "c"], [[0, 0, 5], [0, 0, 0], [5, 0, 0]])
    assert [points.site(name) for name in "abc"] == ["a", "b", "b"]
    assert [chain.site(name) for name in "abc"] == ["a", "a", "a"]


def test_metrics_are_values():
    metrics = [
        PointMetric({"a": [0], "b": ["1/2"]}),
        PointMetric({"b": ["1/2"], "a": [0]}),
        PointMetric({"a": [0], "b": ["1/2"]}, "manhattan"),
        MatrixMetric(["a", "b"], [[0, "1/2"], ["1/2", 0]]),
        MatrixMetric(["a", "b"], [[0, 1], [1, 0]]),
    ]
    assert len(set(metrics)) == len(metrics)
    for metric in metrics:
        assert eval(repr(metric)) == metric == pickle.loads(pickle.dumps(metric))
    with pytest.raises(TypeError, match="abstract"):
        Metric(["a"], "", 1)


@pytest.mark.parametrize(
    ("kind", "arguments", "message"),
    [
        (PointMetric, [{}], "metric.points: needs 1 to 20,000 points, not 0"),
        (PointMetric, [{"": [0]}], "a string that is not empty"),
        (PointMetric, [{1: [0]}], "a string that is not empty"),
        (PointMetric, [{"a": []}], "metric.points['a']: needs a list of coordinates"),
        (PointMetric, [{"a": "12"}], "needs a list of coordinates"),
        (PointMetric, [{"a": 12}], "needs a list of coordinates"),
        (PointMetric, [{"a": [0], "b": [0, 1]}], "['b']: has 2 coordinates, but 'a' has 1"),
        (PointMetric, [{"a": [0.5]}], "the float 0.5 is not exact"),
        (PointMetric, [{"a": [0]}, "max"], "metric.norm: must be euclidean or manhattan"),
        (PointMetric, [{str(i): [i] for i in range(limits.POINTS + 1)}], "not 20,001"),
        (MatrixMetric, [["a", "a"], [[0, 0], [0, 0]]], "the name 'a' is repeated"),
        (MatrixMetric, [["a", "b"], [[0, 1]]], "has 1 rows for 2 names"),
        (MatrixMetric, [["a", "b"], [[0, 1], [1]]], "distances[1]: the row of 'b' has 1 distances"),
        (MatrixMetric, [["a", "b"], [[0, 1], [2, 0]]], "from 'b' to 'a' is 2, but back is 1"),
        (MatrixMetric, [["a"], [[3]]], "from 'a' to itself must be 0, not 3"),
        (MatrixMetric, [["a", "b"], [[0, -1], [-1, 0]]], "distances[0][1]: must not be negative"),
        (MatrixMetric, [[str(i) for i in range(limits.MATRIX_POINTS + 1)], []], "not 2,001"),
    ],
)
def test_a_bad_metric_is_refused(kind, arguments, message):
    with pytest.raises(InputError) as refusal:
        kind(*arguments)
    assert message in str(refusal.value)
