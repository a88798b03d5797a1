"""Every statement of the paper as a function that can say no, and the audit that calls them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from osd import InputError, Instance
from osd.errors import quoted
from osd.forwarding import Reading
from osd.progress import tracked
from osd_check.claims import summary
from osd_check.claims.claim import Claim, Comparison, Row, Undecided
from osd_check.claims.comparator import Against, Comparator
from osd_check.claims.evidence import SECONDS, Evidence
from osd_check.claims.registry import CLAIMS, claim_named, claims_about, resolved
from osd_check.verdict import Verdict, worst

__all__ = [
    "CLAIMS",
    "Audit",
    "Claim",
    "Comparator",
    "Comparison",
    "Evidence",
    "Row",
    "Undecided",
    "Verdict",
    "audit",
    "claim_named",
]


@dataclass(frozen=True, repr=False)
class Audit:
    evidence: Evidence
    rows: Mapping[str, Row]
    """By the id of the claim."""

    @property
    def verdict(self) -> Verdict:
        """The worst verdict of any row."""
        return worst(row.verdict for row in self.rows.values())

    def __repr__(self) -> str:
        return f"<Audit of a `{self.evidence.reading}` run. {summary.headline(self.rows.values())}>"

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        return summary.html(self.evidence, list(self.rows.values()))


def audit(
    instance: Instance,
    reading: Reading = "paper",
    *,
    against: Against = None,
    claims: Iterable[Claim | str] | None = None,
    seed: int = 0,
    seconds: float = SECONDS,
    steps: int | None = None,
) -> Audit:
    """Run the algorithm on `instance`, and judge `claims`, or all built-in ones about `reading`.

    A built-in claim may be given by its id. The comparator is `against`, or else the best schedule
    that is found in `seconds` and `steps`.
    """
    if isinstance(claims, str):
        raise InputError("claims", f"must be a list of ids, such as [{quoted(claims)}]")
    if not seconds >= 0:
        raise InputError("seconds", f"must be a number that is at least 0, not {seconds}")
    claims = [claims] if isinstance(claims, Claim) else claims
    chosen = claims_about(reading) if claims is None else resolved(claims)
    evidence = Evidence(instance, reading, against, seed, seconds, steps=steps)
    return Audit(evidence, {c.id: c(evidence) for c in tracked(chosen, "audit", "claims")})
