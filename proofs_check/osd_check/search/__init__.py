"""The search for counterexamples to claims."""

from osd_check.search.hunt import SearchResult, search
from osd_check.search.tally import Count
from osd_check.search.witness import Fault, Witness

__all__ = ["Count", "Fault", "SearchResult", "Witness", "search"]
