"""The tree of a trace on a general metric."""

from collections.abc import Mapping
from itertools import combinations

from osd import HST, InputError, Trace
from osd.embedding import Embedding, embed
from osd.errors import quoted
from osd.space import Space
from osd_check.conformance.verification.tolerance import Tolerance


def is_drawn(embedding: Embedding, metric: Space, seed: int) -> bool:
    """Is this the tree that the reference draws for `seed`, whatever its vertices are called?"""
    return _outline(*embedding) == _outline(*embed(metric, seed))


def _outline(tree: HST, leaf_of: Mapping[str, str]) -> object:
    edges = [(tree.level[v], tree.length.get(v)) for v in tree.vertices]
    return edges, {point: tree.rank[leaf] for point, leaf in leaf_of.items()}


def require_no_other_tree(tree: HST, trace: Trace) -> None:
    """A trace of an instance on `tree` need not repeat it, but must not state another."""
    if trace.tree is not None and {*trace.tree} not in ({*tree.rows}, {*tree.given_rows}):
        raise InputError("tree", "the instance is on a tree, and this is another")
    if any(point != leaf or leaf not in tree for point, leaf in (trace.leaves or {}).items()):
        raise InputError("leaves", "the instance is on a tree, where each leaf is itself")


def stated_embedding(metric: Space, trace: Trace, tolerance: Tolerance) -> Embedding:
    """The embedding that `trace` states. An error says why it is not a legal one."""
    if trace.tree is None:
        raise InputError("", "the trace of a metric instance needs the field `tree`")
    tree = HST(trace.tree)
    if tree.given:
        raise InputError("tree", "a length is not a power of two")
    leaf_of = trace.leaves or {name: metric.site(name) for name in metric.names}
    if unknown := [name for name in leaf_of if name not in metric]:
        raise InputError("leaves", f"there is no point {quoted(unknown[0])}")
    for name in metric.names:
        leaf = leaf_of.get(name)
        if leaf is None or leaf not in tree or not tree.is_leaf(leaf):
            raise InputError("leaves", f"the point {quoted(name)} is at no leaf of the tree")
        if leaf != leaf_of.get(metric.site(name)):
            raise InputError(
                "leaves", f"{quoted(name)} must share the leaf of a point at distance 0"
            )
    for a, b in combinations(metric.names, 2):
        real = metric.between(a, b)
        on_tree = tree.between(leaf_of[a], leaf_of[b])
        if on_tree < real and not (on_tree and tolerance.close(on_tree, real)):
            raise InputError(
                "tree", f"{quoted(a)} and {quoted(b)} are {real} apart, but {on_tree} on the tree"
            )
    return Embedding(tree, leaf_of)
