from dataclasses import replace

import pytest

from osd import HST, Choices, Instance, Penalty, Position, Rational, Request, memoryless, run
from osd.algorithm import Stepper
from osd.choices import Trigger
from osd.contracts import ContractError
from osd.request import Moment
from osd.waiting import weight
from tests.support import stored_example

TREE = HST([("root", "far", 8), ("root", "u", 8), ("u", "a", 4), ("u", "b", 1), ("u", "c", 2)])
PENDING = [Request(leaf, leaf, 0, Penalty(rate=rate)) for leaf, rate in (("b", 3), ("c", 2))]


def weights(server, time, pending=PENDING):
    state = memoryless.counters(TREE, Position(server), Moment(Rational(time)), pending)
    return {str(e): weight(state, e) for e in state.shares}


def test_each_counter_keeps_its_length_and_passes_on_the_rest():
    assert weights("far", 2) == weights("far", 2, PENDING[::-1]) == {"b": 1, "c": 2, "u": 7}


def test_what_flows_out_of_a_major_edge_is_lost():
    assert weights("a", 2) == {"b": 1, "c": 2, "a (upward)": 4}
    assert weights("u", 2) == {"b": 1, "c": 2}


def test_the_contract_rejects_counters_that_are_not_the_flows():
    state = memoryless.counters(TREE, Position("far"), Moment(Rational(2)), PENDING)
    assert memoryless._weights_are_the_flows(state)
    reset = {e: parts for e, parts in state.shares.items() if e.name != "u"}
    assert not memoryless._weights_are_the_flows(replace(state, shares=reset))


def test_nothing_is_reset():
    instance = stored_example("no-reset")
    assert [run(instance, r).served_at["r1"] for r in ("repaired", "memoryless")] == [9, 8]


TIED = Instance(
    TREE,
    ["u", "u"],
    [Request("near", "a", 0, Penalty(rate=4)), Request("far", "far", 0, Penalty(rate=8))],
)


@pytest.mark.parametrize("literal", [False, True])
def test_only_a_shortest_major_edge_starts_a_phase(literal):
    class Longest(Choices):
        def trigger(self, candidates):
            return Trigger(0, TREE.down["far"])

    stepper = Stepper(TIED, "memoryless", literal=literal)
    assert stepper.wait() == (1, 0)
    assert stepper.triggers() == [(0, TREE.down["a"]), (1, TREE.down["a"])]
    with pytest.raises(ContractError):
        stepper.plan(Longest())
    assert run(TIED, "repaired").phases[0].service.major == TREE.down["far"]
