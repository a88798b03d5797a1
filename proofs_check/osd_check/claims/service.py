"""Lemmas 8 to 10: the algorithm's cost is bounded by the length of its key edges."""

from collections.abc import Iterator

from osd.exact import total
from osd.schedule import delay_cost
from osd.tree import total_length
from osd_check.claims.claim import Comparison, Finding, claim
from osd_check.claims.evidence import Evidence


@claim("lemma-8", one_server=True)
def delay_at_most_service(evidence: Evidence) -> Iterator[Finding]:
    """The delay penalty is at most the service cost."""
    run = evidence.run
    served = [r for r in run.instance.requests if run.served_at[r.id] is not None]
    service = total(phase.service.distance for phase in run.phases)
    yield Comparison("delay ≤ service", delay_cost(served, run.served_at), service)


@claim("lemma-9", one_server=True, fails=("paper",))
def forwarded_cut_is_short(evidence: Evidence) -> Iterator[Finding]:
    """G(e) is a longest cut, and at most 3/2 ℓ(e) long."""
    for i, phase in enumerate(evidence.run.phases):
        for call in phase.service.calls():
            if call.g:
                e, length = call.edge, total_length(call.eligible)
                yield Comparison("length of G(e) ≤ 3/2 ℓ(e)", length, 3 * e.length / 2, i, (e,))
