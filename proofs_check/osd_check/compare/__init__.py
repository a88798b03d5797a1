"""Another algorithm beside ours: is it feasible and online, and what does it cost?"""

from osd_check.compare.comparison import Comparison
from osd_check.compare.job import compare

__all__ = ["Comparison", "compare"]
