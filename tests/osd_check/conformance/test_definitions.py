from fractions import Fraction

import pytest

from osd import RandomChoices
from osd.critical import cut_g, f, f_of_children, key_edges, subset_h
from osd.major import major_edge, path_to_server
from osd_check.conformance import (
    check_cut_g,
    check_f,
    check_key_edges,
    check_major_edge,
    check_subset_h,
)


def names(edges):
    return (e.name for e in reversed(edges))


def test_every_legal_answer_passes():
    choices = RandomChoices(0)
    check_major_edge(major_edge, segments=True, cases=30)
    check_major_edge(lambda *case: major_edge(*case).name, cases=30)
    check_f(lambda *case: float(f(*case)), cases=20)
    check_f(lambda *case: Fraction(str(f(*case))), cases=20)
    check_key_edges(lambda subtree: names(key_edges(subtree, choices)), cases=30)
    check_cut_g(lambda subtree: names(cut_g(subtree)), cases=30)
    check_subset_h(lambda e, g: subset_h(e, g, choices), cases=30)


def nearer_to_the_server(*case):
    return max(path_to_server(*case)[::-1], key=lambda e: e.length)


def leaf_edges(subtree):
    return [e for e, children in subtree.children.items() if not children]


def prunes_its_argument(subtree):
    subtree.children[subtree.root] = []
    return [subtree.root]


@pytest.mark.parametrize(
    ("check", "function", "words"),
    [
        (check_major_edge, nearer_to_the_server, "but the major edge is"),
        (check_f, f_of_children, r"but f\(\w+\) is"),
        (check_key_edges, leaf_edges, r"of e=8 \(v1=4\): the answer is \[v1=4\], but that cut"),
        (check_key_edges, lambda subtree: key_edges(subtree) * 2, "not a cut"),
        (check_key_edges, lambda subtree: key_edges(subtree)[:1], "not a cut"),
        (check_key_edges, prunes_its_argument, "is longer"),
        (check_cut_g, lambda subtree: [], r"of e=8 \(v1=4, v2=4\): the answer is \[\], but G is"),
        (check_subset_h, lambda e, g: g, "has length 10"),
        (check_subset_h, lambda e, g: [e], "not a subset"),
        (check_subset_h, lambda e, g: [g[2]], "raised IndexError"),
    ],
)
def test_a_wrong_answer_is_shown_on_a_small_case(check, function, words):
    with pytest.raises(AssertionError, match=words) as failure:
        check(function)
    assert len(str(failure.value)) < 220
