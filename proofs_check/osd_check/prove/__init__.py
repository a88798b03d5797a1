"""What can be shown for all inputs, or for all up to a bound. Each check has a false twin."""

from osd_check.prove.check import Row
from osd_check.prove.table import prove

__all__ = ["Row", "prove"]
