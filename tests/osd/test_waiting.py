from dataclasses import replace

from osd import HST, Edge, Penalty, Position, Request
from osd import rational as q
from osd.request import Moment
from osd.waiting import (
    Counters,
    critical_requests,
    nearest_unsaturated,
    next_event,
    pour,
    saturated_major_edges,
    strike,
    travel,
    within_bounds,
)

TREE = HST([("root", "u", 8), ("root", "w", 8), ("u", "a", 2), ("u", "b", 1)])
U, A, B = (TREE.down[v] for v in "uab")


def counters(*penalties, server="root"):
    requests = tuple(Request(leaf, leaf, 0, p) for leaf, p in zip("abw", penalties, strict=False))
    return Counters(TREE, Position(server), at(0), requests, {})


def at(time, theta=0):
    return Moment(q(time), q(theta))


LINEAR = counters(Penalty(rate=1), Penalty(rate=2))


def test_a_request_fills_the_edges_on_its_path_in_turn():
    assert next_event(LINEAR) == at("1/2")
    later = pour(LINEAR, at(3))
    assert later.shares == {A: {"a": 2}, B: {"b": 1}, U: {"a": 1, "b": 5}}
    assert nearest_unsaturated(later, later.pending[0]) == U
    assert next_event(later) == at("11/3")
    assert saturated_major_edges(later) == []


def test_pouring_ends_at_the_major_edge():
    full = pour(counters(Penalty(rate=1), server="w"), at(20))
    assert full.shares == {A: {"a": 2}, U: {"a": 8}}
    assert saturated_major_edges(full) == [U]
    assert next_event(full) is None


def test_jumps_at_one_time_pour_side_by_side():
    start = pour(counters(Penalty(points=[(1, 0), (1, 3)]), Penalty(deadline=1)), at(1))
    assert pour(start, at(1, 4)).shares[U] == {"a": 1, "b": 3}
    assert next_event(pour(start, at(1, 4))) == at(1, 8)


def test_the_end_of_a_jump_is_an_event():
    late = Request("a", "a", 5, Penalty(points=[(1, 0), (1, "3/2")], rate=1))
    assert next_event(replace(LINEAR, now=at(6, 1), pending=(late,))) == at(6, "3/2")


def test_a_saturated_major_edge_needs_a_request_connected_to_it():
    gap = replace(LINEAR, shares={U: {"a": q(8)}})
    assert saturated_major_edges(gap) == critical_requests(gap, U) == []
    assert [r.id for r in critical_requests(pour(gap, at(1)), U)] == ["b"]


def test_saturated_major_edges_come_in_canonical_order():
    due = Penalty(deadline=0)
    assert saturated_major_edges(pour(counters(due, due, due), at(0, 8))) == [U, TREE.down["w"]]


def test_a_served_request_loses_its_shares():
    left = strike(pour(LINEAR, at(3)), {"b"})
    assert left.shares == {A: {"a": 2}, U: {"a": 1}}
    assert [r.id for r in left.pending] == ["a"]


def test_a_counter_is_capped_at_the_length_left_and_reset_by_a_crossing():
    later, inside = pour(LINEAR, at(3)), Position("u", q(3))
    halved = {"a": q("1/2"), "b": q("5/2")}
    assert travel(later, [inside]).shares[Edge("u", False, 3)] == halved
    assert travel(later, [inside, Position("root")]).shares[U] == halved
    assert travel(later, [Position("w")]).shares == later.shares
    assert travel(later, [Position("u"), Position("root")]).shares == {A: {"a": 2}, B: {"b": 1}}


def test_the_bounds_reject_an_overfull_or_empty_counter():
    assert not within_bounds(replace(LINEAR, shares={B: {"b": q(0)}}))
    assert within_bounds(replace(LINEAR, shares={B: {"b": q(1)}}))
    assert not within_bounds(replace(LINEAR, shares={B: {"b": q(2)}}))
