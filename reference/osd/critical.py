"""The critical subtree and its cuts: f, key edges, over-saturation, G and H (section 2.2)."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, product

from osd.choices import CANONICAL, Choices
from osd.contracts import ensure, require, slow_ensure
from osd.exact import ZERO, Rational, is_power_of_two
from osd.major import budget, in_subtree_x
from osd.tree import HST, Edge, Position, total_length


@dataclass(frozen=True, slots=True)
class CriticalSubtree:
    """C_e: `root` and the paths from it to the critical requests, with `root` as their parent.

    `children` has a key for each edge, and lists siblings in canonical order. With no critical
    request there is no edge at all.
    """

    root: Edge
    children: Mapping[Edge, Sequence[Edge]]

    def beneath(self, e: Edge) -> Iterator[Edge]:
        """`e` and its descendants, in canonical order."""
        stack = [e] if e in self.children else []
        while stack:
            edge = stack.pop()
            yield edge
            stack.extend(reversed(self.children[edge]))


def path_within(tree: HST, e: Edge, vertex: str) -> list[Edge]:
    """The edges from `vertex`, which is in X_e, up to `e`, without `e`."""
    top, path = tree.far_end(e), []
    while vertex != top:
        path.append(tree.down[vertex])
        vertex = tree.parent[vertex]
    return path


@require(lambda tree, e, leaves: all(in_subtree_x(tree, e, Position(v)) for v in leaves))
@ensure(lambda leaves, result: {x.name for x, c in result.children.items() if not c} == {*leaves})
def critical_subtree(tree: HST, e: Edge, leaves: Collection[str]) -> CriticalSubtree:
    """C_e, given the leaves that hold the critical requests."""
    children: dict[Edge, list[Edge]] = {e: []} if leaves else {}
    for leaf in sorted(leaves, key=tree.rank.__getitem__):
        above = e
        for edge in reversed(path_within(tree, e, leaf)):
            if edge not in children:
                children[above].append(edge)
                children[edge] = []
            above = edge
    return CriticalSubtree(e, children)


def is_cut(subtree: CriticalSubtree, edges: Collection[Edge]) -> bool:
    """Does every path from the root to a leaf cross exactly one of `edges`?"""
    members, crossed, stack = set(edges), 0, [subtree.root]
    while stack:
        e = stack.pop()
        if e in members:
            crossed += 1
        elif subtree.children[e]:
            stack.extend(subtree.children[e])
        else:
            return False
    return crossed == len(edges)


def cuts(subtree: CriticalSubtree, e: Edge) -> Iterator[tuple[Edge, ...]]:
    """Every cut of `e` and what is beneath it. There can be exponentially many."""
    yield (e,)
    if subtree.children[e]:
        for parts in product(*(cuts(subtree, child) for child in subtree.children[e])):
            yield tuple(chain(*parts))


_ENUMERABLE = 12
"""Up to this many edges, a slow contract lists all cuts."""


@slow_ensure(
    lambda subtree, e, result: (
        e not in subtree.children
        or len(subtree.children) > _ENUMERABLE
        or result == max(map(total_length, cuts(subtree, e)))
    )
)
def f(subtree: CriticalSubtree, e: Edge) -> Rational:
    """f(e) = max(ℓ(e), Σ f(child)) for an edge of the critical subtree, and 0 for any other."""
    if e not in subtree.children:
        return ZERO
    return max(e.length, f_of_children(subtree, e))


def f_of_children(subtree: CriticalSubtree, e: Edge) -> Rational:
    below = ZERO
    for child in subtree.children.get(e, ()):
        below += f(subtree, child)
    return below


@require(lambda subtree: subtree.root in subtree.children)
@ensure(lambda subtree, result: is_cut(subtree, result))
@ensure(lambda subtree, result: total_length(result) == f(subtree, subtree.root))
def key_edges(subtree: CriticalSubtree, choices: Choices = CANONICAL) -> tuple[Edge, ...]:
    """A cut of maximum total length, in canonical order."""

    def longest_cut(e: Edge) -> list[Edge]:
        below = [edge for child in subtree.children[e] for edge in longest_cut(child)]
        length = total_length(below)
        return below if length > e.length or (length == e.length and choices.descend(e)) else [e]

    return tuple(longest_cut(subtree.root))


def over_saturated_by_children(subtree: CriticalSubtree, e: Edge) -> bool:
    """Is `e` saturated, with Σ f(child) ≥ ℓ(e)?"""
    return f_of_children(subtree, e) >= budget(e)


def over_saturated(subtree: CriticalSubtree, requested: Iterable[str]) -> bool:
    """Is the root over-saturated: by children, or as all `requested` leaves of X_e are critical?"""
    reached = {e.name for e, children in subtree.children.items() if not children}
    return over_saturated_by_children(subtree, subtree.root) or reached.issuperset(requested)


@require(lambda subtree: over_saturated_by_children(subtree, subtree.root))
@ensure(lambda subtree, result: is_cut(subtree, result))
@ensure(lambda subtree, result: total_length(result) == f(subtree, subtree.root))
@slow_ensure(lambda subtree, result: result == key_edges(subtree))
def cut_g(subtree: CriticalSubtree) -> tuple[Edge, ...]:
    """G(e) for the root e: the edges that are not over-saturated, but all above them are.

    Over-saturated here means by children. The order is canonical.
    """

    def frontier(e: Edge) -> list[Edge]:
        if not over_saturated_by_children(subtree, e):
            return [e]
        return [edge for child in subtree.children[e] for edge in frontier(child)]

    return tuple(frontier(subtree.root))


@require(lambda e, g: all(is_power_of_two(x.length) and x.length < budget(e) for x in g))
@require(lambda e, g: total_length(g) >= budget(e))
@ensure(lambda g, result: len({*result}) == len(result) and {*result} <= {*g})
@ensure(lambda e, result: total_length(result) == budget(e))
def subset_h(e: Edge, g: Sequence[Edge], choices: Choices = CANONICAL) -> tuple[Edge, ...]:
    """H(e): a subset of `g` of total length exactly ℓ(e), which Lemma 6 says exists."""
    return tuple(choices.subset(e, g, budget(e)))


@ensure(lambda cut, result: sorted(result) == sorted(cut))
def depth_first(
    subtree: CriticalSubtree, cut: Collection[Edge], choices: Choices, *, by_length: bool = False
) -> tuple[Edge, ...]:
    """`cut` in a depth-first order. With `by_length`, shorter siblings come first."""
    members, ordered, stack = set(cut), [], [subtree.root]
    while stack:
        e = stack.pop()
        if e in members:
            ordered.append(e)
        else:
            siblings = choices.order(subtree.children[e])
            stack.extend(
                reversed(sorted(siblings, key=lambda x: x.length) if by_length else siblings)
            )
    return tuple(ordered)
