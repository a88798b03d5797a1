"""The conformance kit: is somebody else's implementation of the algorithm right?"""

from osd_check.conformance.differential import Report, check_implementation
from osd_check.conformance.verification import RULES, Verification, verify

__all__ = [
    "RULES",
    "Report",
    "Verification",
    "check_implementation",
    "verify",
]
