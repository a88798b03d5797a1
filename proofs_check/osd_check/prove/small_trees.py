"""Every small HST, once for each shape."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count
from typing import NamedTuple

from osd import HST

LONGEST = 8
LENGTHS = "of lengths 1, 2, 4 and 8"


class Branch(NamedTuple):
    """An edge with all beneath it."""

    edges: int
    length: int
    children: tuple["Branch", ...]


def small_trees(edges: int, longest: int = LONGEST) -> Iterator[HST]:
    """Those with 1 to `edges` edges, of lengths 1, 2, 4, ... up to `longest`."""
    for size in range(1, edges + 1):
        yield from map(_tree, _forests(size, longest))


def small_subtrees(edges: int) -> Iterator[HST]:
    """Those in which the root has one edge, `v1`."""
    for size in range(1, edges + 1):
        yield from (_tree([branch]) for branch in _branches(size, LONGEST))


def describe(tree: HST) -> str:
    """Such as `root(v1:2(v2:1 v3:1))`, with each edge's length."""

    def beneath(v: str) -> str:
        parts = [f"{c}:{tree.length[c]}{beneath(c)}" for c in tree.children[v]]
        return f"({' '.join(parts)})" if parts else ""

    return tree.root + beneath(tree.root)


def _branches(edges: int, longest: int) -> list[Branch]:
    lengths = [2**i for i in range(longest.bit_length())]
    return [Branch(edges, x, forest) for x in lengths for forest in _forests(edges - 1, x // 2)]


@cache
def _forests(edges: int, longest: int) -> list[tuple[Branch, ...]]:
    """Siblings are in sorted order, so that no forest comes twice."""
    if not edges:
        return [()]
    return [
        (first, *rest)
        for size in range(1, edges + 1)
        for first in _branches(size, longest)
        for rest in _forests(edges - size, longest)
        if not rest or first <= rest[0]
    ]


def _tree(forest: Sequence[Branch]) -> HST:
    numbers = count(1)

    def rows(parent: str, branches: Sequence[Branch]) -> Iterator[tuple[str, str, int]]:
        for branch in branches:
            child = f"v{next(numbers)}"
            yield parent, child, branch.length
            yield from rows(child, branch.children)

    return HST(rows("root", forest))
