from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from osd import (
    HST,
    Choices,
    InputError,
    Instance,
    Penalty,
    PointMetric,
    Position,
    PreemptiveService,
    RandomChoices,
    Request,
    price,
    rational,
    run,
)
from osd.algorithm import Stepper
from osd.choices import Trigger
from osd.contracts import ContractError
from osd.forwarding import READINGS
from osd.lazy import Backlog
from osd.tree import total_length
from osd_check.generators import random_instance
from osd_check.strategies import Shape, instances
from tests.support import stored_example

SMALL = Shape(max_edges=12, max_requests=10, max_servers=2)
readings = st.sampled_from(READINGS)


def summary(result, scale=1, shift=0):
    return [
        (
            phase.moment.time + shift,
            phase.served,
            phase.service.distance * scale,
            [(vertex, height * scale) for vertex, height in phase.service.servers],
        )
        for phase in result.phases
    ]


@given(instances(SMALL), readings)
def test_a_run_is_what_the_pure_definitions_give(instance, reading):
    assert run(instance, reading) == run(instance, reading, literal=True)


@given(instances(SMALL), readings, st.integers(0, 99))
def test_the_invariants_of_a_run_under_any_choices(instance, reading, seed):
    result = run(instance, reading, choices=RandomChoices(seed), record_counters=True)
    assert result.cost == price(instance, result.schedule)

    served = [r for r in instance.requests if result.served_at[r.id] is not None]
    assert sum(r.pays(result.served_at[r.id]) for r in served) <= result.cost.service
    for request in instance.requests:
        if request.penalty.deadline is not None:
            assert 0 <= result.served_at[request.id] - request.time <= request.penalty.deadline
    for phase in result.phases:
        for shares in phase.shares_before + phase.shares_after:
            assert all(0 < sum(parts.values()) <= e.length for e, parts in shares.items())


@given(instances(SMALL), readings, st.data())
def test_the_past_does_not_depend_on_later_arrivals(instance, reading, data):
    cut = data.draw(st.sampled_from([r.time for r in instance.requests]))
    early = Instance(
        instance.tree, instance.servers, [r for r in instance.requests if r.time < cut]
    )
    whole, part = ([p for p in summary(run(i, reading)) if p[0] < cut] for i in (instance, early))
    assert whole == part


@given(instances(SMALL), readings, st.sampled_from(["1/8", "4"]), st.sampled_from(["1/3", "7"]))
def test_scaling_costs_and_shifting_time_change_only_what_they_must(
    instance, reading, scale, shift
):
    scale, shift = rational(scale), rational(shift)

    def changed(r):
        points = [(x, y * scale) for x, y in r.penalty.points]
        penalty = Penalty(points=points, rate=r.penalty.rate * scale, deadline=r.penalty.deadline)
        return Request(r.id, r.at, r.time + shift, penalty)

    tree = HST((parent, child, length * scale) for parent, child, length in instance.tree.rows)
    before = run(instance, reading)
    after = run(Instance(tree, instance.servers, map(changed, instance.requests)), reading)
    assert summary(after) == summary(before, scale, shift)
    assert after.cost.total == before.cost.total * scale


@pytest.mark.parametrize("seed", range(10))
def test_one_server_crosses_exactly_s_once_it_is_at_the_major_edge(seed):
    result = run(random_instance(Random(seed), Shape()))
    tree = result.tree
    for phase in result.phases:
        service, start = phase.service, phase.servers_before[0]
        direct = tree.route(start, service.servers[0])
        detours = service.edges(tree) - set(direct)
        assert service.distance == total_length(direct) + 2 * total_length(detours)


STAR = HST([("root", "a", 4), ("root", "b", 4), ("root", "c", 4)])


def test_a_caller_can_submit_advance_and_look():
    algorithm = PreemptiveService(STAR, ["root"])
    algorithm.submit(Request("r", "a", 1, Penalty(rate=2)))
    algorithm.advance(2)
    assert algorithm.counters().shares == {STAR.down["a"]: {"r": 2}}
    algorithm.advance(3)
    assert ([r.id for r in algorithm.pending], algorithm.served_at) == (["r"], {"r": None})
    algorithm.submit(Request("just in time", "a", 3, Penalty()))
    algorithm.settle()
    assert (algorithm.time, algorithm.pending, algorithm.servers) == (3, (), (Position("a"),))
    assert algorithm.phases[0].served == ("r", "just in time")
    algorithm.submit(Request("here", "a", 4, Penalty(rate=1)))
    assert algorithm.finish().served_at == {"r": 3, "just in time": 3, "here": 4}


def test_the_counters_shown_by_default_are_those_of_server_0():
    algorithm = PreemptiveService(STAR, ["a", "b"])
    assert (algorithm.counters().server, algorithm.counters(1).server) == algorithm.servers


def test_settling_runs_the_deadlines_of_the_present_time_and_no_later_ones():
    algorithm = PreemptiveService(STAR, ["root"])
    algorithm.submit(Request("now", "a", 0, Penalty(deadline=0)))
    algorithm.submit(Request("later", "b", 0, Penalty(deadline=1)))
    algorithm.settle()
    algorithm.advance(0)
    assert algorithm.served_at == {"now": 0, "later": None}
    with pytest.raises(InputError, match="gone past"):
        algorithm.submit(Request("late", "c", 0, Penalty()))


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda a: a.advance(1), "cannot go back from 2 to 1"),
        (lambda a: a.submit(Request("s", "b", 1, Penalty())), "gone past"),
        (lambda a: a.submit(Request("r", "b", 3, Penalty())), "id is repeated"),
        (lambda a: a.submit(Request("s", "root", 3, Penalty())), "not a leaf"),
        (lambda a: (a.finish(), a.submit(Request("s", "b", 9, Penalty()))), "is finished"),
        (lambda a: PreemptiveService(STAR, ["a"], reading="other"), "reading: must be"),
        (lambda a: PreemptiveService(STAR, "a"), "must be a list"),
    ],
)
def test_misuse_of_the_online_interface_is_refused(act, message):
    algorithm = PreemptiveService(STAR, ["root"])
    algorithm.submit(Request("r", "a", 2, Penalty(rate=1)))
    with pytest.raises(InputError, match=message):
        act(algorithm)


TIED = Instance(STAR, ["root"], [Request(leaf, leaf, 0, Penalty(rate=1)) for leaf in "cab"])


def test_the_choice_of_major_edge_is_replaceable():
    class Last(Choices):
        def trigger(self, candidates):
            return candidates[-1]

    assert [p.served for p in run(TIED).phases] == [("a",), ("b",), ("c",)]
    assert [p.served for p in run(TIED, choices=Last()).phases] == [("c",), ("b",), ("a",)]


def test_a_major_edge_that_is_not_saturated_cannot_be_chosen():
    class Illegal(Choices):
        def trigger(self, candidates):
            return Trigger(0, STAR.up["a"])

    with pytest.raises(ContractError):
        run(TIED, choices=Illegal())


def test_the_default_embedding_is_that_of_seed_0():
    instance = Instance(PointMetric({"a": [0], "b": [1]}, "manhattan"), ["a"], [])
    assert run(instance).embedded.seed == 0


def test_options_are_given_by_name():
    with pytest.raises(TypeError):
        run(TIED, "paper", Choices())
    with pytest.raises(TypeError):
        PreemptiveService(STAR, ["a"], "paper")
    assert run(instance=TIED) == run(TIED)


def test_counters_are_recorded_only_on_request():
    online = PreemptiveService(STAR, ["root"])
    online.submit(TIED.requests[0])
    assert online.finish().phases[0].shares_before is None
    instance = stored_example("turnaround")
    assert run(instance).phases[0].shares_before is None
    phase = run(instance, record_counters=True).phases[0]
    assert (phase.shares_before, phase.shares_after) == (
        ({instance.tree.down["heavy"]: {"r1": 4}},),
        ({},),
    )


@pytest.mark.parametrize("literal", [False, True])
def test_a_stepper_stops_before_each_phase_and_goes_on_with_given_choices(literal):
    class Last(Choices):
        def trigger(self, candidates):
            return candidates[-1]

    stepper = Stepper(TIED, literal=literal)
    assert (stepper.wait(until=4), stepper.time) == (None, 4)
    assert stepper.wait() == stepper.wait(until=9) == (4, 0)
    assert [major.name for _, major in stepper.triggers()] == ["a", "b", "c"]
    assert (stepper.plan().served, stepper.plan(Last()).served) == (("a",), ("c",))
    assert (len(stepper.pending), stepper.phases) == (3, ())
    stepper.serve(phase := stepper.plan(Last()))
    with pytest.raises(ContractError):
        stepper.serve(phase)
    assert [p.served for p in stepper.finish().phases] == [("c",), ("a",), ("b",)]
    assert stepper.wait() is None
    with pytest.raises(InputError, match="no major edge is saturated"):
        stepper.serve()


def test_a_literal_run_uses_nothing_lazy(monkeypatch):
    expected = [run(TIED, reading) for reading in READINGS]
    monkeypatch.setattr(Backlog, "__init__", None)
    assert [run(TIED, reading, literal=True) for reading in READINGS] == expected
