"""Every statement of the paper as a function that can say no, and the audit that calls them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from osd import InputError, Instance
from osd.errors import quoted
from osd.forwarding import Reading
from osd_check.claims import ledger, main_lemma, metrics, service, stars, structure, uniform
from osd_check.claims.claim import Claim, Comparison, Row, Verdict
from osd_check.claims.comparator import Against, Comparator
from osd_check.claims.evidence import SECONDS, Evidence
from osd_check.claims.k_servers import charging as k_charging
from osd_check.claims.k_servers import potential as k_potential
from osd_check.claims.k_servers import service as k_service

__all__ = [
    "CLAIMS",
    "Audit",
    "Claim",
    "Comparator",
    "Comparison",
    "Evidence",
    "Row",
    "Verdict",
    "audit",
    "claim_named",
]

_MODULES = (
    structure,
    service,
    main_lemma,
    ledger,
    k_potential,
    k_service,
    k_charging,
    metrics,
    uniform,
    stars,
)  # fmt: skip

CLAIMS: Mapping[str, Claim] = {
    claim.id: claim
    for claim in sorted(
        (x for module in _MODULES for x in vars(module).values() if isinstance(x, Claim)),
        key=lambda claim: (claim.number, claim.id),
    )
}
"""All claims by id, in the paper's order."""


@dataclass(frozen=True)
class Audit:
    evidence: Evidence
    rows: Mapping[str, Row]
    """By the id of the claim."""

    @property
    def verdict(self) -> Verdict:
        """The worst verdict of any row."""
        found = {row.verdict for row in self.rows.values()}
        worst_first: tuple[Verdict, ...] = ("violated", "unknown", "holds")
        return next((verdict for verdict in worst_first if verdict in found), "not-applicable")


def claim_named(id: str) -> Claim:
    if id == "lemma-2":
        raise InputError("claim", "statement 2 is theorem-2; the subset lemma is lemma-6")
    if id not in CLAIMS:
        raise InputError("claim", f"unknown claim {quoted(id)}; there are {', '.join(CLAIMS)}")
    return CLAIMS[id]


def audit(
    instance: Instance,
    reading: Reading = "paper",
    *,
    against: Against = None,
    claims: Iterable[str] | None = None,
    seed: int = 0,
    seconds: float = SECONDS,
) -> Audit:
    """Run the algorithm on `instance`, and judge the claims with these ids, or all of them.

    The comparator is `against`, or else the best schedule that is found in `seconds`.
    """
    if isinstance(claims, str):
        raise InputError("claims", f"must be a list of ids, such as [{quoted(claims)}]")
    if not seconds >= 0:
        raise InputError("seconds", f"must be a number that is at least 0, not {seconds}")
    chosen = list(CLAIMS.values() if claims is None else map(claim_named, claims))
    evidence = Evidence(instance, reading, against, seed, seconds)
    return Audit(evidence, {claim.id: claim(evidence) for claim in chosen})
