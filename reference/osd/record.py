"""The record of a run, which checkers read."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from osd.embedding import Embedding
from osd.forwarding import Reading
from osd.instance import Instance
from osd.notebook import run_as_html
from osd.request import Moment
from osd.schedule import Cost, Move, ServedAt
from osd.serving import Service
from osd.tree import HST, Position
from osd.waiting import Shares


@dataclass(frozen=True, slots=True)
class Phase:
    """One serving phase."""

    moment: Moment
    server: int
    """The server whose major edge started it."""
    servers_before: tuple[Position, ...]
    service: Service
    served: tuple[str, ...]
    """The ids of the requests served, in the order in which they are reached."""
    shares_before: tuple[Shares, ...] | None = None
    shares_after: tuple[Shares, ...] | None = None
    """Each server's counters, if the run was asked to record them."""

    def moves(self) -> list[Move]:
        return [Move(self.moment.time, server, to) for server, to in self.service.stops()]


@dataclass(frozen=True)
class Embedded:
    """How a run on a general metric came about."""

    seed: int
    leaf_of: Mapping[str, str]
    run: "Run"
    """The run on the tree."""
    schedule: tuple[Move, ...]
    """The moves of the real servers."""

    @property
    def embedding(self) -> Embedding:
        return Embedding(self.run.tree, self.leaf_of)


@dataclass(frozen=True)
class Run:
    """On a general metric the phases are on the embedded tree; the rest is the real servers'."""

    instance: Instance
    reading: Reading
    phases: tuple[Phase, ...]
    served_at: ServedAt
    cost: Cost
    embedded: Embedded | None = None

    @property
    def on_tree(self) -> "Run":
        """This run, or for a general metric the run on its tree."""
        return self.embedded.run if self.embedded else self

    @property
    def tree(self) -> HST:
        return self.on_tree.instance.tree

    @cached_property
    def schedule(self) -> tuple[Move, ...]:
        if self.embedded:
            return self.embedded.schedule
        return tuple(move for phase in self.phases for move in phase.moves())

    def _repr_html_(self) -> str:
        return run_as_html(self)
