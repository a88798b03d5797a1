"""Key edges, G and H, on all small patterns of saturation. Cuts are judged by their definition."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

from osd import HST, Edge, Position
from osd.critical import (
    CriticalSubtree,
    critical_subtree,
    cut_g,
    f,
    key_edges,
    over_saturated_by_children,
    subset_h,
)
from osd.exact import Rational
from osd.forwarding import shortest_prefix
from osd.tree import total_length
from osd_check.prove.exhaustive import Cases, exhaustive
from osd_check.prove.small_trees import LENGTHS, describe, small_subtrees


class Pattern(NamedTuple):
    """The paths from `critical` up to and including the edge v1 are saturated."""

    tree: HST
    critical: tuple[str, ...]

    def __str__(self) -> str:
        return f"{describe(self.tree)}, critical at {' '.join(self.critical)}"

    @property
    def top(self) -> Edge:
        return self.tree.down["v1"]

    def subtree(self) -> CriticalSubtree:
        return critical_subtree(self.tree, self.top, self.critical)

    def longest_cuts(self) -> list[set[Edge]]:
        """From all sets of saturated edges: those that meet each path once, and are longest."""
        root = Position(self.tree.root)
        paths = [{*self.tree.route(root, Position(leaf))} for leaf in self.critical]
        saturated = sorted(set[Edge]().union(*paths))
        cuts = [
            {*edges}
            for size in range(1, len(paths) + 1)
            for edges in combinations(saturated, size)
            if all(len(path.intersection(edges)) == 1 for path in paths)
        ]
        most = max(map(total_length, cuts))
        return [cut for cut in cuts if total_length(cut) == most]


def _patterns(level: int) -> Cases[Pattern]:
    edges = 6 + level
    every = [
        Pattern(tree, critical)
        for tree in small_subtrees(edges)
        for size in range(1, len(tree.leaves) + 1)
        for critical in combinations(tree.leaves, size)
    ]
    return Cases(f"any critical leaves in a subtree of up to {edges} edges {LENGTHS}", every)


def _over_saturated_patterns(level: int) -> Cases[Pattern]:
    bound, every = _patterns(level)
    over = [case for case in every if over_saturated_by_children(case.subtree(), case.top)]
    return Cases(f"{bound}, whose top edge is over-saturated by children", over)


def keys_are_a_longest_cut(case: Pattern) -> str | None:
    keys, subtree = key_edges(case.subtree()), case.subtree()
    right = {*keys} in case.longest_cuts() and f(subtree, case.top) == total_length(keys)
    long_enough = total_length(subtree.children) <= case.tree.depth * total_length(keys)
    return None if right and long_enough else str(case)


def top_or_leaves_are_a_longest_cut(case: Pattern) -> str | None:
    cuts, leaves = case.longest_cuts(), {case.tree.down[v] for v in case.critical}
    return None if {case.top} in cuts or leaves in cuts else str(case)


def g_and_h(case: Pattern, *, prefix: bool) -> str | None:
    e, g = case.top, cut_g(case.subtree())
    eligible = shortest_prefix(e, g) if prefix else g
    right = {*g} in case.longest_cuts() and _is_subset_of_length(subset_h(e, eligible), g, e)
    return None if right and 2 * total_length(eligible) <= 3 * e.length else str(case)


def _is_subset_of_length(h: Sequence[Edge], g: Sequence[Edge], e: Edge) -> bool:
    return {*h} <= {*g} and total_length({*h}) == total_length(h) == e.length


def _multisets(level: int) -> Cases[tuple[int, tuple[int, ...]]]:
    def sums(largest: int, room: int) -> Iterator[tuple[int, ...]]:
        if not largest:
            yield ()
            return
        for times in range(room // largest + 1):
            for smaller in sums(largest // 2, room - times * largest):
                yield *smaller, *[largest] * times

    lengths = [2**j for j in range(1, 5 + level // 2)]
    every = [(x, g) for x in lengths for g in sums(x // 2, 2 * x - 1) if sum(g) >= x]
    return Cases(f"powers of two below ℓ ≤ {lengths[-1]} that sum to less than 2ℓ", every)


def finds_subset(
    choose: Callable[[Edge, Sequence[Edge]], Sequence[Edge]], case: tuple[int, tuple[int, ...]]
) -> str | None:
    length, lengths = case
    e = Edge("e", False, Rational(length))
    g = [Edge(f"g{i}", False, Rational(x)) for i, x in enumerate(lengths)]
    return None if _is_subset_of_length(choose(e, g), g, e) else f"ℓ = {length}, G = {lengths}"


def _shortest_first(e: Edge, g: Iterable[Edge]) -> list[Edge]:
    chosen: list[Edge] = []
    for edge in g:
        if total_length([*chosen, edge]) <= e.length:
            chosen.append(edge)
    return chosen


CHECKS = (
    exhaustive(
        "key-edges",
        _patterns,
        (
            "`key_edges` is a longest cut, of length `f`, and at least 1/h of the critical subtree",
            keys_are_a_longest_cut,
        ),
        ("the top edge or the leaf edges are a longest cut", top_or_leaves_are_a_longest_cut),
        batch_size=500,
    ),
    exhaustive(
        "lemma-9-patterns",
        _over_saturated_patterns,
        (
            "`cut_g` is a longest cut; its `shortest_prefix` is at most 3ℓ/2 long, and `subset_h` "
            "finds exactly ℓ in it",
            partial(g_and_h, prefix=True),
        ),
        ("the same for all of G(e)", partial(g_and_h, prefix=False)),
        batch_size=500,
    ),
    exhaustive(
        "lemma-6-subsets",
        _multisets,
        ("`subset_h` finds a subset of length exactly ℓ", partial(finds_subset, subset_h)),
        ("so does taking the shortest edges first", partial(finds_subset, _shortest_first)),
        batch_size=1000,
    ),
)
