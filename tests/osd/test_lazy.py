"""Runs that reach the corners of the bookkeeping. Its slow contracts compare every step."""

from random import Random

import pytest

from osd import HST, Penalty, Position, Request, contracts, forwarding, limits, rational, run
from osd.algorithm import Stepper
from osd.contracts import ContractError
from osd.exact import ZERO
from osd.forwarding import READINGS
from osd.lazy import Backlog, LazyCounters, Memoryless, forecast
from osd.request import Moment
from osd_check.generators import Shape, random_instance
from tests.benchmarks.workloads import crossings
from tests.osd.crowded import crowded_instance

pytestmark = pytest.mark.skipif(contracts.LEVEL != "slow", reason="needs the slow contracts")

TREE = HST([("root", "u", 4), ("u", "a", 1), ("u", "b", 2)])


def counters_with(*requests):
    backlog = Backlog(TREE)
    counters = LazyCounters(TREE, Position("root"), backlog)
    for request in requests:
        backlog.add(request)
        counters.add(request)
    return counters


def test_the_events_are_the_saturations_and_the_corners():
    counters = counters_with(
        Request("r", "a", 0, Penalty(rate=2)),
        Request("s", "b", 0, Penalty(points=[(1, 0), (1, 3)])),
    )
    events = []
    while not counters.critical:
        events.append(counters.next_event)
        counters.pour(counters.next_event)
    assert events == [(0.5, 0), (1, 0), (1, 2), (1, 3), (2, 0)]
    assert counters.shares()[TREE.down["u"]] == {"r": 3, "s": 1}


def test_a_full_counter_that_loses_a_share_is_filled_again_by_the_requests_that_passed_it():
    counters = counters_with(*(Request(leaf, leaf, 0, Penalty(rate=1)) for leaf in "ab"))
    while not counters.critical:
        counters.pour(counters.next_event)
    counters._backlog.take("b")
    counters.strike_and_travel(["b"], [])
    assert counters.shares()[TREE.down["u"]] == {"a": 2.5}
    assert (counters.critical, counters.next_event) == ({}, (5, 0))


def test_bookkeeping_that_skips_an_event_breaks_a_contract():
    counters = counters_with(Request("r", "a", 0, Penalty(rate=2)))
    with pytest.raises(ContractError):
        counters.pour(Moment(rational(1)))


@pytest.mark.parametrize("seed", range(12))
def test_small_runs_leave_no_request_with_an_unbounded_penalty(seed):
    instance = random_instance(Random(seed), Shape(max_edges=9, max_requests=8, max_servers=3))
    served = run(instance).served_at
    assert all(served[r.id] is not None for r in instance.requests if r.penalty.limit is None)


@pytest.mark.parametrize("reading", READINGS)
@pytest.mark.parametrize("seed", range(10))
def test_the_outlook_forecasts_any_edge_as_the_definition_does(seed, reading, monkeypatch):
    monkeypatch.setattr(forecast, "FEW", 0)
    instance = random_instance(Random(seed), Shape(max_edges=10, max_requests=9, max_servers=2))
    stepper, tree = Stepper(instance, reading), instance.tree
    while stepper.wait():
        counters = stepper.counters()
        for e in {e for v in tree.leaves for e in tree.route(counters.server, Position(v))}:
            assert stepper.forecast(0, e) == forwarding.forecast(counters, e)
        stepper.serve()


@pytest.mark.parametrize("reading", READINGS)
def test_the_outlook_agrees_where_events_fall_together(reading, monkeypatch):
    monkeypatch.setattr(forecast, "FEW", 0)
    for instance in map(crowded_instance, [*range(20), 151, 159]):
        assert run(instance, reading) == run(instance, reading, literal=True)


@pytest.mark.parametrize("shape", ["star", "groups", "large groups", "passed by"])
@pytest.mark.parametrize(("reading", "penalty"), [("paper", "rate"), ("memoryless", "deadline")])
def test_a_crossed_backlog_is_served_as_the_definitions_say(shape, reading, penalty, monkeypatch):
    monkeypatch.setattr(forecast, "FEW", 8)
    instance = crossings(12, shape, penalty)
    assert run(instance, reading) == run(instance, reading, literal=True)


def test_a_table_that_skips_an_event_breaks_a_contract():
    table = Memoryless(TREE, [Position("root")])
    table.add(Request("r", "a", 0, Penalty(rate=2)))
    with pytest.raises(ContractError):
        table.pour(Moment(rational(1)))


def test_the_outlook_reaches_the_depth_limit(monkeypatch):
    monkeypatch.setattr(forecast, "FEW", 0)
    depth = limits.TREE_DEPTH
    tree = HST((f"v{i}", f"v{i + 1}", 2 ** (depth - i)) for i in range(depth))
    backlog = Backlog(tree)
    backlog.add(Request("r", f"v{depth}", 0, Penalty(rate=1)))
    future = forecast.Forecaster(tree, backlog, {}).forecast(tree.down["v1"], False, Moment(ZERO))
    assert future.moment == (sum(tree.length.values()), 0)
