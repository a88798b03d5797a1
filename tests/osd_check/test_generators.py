from collections import Counter
from random import Random

import pytest
from hypothesis import given, settings

from osd import HST, InputError, Instance, Penalty, Request, run
from osd_check.generators import FAMILIES, PENALTY_KINDS, Shape, random_instance
from osd_check.generators.branches import BRANCHES, branches
from osd_check.strategies import instances, penalties, trees
from tests.support import stored_example

STAR = HST([("root", "a", 1), ("root", "b", 1)])
SHAPES = [
    Shape(),
    Shape(max_depth=1, max_edges=2, max_requests=1),
    Shape(max_depth=1, max_edges=3, max_requests=2, min_servers=3, max_servers=4),
    Shape(max_depth=12, max_edges=60, max_servers=32),
    *(Shape(max_depth=2, max_edges=9, max_servers=3, penalties=(kind,)) for kind in PENALTY_KINDS),
]


@pytest.mark.parametrize("shape", SHAPES)
def test_instances_keep_to_their_shape(shape):
    assert all(shape.admits(random_instance(Random(seed), shape)) for seed in range(60))


@pytest.mark.parametrize(
    ("penalty", "needed"),
    [
        (Penalty(rate=1), {"linear"}),
        (Penalty(deadline=0), {"deadline"}),
        (Penalty(rate=1, deadline=2), {"linear", "deadline"}),
        (Penalty(), {"bounded"}),
        (Penalty(points=[(1, 1)], rate=2), {"piecewise"}),
        (Penalty(points=[(0, 1)], rate=2), {"jump"}),
        (Penalty(points=[(1, 0), (1, 1)]), {"jump", "bounded"}),
    ],
)
def test_a_shape_admits_a_penalty_only_with_all_its_kinds(penalty, needed):
    instance = Instance(STAR, ["a"], [Request("r", "b", 0, penalty)])
    assert Shape(penalties=tuple(needed)).admits(instance)
    for kind in needed:
        fewer = ({"linear", "deadline"} | needed) - {kind}
        assert not Shape(penalties=tuple(fewer)).admits(instance)


def test_a_shape_refuses_what_is_too_large():
    instance = stored_example("server-inside")
    exact = {"max_depth": 2, "max_edges": 5, "max_requests": 2, "max_servers": 2}
    assert Shape(**exact).admits(instance)
    for bound, value in exact.items():
        assert not Shape(**{**exact, bound: value - 1}).admits(instance)


@pytest.mark.parametrize("bad", [{"max_edges": 1}, {"min_servers": 2}, {"penalties": ("steep",)}])
def test_an_impossible_shape_is_refused(bad):
    with pytest.raises(InputError, match="shape"):
        Shape(**bad)


def test_some_instances_list_rows_and_requests_out_of_order():
    drawn = [random_instance(Random(seed), Shape(), ["recursion"]) for seed in range(20)]
    assert any(x.tree.rows[0][0] != x.tree.root for x in drawn)
    assert any(list(x.requests) != x.arrivals() for x in drawn)


@pytest.mark.parametrize(
    ("family", "servers", "aims"),
    [
        ("plain", 1, ["served-on-arrival", "phase-in-jump"]),
        ("ties", 1, ["cut-tie", "major-tie", "arrival-at-phase", "jumps-side-by-side"]),
        ("backlog", 1, ["recursion", "forward-into-jump"]),
        ("recursion", 1, ["recursion-serves", "second-level-g", "h-mixed-lengths"]),
        ("bursts", 1, ["several-key-edges", "h-smaller-than-g"]),
        ("shuttle", 2, ["server-inside-edge", "other-server-tours"]),
        ("aftermath", 2, ["major-segment"]),
    ],
)
def test_each_family_of_the_public_strategy_reaches_what_it_aims_at(family, servers, aims):
    reached = Counter()

    @settings(max_examples=40)
    @given(instances(Shape(min_servers=servers, max_servers=servers), family))
    def count(instance):
        if any(reached[aim] < 2 for aim in aims):
            reached.update(branches(run(instance)))

    count()
    assert [aim for aim in aims if reached[aim] < 2] == []


def test_an_unknown_family_is_refused():
    with pytest.raises(InputError, match=", ".join(FAMILIES)):
        instances(family="odd")


@given(trees(Shape(max_depth=2, max_edges=6)), penalties(("bounded",)))
def test_trees_and_penalties_keep_to_their_bounds(tree, penalty):
    assert tree.depth <= 2 and len(tree.rows) <= 6
    assert penalty.limit is not None


def test_the_branches_of_known_runs():
    assert branches(run(Instance(STAR, ["a"], [Request("r", "a", 0, Penalty())]))) == {
        "served-on-arrival"
    }
    assert branches(run(stored_example("turnaround"))) == {
        "phase-in-jump",
        "major-down",
        "major-up",
    }
    several = branches(run(stored_example("server-inside")))
    assert {"several-servers-move", "server-inside-edge"} <= several <= BRANCHES.keys()
