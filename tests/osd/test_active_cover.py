from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from osd import HST, Instance, Penalty, Position, Rational, Request, price
from osd.active_cover import active_cover, classical_k_server
from osd.tree import Tree
from osd_check.optimum import optimum
from osd_check.strategies import Shape, trees

FORK = Tree([("root", "a", 3), ("root", "v", 5), ("v", "b", 2), ("v", "c", 7)])


def cover(starts, target):
    servers, distances, arrived = active_cover(FORK, [Position(v) for v in starts], target)
    return [str(server) for server in servers], list(distances), arrived


@pytest.mark.parametrize(
    ("starts", "target", "expected"),
    [
        pytest.param(["a", "b"], "v", (["2 above a", "v"], [2, 2], 1), id="both move"),
        pytest.param(["a", "v"], "c", (["a", "c"], [0, 7], 1), id="one is behind the other"),
        pytest.param(["a", "b"], "c", (["2 above a", "c"], [2, 9], 1), id="blocked on the way"),
        pytest.param(["c", "c"], "b", (["b", "c"], [9, 0], 0), id="two at one point"),
        pytest.param(["a", "b"], "b", (["a", "b"], [0, 0], 1), id="one is there already"),
        pytest.param(["c", "a"], "b", (["b", "1 above v"], [9, 7], 0), id="past a vertex"),
    ],
)
def test_worked_cases(starts, target, expected):
    assert cover(starts, target) == expected


def test_of_servers_that_meet_the_lowest_goes_on():
    servers = [Position("c", Rational(5)), Position("b")]
    assert active_cover(FORK, servers, "a") == ((Position("a"), Position("v")), (10, 2), 0)
    assert active_cover(FORK, servers[::-1], "a") == ((Position("a"), Position("v")), (10, 2), 0)


def test_of_servers_that_arrive_together_the_lowest_serves():
    result = active_cover(FORK, [Position("a"), Position("c", Rational(5)), Position("b")], "v")
    assert (result.servers[1:], result.arrived) == ((Position("v"), Position("v")), 1)


def test_a_server_further_along_the_same_edge_blocks():
    servers = [Position("c", Rational(1)), Position("c", Rational(4))]
    assert active_cover(FORK, servers, "v").distances == (0, 3)
    assert active_cover(FORK, servers, "c").distances == (1, 0)


def by_ticks(tree, servers, target, tick):
    """The definition, in small steps: a server moves if no other is on its way."""
    servers, goal = list(servers), Position(target)
    while goal not in servers:
        away = [(tree.distance(server, goal), i) for i, server in enumerate(servers)]
        active = [
            i
            for x, i in away
            if not any(
                (y, j) < (x, i) and tree.distance(servers[i], servers[j]) + y == x for y, j in away
            )
        ]
        for i in active:
            e = tree.route(servers[i], goal)[0]
            rest = e._replace(length=e.length - tick)
            servers[i] = tree.short_of(rest) if rest.length else Position(tree.far_end(e))
    return tuple(servers)


@st.composite
def problems(draw):
    tree = draw(trees(Shape(max_depth=2, max_edges=7)))
    starts = draw(st.lists(st.sampled_from(tree.vertices), min_size=2, max_size=3))
    return tree, starts, draw(st.lists(st.sampled_from(tree.leaves), min_size=1, max_size=8))


def classical(tree, starts, targets):
    requests = [Request(f"r{t}", v, t, Penalty(deadline=0)) for t, v in enumerate(targets)]
    return Instance(tree, starts, requests)


@given(problems())
def test_active_cover_is_its_definition_in_small_steps(problem):
    tree, starts, targets = problem
    servers, tick = tuple(map(Position, starts)), min(tree.length.values())
    for target in targets[:4]:
        expected = by_ticks(tree, servers, target, tick)
        servers = active_cover(tree, servers, target).servers
        assert servers == expected


@given(problems())
def test_active_cover_is_k_competitive(problem):
    tree, starts, _ = problem
    instance = classical(*problem)
    cost, best = price(instance, classical_k_server(*problem)).total, optimum(instance)
    spread = sum(tree.distance(*pair) for pair in combinations(map(Position, starts), 2))
    assert best.lower == price(instance, best.schedule).total
    assert best.lower <= cost <= len(starts) * best.lower + spread


@pytest.mark.parametrize("k", [2, 3, 4])
def test_the_factor_k_is_reached(k):
    """On k + 1 equal leaves, ask each time for one that has no server."""
    tree = HST([("root", f"x{i}", 1) for i in range(k + 1)])
    starts, targets = tree.leaves[:k], []
    servers = tuple(map(Position, starts))
    for _ in range(6 * k):
        targets.append(next(v for v in tree.leaves if Position(v) not in servers))
        servers = active_cover(tree, servers, targets[-1]).servers
    instance = classical(tree, starts, targets)
    cost = price(instance, classical_k_server(tree, starts, targets)).total
    assert cost >= k * optimum(instance).lower > 0
