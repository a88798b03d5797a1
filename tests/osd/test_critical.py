from itertools import combinations

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from osd import HST, Choices, Edge, RandomChoices, Rational
from osd.choices import CANONICAL
from osd.contracts import ContractError
from osd.critical import (
    critical_subtree,
    cut_g,
    cuts,
    depth_first,
    f,
    is_cut,
    key_edges,
    over_saturated,
    over_saturated_by_children,
    subset_h,
)
from osd.tree import total_length
from osd_check.strategies import Shape, trees

TREE = HST(
    [
        *(("root", "e", 4), ("e", "u", 2), ("e", "w", 2), ("e", "x", 1)),
        *(("u", "a", 1), ("u", "b", 1), ("u", "c", 1), ("w", "d", 1)),
    ]
)
E = TREE.down["e"]


def subtree_of(leaves):
    return critical_subtree(TREE, E, set(leaves))


def names(edges):
    return "".join(e.name for e in edges)


@st.composite
def critical_subtrees(draw):
    below = draw(trees(Shape(max_edges=9)))
    top = max(below.length.values()) * draw(st.sampled_from([2, 4]))
    tree = HST([("top", "root", top), *below.rows])
    leaves = draw(st.sets(st.sampled_from(tree.leaves), min_size=1) | st.just({*tree.leaves}))
    return critical_subtree(tree, tree.down["root"], leaves)


def cuts_by_definition(subtree):
    """All sets of unrelated edges that leave no leaf connected to the root."""
    below = {e: set(subtree.beneath(e)) for e in subtree.children}
    leaves = {e for e in below if len(below[e]) == 1}
    return {
        frozenset(edges)
        for size in range(1, len(below) + 1)
        for edges in combinations(below, size)
        if not any(a in below[b] or b in below[a] for a, b in combinations(edges, 2))
        and leaves <= set().union(*(below[e] for e in edges))
    }


@given(critical_subtrees())
def test_f_and_the_key_edges_against_all_cuts(subtree):
    every = cuts_by_definition(subtree)
    longest = max(map(total_length, every))
    assert {frozenset(cut) for cut in cuts(subtree, subtree.root)} == every
    assert all(is_cut(subtree, cut) for cut in every)
    assert f(subtree, subtree.root) == longest
    best = {cut for cut in every if total_length(cut) == longest}
    assert frozenset(key_edges(subtree)) == max(best, key=len)
    assert frozenset(key_edges(subtree, RandomChoices(1))) in best


@pytest.mark.parametrize("edges", ["", "u", "eu", "uwa", "aw", "uwx", "uww"])
def test_what_is_not_a_cut(edges):
    assert not is_cut(subtree_of("abd"), [TREE.down[v] for v in edges])


@pytest.mark.parametrize(
    ("leaves", "keys", "value"),
    [("a", "e", 4), ("ad", "uw", 4), ("abd", "abw", 4), ("abcdx", "xabcw", 6)],
)
def test_the_canonical_key_edges_are_the_deepest(leaves, keys, value):
    assert names(key_edges(subtree_of(leaves))) == keys
    assert f(subtree_of(leaves), E) == value


def test_random_choices_reach_every_maximum_cut():
    found = {names(key_edges(subtree_of("abd"), RandomChoices(seed))) for seed in range(30)}
    assert found == {"e", "uw", "abw"}


def test_an_edge_outside_the_critical_subtree_counts_nothing():
    assert f(subtree_of("a"), TREE.down["w"]) == f(subtree_of(""), E) == 0


def test_the_two_ways_to_be_over_saturated():
    assert over_saturated_by_children(subtree_of("ad"), E)
    assert over_saturated(subtree_of("ad"), "adx")
    assert not over_saturated_by_children(subtree_of("abc"), E)
    assert over_saturated(subtree_of("abc"), "abc")
    assert not over_saturated(subtree_of("abc"), "abcd")


def test_g_stops_at_the_first_edges_that_are_not_over_saturated():
    assert names(cut_g(subtree_of("abdx"))) == "xabw"
    with pytest.raises(ContractError):
        cut_g(subtree_of("a"))


def test_h_is_greedy_by_falling_length():
    assert names(subset_h(E, cut_g(subtree_of("abcdx")))) == "wxa"


def test_random_choices_reach_every_h():
    g = cut_g(subtree_of("abcdx"))
    every = {frozenset(h) for n in (3, 4) for h in combinations(g, n) if total_length(h) == 4}
    assert {frozenset(subset_h(E, g, RandomChoices(seed))) for seed in range(200)} == every


@given(st.lists(st.integers(-2, 3), min_size=4, max_size=30), st.integers(0, 99))
def test_the_subset_of_lemma_6_exists(exponents, seed):
    g = [Edge(f"g{i}", False, Rational(2) ** x) for i, x in enumerate(exponents)]
    assume(total_length(g) >= 16)
    for choices in (CANONICAL, RandomChoices(seed)):
        h = subset_h(Edge("e", False, Rational(16)), g, choices)
        assert total_length(set(h) & set(g)) == 16


class Backward(Choices):
    def order(self, siblings):
        return siblings[::-1]


def test_depth_first_orders():
    subtree = subtree_of("abdx")
    cut = key_edges(subtree)
    assert names(depth_first(subtree, cut, CANONICAL)) == "xabw"
    assert names(depth_first(subtree, cut, Backward())) == "wbax"
    assert names(depth_first(subtree, cut, Backward(), by_length=True)) == "xwba"


def test_illegal_choices_break_a_contract():
    class Illegal(Choices):
        def order(self, siblings):
            return siblings[1:]

        def subset(self, e, g, length):
            return g

    subtree = subtree_of("abdx")
    with pytest.raises(ContractError):
        subset_h(E, cut_g(subtree), Illegal())
    with pytest.raises(ContractError):
        depth_first(subtree, key_edges(subtree), Illegal())
