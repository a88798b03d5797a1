import pytest
from hypothesis import given

from osd import Cost, InfeasibleError, InputError, Move, Penalty, Position, Rational, price
from osd.paging import Load, Paging, price_loads, reduction
from tests.osd.paging.problems import AT_ONCE, classical, problems, requests


@given(problems())
def test_loads_cost_what_the_same_moves_cost_on_the_star(problem):
    outcome, star = reduction(problem), problem.star()
    slots, moves = list(star.servers), []
    for time, page, evicted in outcome.loads:
        slot = slots.index(evicted or next(v for v in slots if v not in problem.pages))
        slots[slot] = page
        moves.append(Move(time, slot, Position(page)))
    assert price(star, moves) == outcome.cost


def test_with_weights_only_evictions_cost():
    rows = requests(("a", 0, AT_ONCE), ("b", 1, Penalty(rate=2)))
    problem = Paging(rows, 1, weights={"a": "7/3", "b": 100})
    outcome = price_loads(problem, [Load(0, "a"), Load(3, "b", "a")])
    assert outcome.cost == Cost(Rational(7, 3), 4)


@pytest.mark.parametrize(
    ("loads", "message"),
    [
        ([(0, "a", None), (1, "b", None)], "the cache is full"),
        ([(0, "a", None), (1, "b", "c")], "'c' is not in the cache"),
        ([(0, "a", None), (1, "a", "a")], "in the cache already"),
        ([(1, "b", None), (0, "a", "b")], "cannot go back"),
        ([(0, "a", None), (2, "b", "a")], "after its deadline"),
        ([(0, "a", None)], "never served"),
    ],
)
def test_impossible_loads_are_rejected(loads, message):
    with pytest.raises(InfeasibleError, match=message):
        price_loads(classical("ab", 1), loads)


@pytest.mark.parametrize(
    ("copies", "size", "options", "message"),
    [
        (1, 0, {}, "size: must be a positive integer"),
        (1, 1, {"start": ["a", "b"]}, "start: must be a list of at most 1"),
        (1, 2, {"start": ["a", "a"]}, "different pages"),
        (1, 1, {"weights": {"b": 1}}, "page 'a': needs a positive weight"),
        (1, 1, {"weights": {"a": 0}}, "page 'a': needs a positive weight"),
        (1, 1, {"weights": {"a": 0.5}}, "not exact"),
        (2, 1, {}, "its id is repeated"),
    ],
)
def test_bad_problems_are_refused(copies, size, options, message):
    with pytest.raises(InputError, match=message):
        Paging(requests(("a", 0, AT_ONCE)) * copies, size, **options)


def test_no_page_name_collides_with_the_centre_or_an_empty_slot():
    pages = ["*", "**0", "*1", "root"]
    star = classical(pages, 2).star()
    assert len(star.tree.leaves) == 6
    assert not {star.tree.root, *star.servers} & {*pages}
