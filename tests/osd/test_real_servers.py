from random import Random

import pytest

from osd import Instance, Penalty, PointMetric, Position, Request, price, run
from osd.forwarding import READINGS


def crowded_instance(seed, servers):
    """Few points, some of which coincide, and requests that return to them."""
    random = Random(seed)
    points = {name: [random.randrange(4), 3 * random.randrange(3)] for name in "abcde"}
    penalties = [
        Penalty(rate=1),
        Penalty(rate="1/9"),
        Penalty(deadline=0),
        Penalty(deadline=30),
        Penalty(points=[(2, 0), (2, 5)]),
    ]
    requests = [
        Request(f"r{i}", random.choice("abcde"), 4 * random.randrange(8), random.choice(penalties))
        for i in range(9)
    ]
    return Instance(PointMetric(points), random.choices("abcde", k=servers), requests)


@pytest.mark.parametrize("reading", READINGS)
@pytest.mark.parametrize("servers", [1, 2, 3])
def test_real_servers_move_only_to_serve_and_are_never_later_or_dearer(servers, reading):
    for seed in range(8):
        instance = crowded_instance(seed, servers)
        result = run(instance, reading, seed=seed)
        site, on_tree = instance.space.site, result.on_tree
        assert result.cost == price(instance, result.schedule)
        assert result.cost.service <= on_tree.cost.service
        for name, time in on_tree.served_at.items():
            assert time is None or result.served_at[name] <= time
        services = {(result.served_at[r.id], site(r.at)) for r in instance.requests}
        assert all((move.time, site(move.to.vertex)) in services for move in result.schedule)


def test_a_single_point_costs_nothing():
    instance = Instance(
        PointMetric({"a": [1]}), ["a", "a"], [Request("r", "a", 3, Penalty(rate=1))]
    )
    result = run(instance)
    assert (result.cost.total, result.served_at) == (0, {"r": 3})


def test_a_request_where_only_a_twin_stands_is_served_on_arrival():
    """A real server serves "early" and leaves p. Later a twin goes there alone."""
    metric = PointMetric({"p": [4], "q": [7], "r": [8]}, "manhattan")
    requests = [
        Request("first", "r", 0, Penalty(deadline=0)),
        Request("away", "q", 7, Penalty(deadline=20)),
        Request("early", "p", 9, Penalty(deadline=20)),
        Request("last", "p", 30, Penalty(deadline=0)),
    ]
    result = run(Instance(metric, ["p", "q"], requests))
    assert result.on_tree.schedule[-1] == (29, 1, Position("p"))
    assert result.schedule == (
        (0, 1, Position("r")),
        (27, 0, Position("q")),
        (30, 1, Position("p")),
    )
    assert result.served_at == {"first": 0, "away": 27, "early": 9, "last": 30}
