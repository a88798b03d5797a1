"""Differential testing: feed an implementation generated instances, and shrink what it fails."""

from osd_check.conformance.differential.report import Report
from osd_check.conformance.differential.testing import check_implementation

__all__ = ["Report", "check_implementation"]
