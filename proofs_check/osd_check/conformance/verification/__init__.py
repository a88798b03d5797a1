"""Is a trace a legal run? Look for choices under which the reference produces it."""

from osd_check.conformance.verification.decide import verify
from osd_check.conformance.verification.verdict import BUDGET, RULES, Verification

__all__ = ["BUDGET", "RULES", "Verification", "verify"]
