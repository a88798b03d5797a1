"""Fast ways to what the definitions compute. The slow contracts compare the two."""

from osd.lazy.backlog import Backlog
from osd.lazy.counters import LazyCounters
from osd.lazy.history import WithHistory
from osd.lazy.memoryless import Memoryless

__all__ = ["Backlog", "LazyCounters", "Memoryless", "WithHistory"]
