import pytest
from hypothesis import given
from hypothesis import strategies as st

from osd import HST, Cost, InfeasibleError, Instance, Move, Penalty, Position, Request, price
from osd import rational as q
from osd.schedule import service_times
from osd_check.strategies import Shape, instances

TREE = HST([("root", "a", 4), ("root", "b", 3), ("root", "c", 1)])
INSTANCE = Instance(
    TREE,
    ["a"],
    [
        Request("slow", "b", 0, Penalty(rate=2)),
        Request("due", "a", 2, Penalty(deadline=1)),
        Request("capped", "c", 0, Penalty(points=[(1, 5)])),
    ],
)


def move(time, to, height=0, server=0):
    return Move(q(time), server, Position(to, q(height)))


def test_a_schedule_pays_for_distance_delay_and_what_it_never_serves():
    assert price(INSTANCE, [move(1, "b"), move(3, "a")]) == Cost(12, 2 + 5)


def test_arrivals_come_before_the_moves_of_their_time():
    assert service_times(INSTANCE, [move(2, "b")]) == {"slow": 2, "due": 2, "capped": None}


def test_a_server_inside_a_leaf_edge_serves_nothing():
    assert service_times(INSTANCE, [move(2, "b", 1)])["slow"] is None


def test_the_given_lengths_stretch_segments_alike():
    schedule = [move(2, "b"), move(2, "b", 1)]
    assert price(INSTANCE, schedule).service == 4 + 2 + 1
    assert price(INSTANCE, schedule, given_lengths=True).service == 4 + 3 + q("3/2")


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        ([], "'slow': is never served"),
        ([move(1, "b"), move(4, "a")], "'due': is served at 4, after its deadline"),
        ([move(2, "b"), move(1, "a")], r"moves\[1\]: goes back in time"),
        ([move(-1, "b")], "goes back in time"),
        ([move(2, "b", server=1)], "no server 1"),
        ([move(2, "b", server=-1)], "no server -1"),
        ([move(2, "z")], "unknown place 'z'"),
        ([move(2, "b", 2)], "no point 2 above 'b'"),
        ([move(2, "root", 1)], "no point 1 above 'root'"),
        ([Move(2.0, 0, Position("b"))], "must be exact"),
    ],
)
def test_an_infeasible_schedule_has_no_price(schedule, message):
    with pytest.raises(InfeasibleError, match=message):
        price(INSTANCE, schedule)


@given(instances(Shape(max_edges=4, max_servers=3)), st.randoms(use_true_random=False))
def test_service_times_are_those_of_a_plain_replay(instance, rng):
    times = sorted(q(rng.randint(0, 8)) for _ in range(10))
    leaves, k = instance.tree.leaves, len(instance.servers)
    schedule = [move(t, rng.choice(leaves), server=rng.randrange(k)) for t in times]

    standing, served = list(instance.servers), dict.fromkeys(r.id for r in instance.requests)
    arrived = []
    for event in sorted([*instance.requests, *schedule], key=lambda event: event.time):
        if isinstance(event, Request):
            arrived.append(event)
        else:
            standing[event.server] = event.to.vertex
        for request in arrived:
            if served[request.id] is None and request.at in standing:
                served[request.id] = event.time
    assert service_times(instance, schedule) == served
