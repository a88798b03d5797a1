"""Lemmas 16, 17 and 18: where the servers are when a phase begins, and what it costs."""

from collections.abc import Iterator

from osd.major import in_subtree_x
from osd_check.claims.claim import WITH_HISTORY, Comparison, Finding
from osd_check.claims.evidence import Evidence
from osd_check.claims.flows import pending_by_phase
from osd_check.claims.k_servers.constants import tour_factor
from osd_check.claims.k_servers.matching import matching_cost
from osd_check.claims.k_servers.potential import Ledger
from osd_check.claims.k_servers.scope import is_clear, k_claim
from osd_check.claims.service import delay_at_most_service


@k_claim("lemma-16", fails=WITH_HISTORY)
def no_server_in_relevant_subtree(evidence: Evidence) -> Iterator[Finding]:
    """When a serving phase begins, no server is in the relevant subtree."""
    for i, phase in enumerate(evidence.run.phases):
        e = phase.service.major
        inside = sum(in_subtree_x(evidence.tree, e, server) for server in phase.servers_before)
        yield Comparison("servers in R_e = 0", inside, 0, i, (e,), True)


@k_claim("lemma-16-repaired")
def phase_without_backlog_is_clear(evidence: Evidence) -> Iterator[Finding]:
    """If the last phase left no request pending, no server is in R_e or within ℓ(e) of its root."""
    left = 0
    for i, pending in enumerate(pending_by_phase(evidence.run)):
        if not left:
            yield is_clear(evidence, i)
        left = len(pending) - len(evidence.run.phases[i].served)


@k_claim("lemma-17")
def delay_at_most_service_of_all(evidence: Evidence) -> Iterator[Finding]:
    """The delay penalty of the requests that are served is at most the service cost."""
    yield from delay_at_most_service.check(evidence)


@k_claim("lemma-17-repaired")
def all_delay_at_most_service_and_matching(evidence: Evidence) -> Iterator[Finding]:
    """With requests that are never served, delay is at most service + OPT + the final matching."""
    cost = evidence.run.cost
    matching = matching_cost(evidence.tree, *evidence.derived(Ledger).final)
    bound = cost.service + evidence.comparator.cost.total + matching
    yield Comparison("all delay ≤ service + OPT + final matching", cost.delay, bound)


@k_claim("lemma-18", fails=("paper",))
def tour_at_most_key_edge(evidence: Evidence) -> Iterator[Finding]:
    """The tour inside X_e, for a key edge e, is at most T = O(h²) times ℓ(e)."""
    factor = tour_factor(evidence.tree.depth, evidence.reading)
    what = f"tour ≤ {factor} · ℓ(e)"
    for i, phase in enumerate(evidence.run.phases):
        for visit in phase.service.visits:
            e = visit.key_edge
            yield Comparison(what, visit.tour_length, factor * e.length, i, (e,))
