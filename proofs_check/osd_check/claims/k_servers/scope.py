"""Where the claims of section 4 apply."""

from collections.abc import Callable, Iterable
from functools import wraps

from osd import HST, Position
from osd.forwarding import Reading
from osd.major import in_subtree_x
from osd.record import Phase
from osd_check.claims.claim import Check, Claim, Finding, claim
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


def intruders(tree: HST, phase: Phase) -> int:
    """How many servers begin `phase` in R_e, or nearer than ℓ(e) to its root, for the major edge e?

    A phase with none is *clear*. That is what the proofs of Lemmas 21 and 22 need of Lemma 16.
    """
    e = phase.service.major
    root = Position(tree.far_end(e))
    return sum(
        in_subtree_x(tree, e, server) or tree.distance(server, root) < e.length
        for server in phase.servers_before
    )
