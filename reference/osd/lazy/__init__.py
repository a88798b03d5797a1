"""Incremental bookkeeping. It decides nothing: `osd.waiting` and `osd.forwarding` define it all."""

from osd.lazy.backlog import Backlog
from osd.lazy.counters import LazyCounters
from osd.lazy.history import WithHistory
from osd.lazy.memoryless import Memoryless

__all__ = ["Backlog", "LazyCounters", "Memoryless", "WithHistory"]
