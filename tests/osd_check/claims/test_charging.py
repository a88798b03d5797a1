"""The indexed bookkeeping against the definitions, followed event by event."""

from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from osd import Move, Position
from osd.examples import example
from osd.major import subtree_x
from osd_check.claims import Evidence
from osd_check.claims.charging import as_printed, repaired
from osd_check.claims.constants import kappa
from osd_check.claims.ledger import entries, key_edge_cases
from osd_check.claims.opponents import OPPONENTS, absent, erratic
from osd_check.claims.whereabouts import START
from osd_check.optimum import optimum
from osd_check.strategies import Shape, instances
from tests.osd_check.claims.rounds import many_rounds


def by_definition(evidence, node, mended):
    """The moving and the waiting cost, from times alone. What happens at t precedes its phases."""
    tree, phases, e = evidence.tree, evidence.run.phases, node.edge
    begin = -1 if node.since == START else phases[node.since].moment.time
    end = phases[node.until].moment.time
    x = region = subtree_x(tree, e)
    if mended:
        region = {v for v in tree.vertices if tree.in_subtree(v, e.name) != e.upward}
    here = first = evidence.instance.servers[0]
    crossed, entered = [], []
    for time, _, to in evidence.comparator.schedule:
        route, here = tree.route(Position(here), to), to.vertex
        first = here if time <= begin else first
        crossed += [c for c in route if c.name == e.name and begin < time <= end]
        entered += [time for c in route if tree.far_end(c) in region and begin < time]
    moved = any(c.upward != e.upward for c in crossed) if mended else crossed or begin < 0
    best = min(entered, default=None)
    away = first not in region and (best is None or best > end)
    arrived = [r for r in evidence.instance.requests if r.at in x and begin < r.time <= end]
    waited = away and sum(r.pays(best) for r in arrived) >= e.length
    return e.length * bool(moved), e.length * waited


@given(instances(Shape(max_requests=12)), st.sampled_from([absent, erratic]), st.integers(0, 99))
def test_costs_at_nodes_are_those_of_the_definition(instance, opponent, seed):
    evidence = Evidence(instance, against=opponent(instance, Random(seed)))
    for accounting in (as_printed, repaired):
        for node, incurred in evidence.derived(accounting).incurred.items():
            assert incurred[:2] == by_definition(evidence, node, accounting is repaired)


def test_children_end_where_their_parent_begins_and_no_node_is_in_two_trees():
    evidence = Evidence(many_rounds(Random(3), 60), "repaired")
    nodes = [node for root in as_printed(evidence).roots for node in root.walk()]
    assert len({(node.edge.name, node.until) for node in nodes}) == len(nodes)
    parents = [node for node in nodes if node.children]
    assert parents
    for node in parents:
        assert {child.until for child in node.children} == {node.since}
        assert sum(child.edge.length for child in node.children) == node.edge.length


def test_the_ledger_has_every_move_of_either_side():
    evidence = Evidence(example("turnaround"))
    factor = kappa(1, "paper")
    assert entries(evidence) == [
        (None, 2, 2 * factor),
        (None, 5, 3 * factor),
        (0, 5, -5 * factor),
        (1, 6, 4 * factor),
    ]


def test_a_key_edge_that_holds_opt_beside_others_is_in_case_b_ii():
    instance = example("overcount")
    evidence = Evidence(
        instance, against=[Move(0, 0, Position("b1")), Move(6, 0, Position("home"))]
    )
    cases = key_edge_cases(evidence, evidence.derived(as_printed), 1)
    assert {e.name: case for e, case in cases.items()} == {"b1": "(b)(ii)", "b2": "(a)"}


@pytest.mark.parametrize("name", OPPONENTS)
def test_opponents_are_feasible_for_two_servers(name):
    instance = example("server-inside")
    schedule = OPPONENTS[name](instance, Random(0))
    assert Evidence(instance, against=schedule).comparator.cost.total >= optimum(instance).lower
