from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from osd import Cost, InfeasibleError, InputError
from osd.paging import OPPONENTS, NonClairvoyant, adversary, play


class Whimsical(NonClairvoyant):
    """It meets its deadlines, and at every call may load any other waiting pages."""

    def __init__(self, seed):
        self.random = Random(seed)

    def on_requests(self, cache, pages):
        count = self.random.choice((0, 0, 1, 2, 99))
        for page in self.random.sample([*cache.waiting], min(count, len(cache.waiting))):
            cache.load(page, *cache.pages)

    def on_alarm(self, cache, page):
        if page in cache.waiting:
            cache.load(page, *cache.pages)
        self.on_requests(cache, [])


@given(st.integers(0, 10**6), st.integers(1, 5), st.integers(1, 3))
def test_the_accounting_of_the_proof_holds_against_any_algorithm(seed, W, phases):
    game = adversary(Whimsical(seed), W, phases)
    assert game.online.cost.total >= phases * W * W
    assert game.offline.cost.total <= 2 * phases * W + W * W
    assert game.offline.cost.delay == 0
    assert play(game.problem, Whimsical(seed)) == game.online


@pytest.mark.parametrize("W", [4, 8, 16])
@pytest.mark.parametrize("name", OPPONENTS)
def test_the_ratio_grows_with_w(name, W):
    assert 3 * adversary(OPPONENTS[name](), W, phases=W).ratio >= W


def test_the_smallest_game_is_priced_exactly():
    game = adversary(OPPONENTS["threshold"](), W=2, phases=1)
    assert [x.page for x in game.online.loads[:5]] == ["p0", "p1", "p0", "p2", "p0"]
    assert [x.page for x in game.offline.loads] == ["p1", "p2", "p0", "p1", "p2", "p3", "p4"]
    assert (game.online.cost, game.offline.cost) == (Cost(9, 0), Cost(7, 0))


def test_an_algorithm_that_misses_a_deadline_is_told_so():
    class Idle(NonClairvoyant):
        def on_alarm(self, cache, page):
            pass

    with pytest.raises(InfeasibleError, match="is never served"):
        adversary(Idle(), 2, 1)
    with pytest.raises(InputError, match="W: must be a positive integer"):
        adversary(Idle(), 0, 1)
