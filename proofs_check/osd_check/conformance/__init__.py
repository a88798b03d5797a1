"""The conformance kit: is somebody else's implementation of the algorithm right?"""

from osd_check.conformance.verification import RULES, Verification, verify

__all__ = [
    "RULES",
    "Verification",
    "verify",
]
