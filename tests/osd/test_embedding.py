import subprocess
import sys
from collections import Counter
from itertools import combinations, permutations
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from osd import MatrixMetric, PointMetric, Rational, embedding
from osd.contracts import ContractError
from osd.embedding import (
    Link,
    depth_bound,
    distortion_bound,
    draw,
    embed,
    frt_tree,
    powers_of_two,
    reduce_depth,
)
from osd.exact import is_power_of_two, power_of_two_below
from osd.tree import Position, Tree


def line(*places):
    return PointMetric({f"p{i}": [x] for i, x in enumerate(places)}, "manhattan")


@st.composite
def metrics(draw):
    n = draw(st.integers(1, 9))
    numbers = st.builds(
        lambda x, power: x * Rational(3) ** power, st.integers(0, 6), st.integers(-40, 40)
    ) | st.integers(0, 6)
    names = [f"p{i}" for i in range(n)]
    if norm := draw(st.sampled_from(["euclidean", "manhattan", None])):
        return PointMetric({name: [draw(numbers), draw(numbers)] for name in names}, norm)
    upper = {pair: draw(numbers) for pair in combinations(range(n), 2)}
    rows = [[upper.get((min(i, j), max(i, j)), 0) for j in range(n)] for i in range(n)]
    return MatrixMetric(names, rows)


@given(metrics(), st.integers(0, 99))
def test_the_tree_is_a_shallow_hst_in_which_no_distance_shrinks(metric, seed):
    result = embed(metric, seed)
    tree = result.tree
    assert result == embed(metric, seed)
    assert result.leaf_of == {name: metric.site(name) for name in metric.names}
    assert 2**tree.depth <= max(2, len(tree.leaves))
    assert all(is_power_of_two(length) for length in tree.length.values())
    for a, b in combinations(metric.names, 2):
        assert result.between(a, b) >= metric.between(a, b)
        assert bool(result.between(a, b)) == bool(metric.between(a, b))


def test_the_three_steps_on_four_points():
    metric = line(0, 1, 4, 16)
    a, b, c, d = sites = metric.names
    deep = frt_tree(metric, sites, sites, Rational(3, 2))
    assert deep == [
        (sites, (a, b, c), 24),
        (sites, (d,), 24),
        ((a, b, c), (a, b), 6),
        ((a, b, c), (c,), 6),
        ((a, b), (a,), Rational(3, 2)),
        ((a, b), (b,), Rational(3, 2)),
    ]
    flat = reduce_depth(deep)
    assert flat == [(sites, child, length) for _, child, length in deep if len(child) == 1]
    assert [link.length for link in powers_of_two(metric, flat)] == [16, 4, 1, 1]


@pytest.mark.parametrize("metric", [line(0, 1), line(0, 3, 4), line(0, 2, 3)])
def test_the_exact_expectations_are_within_the_derived_bounds(metric):
    sites, random = metric.names, Random(0)
    steps = max(draw(metric, sites, random)[1].denominator for _ in range(30))
    betas = [1 + Rational(i, steps) for i in range(steps)]
    outcomes = [(order, beta) for order in permutations(sites) for beta in betas]
    # Once rounded down, many outcomes are one tree.
    trees = Counter(
        tuple(
            Link(parent, child, power_of_two_below(length))
            for parent, child, length in frt_tree(metric, sites, order, beta)
        )
        for order, beta in outcomes
    )
    for a, b in combinations(sites, 2):
        level = distance = 0
        for links, times in trees.items():
            level += times * max(x for _, child, x in links if (a in child) != (b in child)) / 2
            final = powers_of_two(metric, reduce_depth(links))
            tree = Tree((" ".join(parent), " ".join(child), x) for parent, child, x in final)
            distance += times * tree.distance(Position(a), Position(b))
        bound = distortion_bound(len(sites)) * metric.between(a, b) * len(outcomes)
        assert 32 * level <= bound
        assert distance <= bound


def test_the_grid_of_beta_grows_with_the_aspect_ratio():
    metric = line(0, 1, 2**200)
    betas = [draw(metric, metric.names, Random(seed))[1] for seed in range(20)]
    assert max(beta.denominator for beta in betas) >= 32 * 2**200


def test_the_bounds():
    assert [depth_bound(n) for n in (1, 2, 3, 4, 7, 8, 1000)] == [1, 1, 1, 2, 2, 3, 9]
    assert distortion_bound(4) == 33 * Rational(25, 12)


def test_seeds_give_different_trees():
    assert len({embed(line(0, 1, 3, 7, 8), seed).tree for seed in range(10)}) > 3


def test_inner_names_avoid_the_points():
    metric = PointMetric({f"node{i}": [i // 2] for i in range(8)})
    tree, _ = embed(metric, 0)
    assert set(tree.vertices) & set(metric.names) == {"node0", "node2", "node4", "node6"}


def test_a_tree_deeper_than_the_recursion_limit_comes_out_shallow():
    program = """
import sys
from osd import PointMetric, Rational
from osd.embedding import embed, frt_tree
metric = PointMetric({str(i): [2 ** (40 * i)] for i in range(80)}, "manhattan")
sys.setrecursionlimit(60)
print(len(frt_tree(metric, metric.names, metric.names, Rational(1))), embed(metric, 0).tree.depth)
"""
    output = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert output.split() == [str(2 * 79), "1"]


@pytest.mark.parametrize(
    ("step", "broken"),
    [
        ("reduce_depth", lambda links: links),
        ("powers_of_two", lambda _, links: [Link(p, c, x * 4 / 3) for p, c, x in links]),
        (
            "powers_of_two",
            lambda _, links: [Link(p, c, power_of_two_below(x) / 64) for p, c, x in links],
        ),
    ],
)
def test_the_contracts_reject_a_broken_step(monkeypatch, step, broken):
    monkeypatch.setattr(embedding, step, broken)
    with pytest.raises(ContractError):
        embed(line(*(16**i for i in range(6))), 0)
