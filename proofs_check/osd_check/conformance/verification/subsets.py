"""Is there a legal H(e) that has all `forced` edges, and otherwise only `optional` ones?"""

from collections.abc import Collection, Iterator, Sequence
from typing import TypeAlias

from osd import HST, Edge, Rational
from osd.choices import CANONICAL
from osd.critical import CriticalSubtree, path_within
from osd.exact import ZERO
from osd.major import budget
from osd.tree import total_length
from osd_check.system.budget import Budget

_Chain: TypeAlias = "tuple[Edge, _Chain] | None"
_Sums: TypeAlias = dict[Rational, tuple[Rational, _Chain]]
"""By the length of a part of H: the least length passed over to get it, and that part."""


def any_subset(e: Edge, forced: Sequence[Edge], optional: Sequence[Edge]) -> Sequence[Edge] | None:
    """Under `paper`. With powers of two, the greedy sum is exact whenever some sum is."""
    h = (*forced, *CANONICAL.subset(e, optional, budget(e) - total_length(forced)))
    return h if total_length(h) == budget(e) else None


def subset_of_prefix(
    tree: HST,
    subtree: CriticalSubtree,
    g: Collection[Edge],
    forced: Sequence[Edge],
    optional: Sequence[Edge],
    steps: Budget,
) -> Sequence[Edge] | None:
    """Under the other readings. The result ends with the last edge of its prefix.

    Without its last edge x the prefix is shorter than H, so x is in H, and the edges that H passes
    over are together shorter than x. The prefix is x and whole blocks from beside the path to x.
    The first attempt keeps only the longest sum, which takes linear time and mostly succeeds.
    """
    enough, members, must, may = budget(subtree.root), set(g), set(forced), set(optional)
    lasts = [*forced, *optional][::-1]
    for x, greedy in [*((x, True) for x in lasts[:1]), *((x, False) for x in lasts)]:
        sums: _Sums = {x.length: (ZERO, (x, None))}
        for block in sorted(_blocks(tree, subtree, members, x), key=must.isdisjoint):
            inside = sums
            for edge in block:
                steps.spend(1 + len(inside))
                taken = _taking(inside, edge, enough) if edge in must or edge in may else {}
                inside = taken if edge in must else _best(taken, _passing(inside, edge, x.length))
            sums = _best(sums, inside) if must.isdisjoint(block) else inside
            if not sums:
                break
            if greedy:
                sums = dict([max(sums.items(), key=lambda item: item[0])])
        if enough in sums:
            return [*_unchained(sums[enough][1])]
    return None


def _unchained(chain: _Chain) -> Iterator[Edge]:
    while chain:
        e, chain = chain
        yield e


def _blocks(tree: HST, subtree: CriticalSubtree, g: set[Edge], x: Edge) -> Iterator[list[Edge]]:
    """The parts of `g` beneath the siblings of `x` and of its ancestors."""
    path = path_within(tree, subtree.root, x.name)
    for edge, parent in zip(path, (*path[1:], subtree.root), strict=True):
        for sibling in subtree.children[parent]:
            if sibling != edge:
                yield [member for member in subtree.beneath(sibling) if member in g]


def _taking(sums: _Sums, e: Edge, most: Rational) -> _Sums:
    return {
        length + e.length: (passed, (e, h))
        for length, (passed, h) in sums.items()
        if length + e.length <= most
    }


def _passing(sums: _Sums, e: Edge, below: Rational) -> _Sums:
    return {
        length: (passed + e.length, h)
        for length, (passed, h) in sums.items()
        if passed + e.length < below
    }


def _best(a: _Sums, b: _Sums) -> _Sums:
    return a | {length: x for length, x in b.items() if length not in a or x[0] < a[length][0]}
