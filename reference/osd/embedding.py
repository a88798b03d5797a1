"""Theorem 3: a random embedding of a metric in an HST of logarithmic depth.

The three steps are `frt_tree`, `reduce_depth` and `powers_of_two`. The trees between them may be
as deep as there are points, so nothing here recurses. docs/audit/embedding.md has the two bounds.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, count, pairwise
from math import comb
from random import Random
from typing import NamedTuple, TypeAlias, TypeVar

from osd.contracts import ensure, require, slow_ensure
from osd.exact import (
    ONE,
    ZERO,
    Rational,
    is_power_of_two,
    power_of_two_above,
    power_of_two_below,
    total,
)
from osd.instance import Instance
from osd.progress import tracked
from osd.request import Request
from osd.space import Space
from osd.tree import HST

T = TypeVar("T")

Cluster: TypeAlias = tuple[str, ...]
"""A vertex of a tree, as the points beneath it."""


class Link(NamedTuple):
    """An edge between clusters. A tree is a list of them, in which parents come first."""

    parent: Cluster
    child: Cluster
    length: Rational


class Embedding(NamedTuple):
    """A leaf has the name of its point. Points at distance 0 share the first one's leaf."""

    tree: HST
    leaf_of: Mapping[str, str]

    def between(self, a: str, b: str) -> Rational:
        """The distance in the tree between two points of the metric."""
        return self.tree.between(self.leaf_of[a], self.leaf_of[b])

    def on_tree(self, instance: Instance) -> Instance:
        """`instance` with its servers and requests at the leaves of their points."""
        requests = [Request(r.id, self.leaf_of[r.at], r.time, r.penalty) for r in instance.requests]
        return Instance(self.tree, [self.leaf_of[start] for start in instance.servers], requests)


def depth_bound(n: int) -> int:
    """No tree for `n` points is deeper than ⌊log₂ n⌋, but a single point hangs from one edge."""
    return max(1, n.bit_length() - 1)


def distortion_bound(n: int) -> Rational:
    """33 (1 + 1/2 + ... + 1/n) bounds the expected stretch of each pair of `n` points."""
    return 33 * total(Rational(1, j) for j in range(1, n + 1))


@ensure(lambda result: result.tree.given is None, "an HST whose lengths are powers of two")
@ensure(lambda result: result.tree.depth <= depth_bound(len(result.tree.leaves)))
@ensure(lambda result: set(result.leaf_of.values()) == set(result.tree.leaves))
@ensure(lambda metric, result: _none_shrinks(metric, result, pairwise(metric.names)))
@slow_ensure(lambda metric, result: _none_shrinks(metric, result, combinations(metric.names, 2)))
def embed(metric: Space, seed: int) -> Embedding:
    """The tree for this seed. No distance shrinks in it."""
    leaf_of = {name: metric.site(name) for name in metric.names}
    sites = tuple(dict.fromkeys(leaf_of.values()))
    inner_names = (name for i in count() if (name := f"node{i}") not in metric)
    if len(sites) == 1:
        return Embedding(HST([(next(inner_names), sites[0], ONE)]), leaf_of)

    order, beta = draw(metric, sites, Random(seed))
    links = powers_of_two(metric, reduce_depth(frt_tree(metric, sites, order, beta)))
    names = {sites: next(inner_names)}
    for _, child, _ in links:
        names[child] = child[0] if len(child) == 1 else next(inner_names)
    return Embedding(HST((names[p], names[c], length) for p, c, length in links), leaf_of)


def draw(metric: Space, sites: Cluster, random: Random) -> tuple[list[str], Rational]:
    """A uniform order of the sites, and a uniform β from a grid in [1, 2).

    The grid is so fine that a step of it moves no radius by more than 1/32 of any distance. With
    a grid of fixed size, the expected stretch would grow with the aspect ratio.
    """
    closest = min(metric.between(a, b) for a, b in _counted(combinations(sites, 2), sites))
    above_diameter = 2 * max(metric.between(sites[0], b) for b in sites)
    steps = int(power_of_two_above(32 * above_diameter / closest))
    return random.sample(sites, len(sites)), 1 + Rational(random.randrange(steps), steps)


@require(lambda sites, order, beta: sorted(order) == sorted(sites) and 1 <= beta < 2)
@ensure(lambda result: _is_hst(result))
@slow_ensure(lambda metric, result: _shrinkage(metric, result) <= 1)
def frt_tree(metric: Space, sites: Cluster, order: Sequence[str], beta: Rational) -> list[Link]:
    """Fakcharoenphol, Rao and Talwar's tree, without the levels at which a cluster stays whole.

    At each radius r = β·2^i, from the top down, a point joins the first centre in `order` that is
    within r. A cluster that this splits has diameter at most 4r, so its parts get edges of 2r.
    """
    links = []
    centre = dict.fromkeys(sites, 0)  # as a place in `order`, which can only rise as r falls
    clusters = [sites]
    while clusters:
        cluster = clusters.pop()
        farthest = max(metric.between(v, order[centre[v]]) for v in cluster)
        radius = beta * power_of_two_above(farthest / beta) / 2  # the next that moves a point
        members = defaultdict(list)
        for v in tracked(cluster, "embedding", "points"):
            while metric.between(v, order[centre[v]]) > radius:
                centre[v] += 1
            members[centre[v]].append(v)
        parts = [tuple(part) for part in members.values()]
        if len(parts) > 1:
            links += [Link(cluster, part, 2 * radius) for part in parts]
        clusters += [part for part in parts if len(part) > 1]
    return links


@ensure(lambda result: _is_hst(result))
@ensure(lambda result: all(2 * len(child) <= len(parent) for parent, child, _ in result))
@slow_ensure(lambda links, result: _shrinks_at_most_fourfold(links, result))
def reduce_depth(links: Sequence[Link]) -> list[Link]:
    """Bansal, Buchbinder, Madry and Naor: contract each edge to over half its parent's leaves.

    Each edge that is left halves the number of leaves, so the depth is at most log₂ n.
    """
    kept = []
    merged_into: dict[Cluster, Cluster] = {}
    for parent, child, length in links:
        top = merged_into.get(parent, parent)
        if 2 * len(child) > len(parent):
            merged_into[child] = top
        else:
            kept.append(Link(top, child, length))
    return kept


@ensure(lambda result: _is_hst(result) and all(is_power_of_two(x) for _, _, x in result))
@slow_ensure(lambda metric, result: Rational(1, 2) < _shrinkage(metric, result) <= 1)
def powers_of_two(metric: Space, links: Sequence[Link]) -> list[Link]:
    """Round lengths down, and scale by the least power of two under which no distance shrinks."""
    rounded = [Link(parent, child, power_of_two_below(x)) for parent, child, x in links]
    scale = power_of_two_above(_shrinkage(metric, rounded))
    return [Link(parent, child, scale * x) for parent, child, x in rounded]


def _leaf_distances(links: Sequence[Link]) -> Iterator[tuple[str, str, Rational]]:
    """Each pair of leaves, once, with its distance in the tree."""
    beneath: dict[Cluster, list[tuple[str, Rational]]] = defaultdict(list)
    for parent, child, length in reversed(links):
        leaves = beneath.pop(child, [(child[0], ZERO)])
        lifted = [(a, height + length) for a, height in leaves]
        others = beneath[parent]
        yield from ((a, b, x + y) for a, x in lifted for b, y in others)
        others += lifted


def _shrinkage(metric: Space, links: Sequence[Link]) -> Rational:
    """The largest ratio of a distance in the metric to that in the tree."""
    return max(
        metric.between(a, b) / x for a, b, x in _counted(_leaf_distances(links), links[0].parent)
    )


def _counted(pairs: Iterable[T], sites: Cluster) -> Iterable[T]:
    return tracked(pairs, "embedding", "pairs", comb(len(sites), 2))


def _is_hst(links: Sequence[Link]) -> bool:
    above = {child: length for _, child, length in links}
    return all(2 * length <= above[parent] for parent, _, length in links if parent in above)


def _shrinks_at_most_fourfold(before: Sequence[Link], after: Sequence[Link]) -> bool:
    was = {frozenset((a, b)): x for a, b, x in _leaf_distances(before)}
    return all(x <= was[frozenset((a, b))] <= 4 * x for a, b, x in _leaf_distances(after))


def _none_shrinks(metric: Space, embedding: Embedding, pairs: Iterable[tuple[str, str]]) -> bool:
    return all(embedding.between(a, b) >= metric.between(a, b) for a, b in pairs)
