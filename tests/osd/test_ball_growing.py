from itertools import groupby

import pytest
from hypothesis import given

from osd import HST, InputError, Instance, Move, Penalty, Position, Rational, Request, waiting
from osd.ball_growing import ball_growing
from osd.examples import example
from osd.major import path_to_server
from osd.request import Moment
from osd_check.strategies import Shape, instances


def by_counters(instance, schedule):
    """What stored counters serve in each phase, if the server ends where `schedule` has it end."""
    tree, tours = instance.tree, iter(schedule)
    state = waiting.Counters(tree, Position(instance.servers[0]), Moment(Rational(0)), (), {})
    arrivals = [(t, [*rs]) for t, rs in groupby(instance.arrivals(), key=lambda r: r.time)]
    while True:
        critical = [r for r in state.pending if not waiting.nearest_unsaturated(state, r)]
        event = state.now if critical else waiting.next_event(state)
        if arrivals and (event is None or Moment(arrivals[0][0]) <= event):
            time, requests = arrivals.pop(0)
            state = waiting.pour(state, Moment(time))
            pending = (*state.pending, *(r for r in requests if r.at != state.server.vertex))
            state = waiting.Counters(tree, state.server, state.now, pending, state.shares)
        elif critical:
            leaves = {r.at for r in critical}
            tour = [next(tours) for _ in leaves]
            yield tour, {Move(state.now.time, 0, Position(leaf)) for leaf in leaves}
            state = waiting.strike(state, {r.id for r in critical})
            state = waiting.travel(state, [move.to for move in tour])
        elif event:
            state = waiting.pour(state, event)
        else:
            yield [*tours], set()
            return


@given(instances(Shape(max_edges=10, max_requests=8)))
def test_it_is_the_waiting_phase_with_the_whole_path_in_place_of_the_major_edge(instance):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(waiting, "major_edge", lambda *where: path_to_server(*where)[-1])
        for tour, expected in by_counters(instance, ball_growing(instance)):
            assert {*tour} == expected


def test_balls_merge_and_then_grow_together():
    tree = HST([("root", "home", 4), ("root", "a", 1), ("root", "b", 1), ("root", "c", 1)])
    rates = {"a": 1, "b": "1/2", "c": "1/5"}
    requests = [Request(leaf, leaf, 0, Penalty(rate=rate)) for leaf, rate in rates.items()]
    moves = ball_growing(Instance(tree, ["home"], requests))
    assert [(time, to.vertex) for time, _, to in moves] == [(4, "a"), (4, "b"), (10, "c")]


def test_several_servers_are_refused():
    with pytest.raises(InputError, match="one server"):
        ball_growing(example("server-inside"))
