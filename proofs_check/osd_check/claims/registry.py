"""The built-in claims, by id."""

from collections.abc import Iterable, Mapping
from types import ModuleType

from osd import InputError
from osd.errors import quoted
from osd.forwarding import Reading
from osd_check.claims import ledger, main_lemma, metrics, service, stars, structure, uniform
from osd_check.claims.claim import Claim
from osd_check.claims.k_servers import charging as k_charging
from osd_check.claims.k_servers import potential as k_potential
from osd_check.claims.k_servers import service as k_service
from osd_check.claims.memoryless import charging as memoryless_charging
from osd_check.claims.memoryless import service as memoryless_service


def _claims_of(*modules: ModuleType) -> dict[str, Claim]:
    found = (x for module in modules for x in vars(module).values() if isinstance(x, Claim))
    return {x.id: x for x in sorted(found, key=lambda claim: (claim.number, claim.id))}


CLAIMS: Mapping[str, Claim] = _claims_of(
    *(structure, service, main_lemma, ledger),
    *(k_potential, k_service, k_charging),
    *(metrics, uniform, stars),
)
"""The claims about every reading, in the paper's order."""
BUILT_IN: Mapping[str, Claim] = {**CLAIMS, **_claims_of(memoryless_service, memoryless_charging)}
"""Those, and then the steps of the proof for `memoryless`."""


def claims_about(reading: Reading) -> list[Claim]:
    return [claim for claim in BUILT_IN.values() if claim.reading in (None, reading)]


def claim_named(id: str, own: Iterable[Claim] = ()) -> Claim:
    """The built-in claim with this id, unless one of a user's `own` has it."""
    known = {**BUILT_IN, **{claim.id: claim for claim in own}}
    if isinstance(id, str) and id in known:
        return known[id]
    if id == "lemma-2":
        raise InputError("claim", "statement 2 is theorem-2; the subset lemma is lemma-6")
    raise InputError("claim", f"unknown claim {quoted(id)}; there are {', '.join(known)}")


def resolved(claims: Iterable[Claim | str]) -> list[Claim]:
    """Each claim once, with ids looked up."""
    by_id: dict[str, Claim] = {}
    for given in claims:
        if callable(given) and not isinstance(given, Claim):
            raise InputError("claims", 'a function needs the decorator @claim("its-id")')
        claim = given if isinstance(given, Claim) else claim_named(given)
        if by_id.setdefault(claim.id, claim) != claim:
            raise InputError("claims", f"two claims have the id {quoted(claim.id)}")
    return list(by_id.values())


def is_built_in(claim: Claim) -> bool:
    return BUILT_IN.get(claim.id) is claim
