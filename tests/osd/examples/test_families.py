"""The closed forms that docs/audit/examples.md states."""

import pytest

from osd import price, run
from osd.ball_growing import ball_growing
from osd.examples import example, offline_schedule
from osd.forwarding import READINGS


def offline(name, **parameters):
    return price(example(name, **parameters), offline_schedule(name, **parameters))


def balls(name, **parameters):
    instance = example(name, **parameters)
    return price(instance, ball_growing(instance))


@pytest.mark.parametrize(("n", "W"), [(4, 2), (5, 4), (8, 8), (13, 4)])
def test_figures_1_and_2_cost_ball_growing_a_round_trip_a_leaf_only_without_ties(n, W):
    for name in ("figure-1", "figure-2"):
        assert offline(name, n=n, W=W).total == 2 * (W + n - 1)
        assert balls(name, n=n, W=W, ties=0).service == 2 * (W + 1) * (n - 1)
    assert balls("figure-1", n=n, W=W).service == 2 * (W + 1) * (n - 2) + 2
    assert balls("figure-2", n=n, W=W).service == (W + 1) * (n - 1) + 2 * ((n - 1) // 2)


def test_in_figure_1_two_balls_arrive_together_and_after_the_request_for_p0():
    moves = ball_growing(example("figure-1", n=3, W=2))
    assert [(str(time), to.vertex) for time, _, to in moves] == [
        ("1/9", "p1"),
        ("1/9", "p2"),
        ("1/3", "p0"),
    ]


@pytest.mark.parametrize(("m", "c"), [(2, 1), (4, 1), (4, 2)])
@pytest.mark.parametrize("reading", READINGS)
def test_figure_3_takes_few_trips_but_costs_m_squared(m, c, reading):
    result = run(example("figure-3", m=m, c=c), reading)
    assert (len(result.phases), result.cost.total) == (m // c, 8 * m * m)
    assert offline("figure-3", m=m, c=c).total == 4 * m * m + 8 * c * m
    assert balls("figure-3", m=m, c=c).total == m * m * (8 * c * m + 2 * m + 2)


@pytest.mark.parametrize(("n", "rounds"), [(3, 2), (6, 5)])
def test_the_printed_algorithm_serves_the_whole_star_burst_in_every_round(n, rounds):
    assert run(example("star-burst", n=n, rounds=rounds)).cost.total == rounds * (2 * n + 6)
    assert offline("star-burst", n=n, rounds=rounds).total == 6 * rounds + 2 * n + 1


def test_the_two_pages_on_a_star_cost_what_they_cost_in_a_cache():
    assert offline("two-pages", W=16, rounds=16, capped=1).total == 48
