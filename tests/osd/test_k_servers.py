import pytest
from hypothesis import given
from hypothesis import strategies as st

from osd import HST, Edge, Instance, Penalty, Position, Rational, Request, run
from osd.active_cover import classical_k_server
from osd.forwarding import READINGS
from osd.schedule import price
from osd_check.strategies import Shape, instances

AT_ONCE = Penalty(deadline=0)
SEVERAL = Shape(max_edges=8, max_requests=6, min_servers=2, max_servers=3)
readings = st.sampled_from(READINGS)
WITH_HISTORY = ("paper", "repaired")

ROWS = [("root", "far", 2), ("root", "v", 8), ("v", "a", 4), ("v", "b", 4), ("v", "c", 1)]
"""A call from a to b draws the server at `far` to 6 above v."""
SEGMENT = Edge("v", False, Rational(6))


def phases(rows, servers, *requests, reading="paper"):
    """Each request is (id, leaf, time, penalty)."""
    instance = Instance(HST(rows), servers, [Request(*request) for request in requests])
    return run(instance, reading, record_counters=True).phases


def places(phase):
    return [str(server) for server in phase.service.servers]


def by_name(shares):
    return {str(e): dict(parts) for e, parts in shares.items()}


def test_each_server_has_its_own_counters():
    (first, _) = phases(
        ROWS, ["far", "a"], ("call", "b", 4, AT_ONCE), ("slow", "c", 0, Penalty(rate=1))
    )
    below = {"b": {"call": 4}, "c": {"slow": 1}}
    assert by_name(first.shares_before[0]) == {**below, "v": {"slow": 3}}
    assert by_name(first.shares_before[1]) == {**below, "a (upward)": {"slow": 3}}
    assert (first.server, places(first)) == (1, ["6 above v", "b"])
    # Server 1 has crossed the edge a, which resets that counter alone.
    assert by_name(first.shares_after[0]) == {"c": {"slow": 1}, "v": {"slow": 3}}
    assert by_name(first.shares_after[1]) == {"c": {"slow": 1}}


def test_a_segment_is_a_major_edge_of_its_own_length():
    (_, second) = phases(
        ROWS, ["far", "a"], ("call", "b", 4, AT_ONCE), ("slow", "c", 0, Penalty(rate=1))
    )
    assert (second.server, second.service.major, second.moment.time) == (0, SEGMENT, 7)


def test_the_two_segments_of_an_edge_have_a_counter_each():
    (_, second, *_) = phases(
        [*ROWS, ("root", "up", 1)],
        ["far", "a"],
        ("call", "b", 0, AT_ONCE),
        ("below", "c", 1, Penalty(rate=1)),
        ("above", "up", 1, Penalty(rate=1)),
    )
    assert second.service.major == Edge("v", True, Rational(2))
    assert second.shares_before[0][SEGMENT] == {"below": 2}
    assert second.shares_before[0][second.service.major] == {"above": 2}


def test_an_advance_caps_the_counter_and_scales_its_shares_alike():
    rows = [("root", "u", 4), ("u", "u1", 2), *(("root", x, 4) for x in "ab")]
    rows += [("root", "x", "1/2"), ("root", "y", 1)]
    (first, second) = phases(
        rows,
        ["u1", "a"],
        ("call", "b", 1, AT_ONCE),
        ("x", "x", 0, Penalty(rate="3/2")),
        ("y", "y", 0, Penalty(rate=3)),
    )
    assert first.shares_before[0][Edge("u", True, Rational(4))] == {"x": 1, "y": 2}
    left = Edge("u", True, Rational(2))
    assert first.shares_after[0][left] == {"x": Rational(2, 3), "y": Rational(4, 3)}
    # What is left is saturated, so the next phase follows at the same moment.
    assert (second.moment, second.service.major) == (first.moment, left)


def test_a_served_request_is_struck_from_a_server_that_does_not_move():
    (only,) = phases(ROWS, ["root", "v"], ("r", "c", 0, Penalty(rate=1)))
    assert only.service.visits[0].cover.distances == (0, 1)
    assert by_name(only.shares_before[0]) == {"c": {"r": 1}}
    assert only.shares_after == ({}, {})


@pytest.mark.parametrize("reading", WITH_HISTORY)
def test_the_budget_of_a_segment_is_rounded_up(reading):
    leaves = [f"x{i}" for i in range(10)]
    (_, second, *_) = phases(
        [*ROWS, *(("v", x, 1) for x in leaves)],
        ["far", "a"],
        ("call", "b", 4, AT_ONCE),
        ("slow", "c", 0, Penalty(rate=1)),
        *((x, x, 0, Penalty(deadline=10 + i)) for i, x in enumerate(leaves)),
        reading=reading,
    )
    assert second.service.key_edges == (SEGMENT,)
    assert len(second.service.visits[0].call.h) == 8
    assert second.served == ("slow", *leaves[:7])


def test_the_server_that_arrives_tours_and_comes_back():
    (_, second) = phases(
        ROWS, ["far", "a"], ("call", "b", 4, AT_ONCE), ("slow", "c", 0, Penalty(rate=1))
    )
    moves = [(server, str(to)) for server, to in second.service.stops()]
    assert (second.server, moves) == (0, [(0, "2 above v"), (1, "v"), (1, "c"), (1, "v")])


def test_of_servers_at_one_point_the_lowest_goes():
    (only,) = phases(ROWS, ["far", "far", "far"], ("r", "a", 0, AT_ONCE))
    assert (only.server, places(only), only.service.distance) == (0, ["v", "far", "far"], 18)


def test_active_cover_runs_to_each_key_edge_with_shorter_siblings_first():
    rows = [("root", "far", 8), ("root", "v", 4), ("v", "a", 2), ("v", "b", 2), ("v", "c", 1)]
    (only,) = phases(rows, ["root", "far"], *((x, x, 0, Penalty(rate=1)) for x in "abc"))
    assert [e.name for e in only.service.key_edges] == ["c", "a", "b"]
    assert [visit.cover.distances for visit in only.service.visits] == [(5, 0), (3, 1), (4, 2)]
    assert places(only) == ["b", "3 above far"]


def test_a_request_at_any_server_is_served_on_arrival():
    assert phases(ROWS, ["far", "a"], ("r", "far", 1, AT_ONCE), ("s", "a", 1, AT_ONCE)) == ()


@given(instances(SEVERAL), st.sampled_from(WITH_HISTORY))
def test_a_server_loses_no_more_weight_than_it_moves_but_for_the_served(instance, reading):
    tree = instance.tree
    for phase in run(instance, reading, record_counters=True).phases:
        for i, server in enumerate(phase.servers_before):
            way = [server, *(to for j, to in phase.service.stops() if j == i)]
            before, after = (
                [(id, x) for parts in shares[i].values() for id, x in parts.items()]
                for shares in (phase.shares_before, phase.shares_after)
            )
            assert not {id for id, _ in after} & {*phase.served}
            lost = sum(x for id, x in before if id not in phase.served) - sum(x for _, x in after)
            assert 0 <= lost <= sum(map(tree.distance, way, way[1:]))


@given(instances(SEVERAL), readings)
def test_a_second_server_that_is_too_far_to_arrive_changes_nothing(instance, reading):
    tree = instance.tree
    remote = HST([*tree.rows, (tree.root, "remote", 2**20)])
    alone = run(Instance(tree, instance.servers[:1], instance.requests), reading)
    pair = run(Instance(remote, [instance.servers[0], "remote"], instance.requests), reading)
    assert pair.served_at == alone.served_at
    assert [p.service.servers[:1] for p in pair.phases] == [p.service.servers for p in alone.phases]


@given(st.lists(st.sampled_from("abcd"), min_size=1, max_size=8), st.integers(2, 3))
def test_urgent_requests_on_a_uniform_star_get_classical_active_cover(targets, k):
    tree, starts = HST([("root", x, 1) for x in "abcd"]), list("abc"[:k])
    requests = [Request(f"r{t}", x, t, AT_ONCE) for t, x in enumerate(targets)]
    instance, moves = Instance(tree, starts, requests), classical_k_server(tree, starts, targets)
    result = run(instance)
    assert (result.schedule, result.cost) == (tuple(moves), price(instance, moves))


def walk_of_section_2(tree, start, major, s, keys):
    """The edges that one server crosses: to the major edge, then depth-first through S.

    It stops when it is at the far end of the last key edge for the last time.
    """

    def search(v):
        for child in tree.children[v]:
            if tree.down[child] in s:
                yield from (tree.down[child], *search(child), tree.up[child])

    top = tree.far_end(major)
    walk = [*tree.route(start, Position(top)), *search(top)]
    end = tree.far_end(max(keys, key=walk.index))
    while tree.far_end(walk[-1]) != end:
        walk.pop()
    return walk


@given(instances(Shape(max_edges=14, max_requests=10)), readings)
def test_one_server_follows_the_rule_of_section_2(instance, reading):
    """Each phase leaves the same place, requests and counters, so the traces are the same."""
    tree, result = instance.tree, run(instance, reading, record_counters=True)
    done = {id for id, time in result.served_at.items() if time is not None}
    done -= {id for phase in result.phases for id in phase.served}
    for phase in result.phases:
        service, (start,), (before,) = phase.service, phase.servers_before, phase.shares_before
        walk = walk_of_section_2(tree, start, service.major, service.edges(tree), service.key_edges)
        reached, crossed = {tree.far_end(e) for e in walk}, {e.name for e in walk}
        arrived = {
            r.id for r in instance.requests if r.time <= phase.moment.time and r.at in reached
        }

        assert service.distance == sum(e.length for e in walk)
        assert service.servers == (Position(tree.far_end(walk[-1])),)
        assert set(phase.served) == arrived - done
        if reading in WITH_HISTORY:
            kept = {e: w for e, w in before.items() if e.name not in crossed}
            assert phase.shares_after == (kept,)
        done |= arrived
