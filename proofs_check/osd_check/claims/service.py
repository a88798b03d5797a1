"""Lemmas 8 and 10: the algorithm's cost is bounded by the length of its key edges."""

from collections.abc import Iterator

from osd import Position
from osd.schedule import delay_cost
from osd.tree import total_length
from osd_check.claims.claim import Comparison, Finding, LeftOut, claim
from osd_check.claims.constants import service_factor
from osd_check.claims.evidence import Evidence


@claim("lemma-8", one_server=True)
def delay_at_most_service(evidence: Evidence) -> Iterator[Finding]:
    """The delay penalty of the requests that are served is at most the service cost."""
    run = evidence.run
    served = [r for r in run.instance.requests if run.served_at[r.id] is not None]
    if never := len(run.instance.requests) - len(served):
        yield LeftOut(f"the requests that are never served ({never:,})")
    if run.phases or not never:
        yield Comparison("delay ≤ service", delay_cost(served, run.served_at), run.cost.service)


@claim("lemma-8-repaired", one_server=True)
def all_delay_at_most_service_and_comparator(evidence: Evidence) -> Iterator[Finding]:
    """With requests that are never served, delay is at most service + OPT + the final distance."""
    run, opt, start = evidence.run, evidence.comparator, Position(evidence.instance.servers[0])
    distance = evidence.tree.distance(
        run.phases[-1].service.servers[0] if run.phases else start,
        opt.schedule[-1].to if opt.schedule else start,
    )
    bound = run.cost.service + opt.cost.total + distance
    yield Comparison("all delay ≤ service + OPT + final distance", run.cost.delay, bound)


@claim("lemma-10", one_server=True, fails=("paper",))
def service_at_most_key_edges(evidence: Evidence) -> Iterator[Finding]:
    """The service cost is at most A = O(h²) times the length of the key edges, phase by phase."""
    factor = service_factor(evidence.tree.depth, evidence.reading)
    what = f"service ≤ {factor} · key edges"
    for i, phase in enumerate(evidence.run.phases):
        keys = phase.service.key_edges
        yield Comparison(what, phase.service.distance, factor * total_length(keys), i, keys)
