"""The offline optimum, exactly, and good schedules for instances that are too large for it."""

from osd_check.optimum.heuristic import good_schedule
from osd_check.optimum.solve import Optimum, optimum

__all__ = ["Optimum", "good_schedule", "optimum"]
