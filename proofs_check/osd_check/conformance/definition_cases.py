"""Hypothesis strategies for the arguments of single definitions. Ties are common in them."""

from collections.abc import Iterator
from itertools import count
from typing import TypeAlias

from hypothesis import strategies as st

from osd import HST, Edge, Position, Rational
from osd.critical import CriticalSubtree, critical_subtree, over_saturated_by_children
from osd.tree import total_length

_Shape: TypeAlias = list[tuple[int, "_Shape"]]
"""The children of a vertex: how often each halves the length above, and what is beneath it."""

_HALVINGS = st.sampled_from((1, 1, 1, 2, 2, 3))
_TOPS = st.sampled_from((8, 16, 2)).map(Rational)


def _shapes(depth: int) -> st.SearchStrategy[_Shape]:
    if not depth:
        return st.builds(list)
    return st.lists(st.tuples(_HALVINGS, st.builds(list) | _shapes(depth - 1)), max_size=5)


def _tree(top: Rational, shape: _Shape) -> HST:
    """The edge `e` of length `top`, with `shape` beneath it."""
    numbers = count(1)

    def rows(parent: str, above: Rational, shape: _Shape) -> Iterator[tuple[str, str, Rational]]:
        for halvings, beneath in shape:
            child, length = f"v{next(numbers)}", above / 2**halvings
            yield parent, child, length
            yield from rows(child, length, beneath)

    return HST([("root", "e", top), *rows("e", top, shape)])


@st.composite
def paths(draw: st.DrawFn, segments: bool) -> tuple[HST, Position, str]:
    tree = _tree(draw(_TOPS), draw(_shapes(3)))
    leaf = draw(st.sampled_from(tree.leaves))
    vertex = draw(st.sampled_from([v for v in tree.vertices if v != leaf]))
    if segments and draw(st.booleans()):
        vertex = draw(st.sampled_from(tree.vertices[1:]))
        return tree, Position(vertex, tree.length[vertex] * draw(st.integers(1, 7)) / 8), leaf
    return tree, Position(vertex), leaf


@st.composite
def subtrees(draw: st.DrawFn, *, over_saturated: bool = False) -> tuple[CriticalSubtree]:
    top, shape = draw(_TOPS), draw(_shapes(3))
    while True:
        tree = _tree(top, shape)
        subtree = critical_subtree(tree, tree.down["e"], tree.leaves)
        if not over_saturated or over_saturated_by_children(subtree, subtree.root):
            return (subtree,)
        shape = [*shape, (1, [])]


@st.composite
def edges_of_subtrees(draw: st.DrawFn) -> tuple[CriticalSubtree, Edge]:
    (subtree,) = draw(subtrees())
    return subtree, subtree.root if draw(st.booleans()) else draw(
        st.sampled_from([*subtree.children])
    )


@st.composite
def sets_g(draw: st.DrawFn) -> tuple[Edge, tuple[Edge, ...]]:
    e, spare = Edge("e", False, draw(_TOPS)), draw(st.integers(0, 6))
    g: list[Edge] = []
    while total_length(g[spare:]) < e.length:
        g.append(Edge(f"v{len(g) + 1}", False, e.length / 2 ** draw(st.integers(1, 4))))
    return e, tuple(g)
