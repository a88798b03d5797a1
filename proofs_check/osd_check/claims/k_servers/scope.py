"""Where the claims of section 4 apply."""

from collections.abc import Callable, Iterable
from functools import wraps

from osd import Position
from osd.forwarding import Reading
from osd.major import in_subtree_x
from osd_check.claims.claim import Check, Claim, Comparison, Finding, claim
from osd_check.claims.evidence import Evidence


def k_claim(
    id: str, *, reading: Reading | None = None, fails: tuple[Reading, ...] = ()
) -> Callable[[Check], Claim]:
    """A claim about two or more servers.

    One server follows section 2, which leaves the order of the key edges free. Section 3 has the
    same statements for it, with smaller constants.
    """

    def decorate(check: Check) -> Claim:
        @wraps(check)
        def on_several(evidence: Evidence) -> Iterable[Finding]:
            several = len(evidence.given.servers) > 1
            return check(evidence) if several else ["it is about several servers"]

        return claim(id, reading=reading, fails_with_k=fails)(on_several)

    return decorate


def is_clear(evidence: Evidence, i: int) -> Comparison:
    """No server begins phase `i` in R_e, or nearer than ℓ(e) to its root, for the major edge e.

    That is what the proofs of Lemmas 21 and 22 need of Lemma 16.
    """
    tree, phase = evidence.tree, evidence.run.phases[i]
    e = phase.service.major
    intruders = sum(
        in_subtree_x(tree, e, server) or tree.distance(server, Position(tree.far_end(e))) < e.length
        for server in phase.servers_before
    )
    return Comparison("servers in or near R_e = 0", intruders, 0, i, (e,), equal=True)
