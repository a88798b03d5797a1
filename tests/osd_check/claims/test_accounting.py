"""The inner steps of docs/audit/accounting.md, at every call of a long run."""

from collections import Counter
from dataclasses import replace
from random import Random

import pytest
from hypothesis import settings

from osd import RandomChoices, run
from osd.examples import example
from osd.forwarding import READINGS
from osd_check.claims import Evidence
from osd_check.claims.constants import layer_factor
from osd_check.claims.whereabouts import START, Arrivals
from tests.osd_check.claims.rounds import many_rounds

SEEDS = range(max(6, settings().max_examples // 10))


def long_run(seed, reading):
    return run(many_rounds(Random(seed), 60), reading, choices=RandomChoices(seed))


def saturations(call, moment):
    """Each service edge's call, and the moment by which that edge is saturated."""
    yield call, moment
    for inner in call.calls:
        yield from saturations(inner, call.forecast.moment)


def uses_of_edges(record):
    """For each use of an edge: was its last call cut short, and did new requests pour enough?"""
    arrivals, last = Evidence(record.instance, record=record).derived(Arrivals), {}
    for i, phase in enumerate(record.phases):
        for visit in phase.service.visits:
            for call, moment in saturations(visit.call, phase.moment):
                since, stop = last.get(call.edge, (START, None))
                last[call.edge] = i, call.forecast.moment if call.calls else None
                if stop is None or moment <= stop:
                    new = arrivals.within(call.edge, since, i)
                    overdue = any(r.pays(moment.time) is None for r in new)
                    enough = overdue or sum(r.poured(moment) for r in new) >= call.edge.length
                    yield stop is not None, enough


@pytest.mark.parametrize("reading", READINGS)
def test_old_requests_do_not_saturate_an_edge_before_its_forecast_ends(reading):
    uses = Counter(use for seed in SEEDS for use in uses_of_edges(long_run(seed, reading)))
    assert {*uses} == {(False, True), (True, True)}


def test_that_fails_if_a_call_claims_to_have_looked_further_than_it_did():
    record = run(example("figure-2"))
    first = next(p for p in record.phases if any(call.calls for call in p.service.calls()))
    visits = tuple(replace(v, call=replace(v.call, calls=())) for v in first.service.visits)
    forged = replace(first, service=replace(first.service, visits=visits))
    phases = tuple(forged if phase is first else phase for phase in record.phases)
    assert all(enough for _, enough in uses_of_edges(record))
    assert not all(enough for _, enough in uses_of_edges(replace(record, phases=phases)))


def longest_layer(record):
    """The most that one call adds to one layer, in units of its edge."""
    added = Counter()
    for i, phase in enumerate(record.phases):
        for call in phase.service.calls():
            for x in call.edges.difference(*(inner.edges for inner in call.calls)):
                added[i, call.edge, record.tree.level[x.name]] += x.length / call.edge.length
    return max(added.values(), default=0)


def test_a_repaired_call_adds_a_bounded_length_to_each_layer():
    bound = layer_factor("repaired")
    assert all(longest_layer(long_run(seed, "repaired")) <= bound for seed in SEEDS)
    burst = example("star-burst", n=8, rounds=1)
    assert longest_layer(run(burst, "repaired")) <= bound < longest_layer(run(burst))
