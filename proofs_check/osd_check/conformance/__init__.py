"""The conformance kit: is somebody else's implementation of the algorithm right?"""

from osd_check.conformance.definitions import (
    check_cut_g,
    check_f,
    check_key_edges,
    check_major_edge,
    check_subset_h,
)
from osd_check.conformance.differential import Report, check_implementation
from osd_check.conformance.verification import RULES, Verification, verify
from osd_check.generators import Shape

__all__ = [
    "RULES",
    "Report",
    "Shape",
    "Verification",
    "check_cut_g",
    "check_f",
    "check_implementation",
    "check_key_edges",
    "check_major_edge",
    "check_subset_h",
    "verify",
]
