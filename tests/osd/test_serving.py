import pytest

from osd import HST, Choices, Instance, Penalty, Request, run
from tests.support import stored_example

TREE = HST([("root", "e", 4), ("e", "a", 2), ("e", "b", 2), ("e", "c", 1)])


class Backward(Choices):
    def order(self, siblings):
        return siblings[::-1]


@pytest.mark.parametrize(("servers", "order"), [(1, "bac"), (2, "cba")])
def test_only_several_servers_must_take_shorter_key_edges_first(servers, order):
    requests = [Request(leaf, leaf, 0, Penalty(deadline=0)) for leaf in "abc"]
    (phase,) = run(Instance(TREE, ["root"] * servers, requests), choices=Backward()).phases
    assert "".join(e.name for e in phase.service.key_edges) == order


def test_the_calls_of_a_phase_are_its_service_edges():
    service = run(stored_example("forwarding-star")).phases[0].service
    assert [call.edge.name for call in service.calls()] == ["p0", "p1", "p2", "p3", "p4"]
