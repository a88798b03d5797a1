"""The record of a run, which checkers read."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from osd.embedding import Embedding
from osd.forwarding import Reading
from osd.instance import Instance
from osd.request import Moment
from osd.schedule import Cost, Move, ServedAt
from osd.serving import Service
from osd.text import html_table, shown, some
from osd.tree import HST, Position
from osd.waiting import Shares

PHASE_HEADERS = ("phase", "time", "major edge", "key edges", "served", "moved", "servers")
_ROWS = 12
_NAMES = 3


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
        """What a notebook shows in place of the long `repr`."""
        cost, served = self.cost, sum(time is not None for time in self.served_at.values())
        caption = (
            f"Reading {self.reading}: cost {shown(cost.total)} = service {shown(cost.service)} + "
            f"delay {shown(cost.delay)}. Served: {served:,} of {len(self.served_at):,}."
        )
        if self.embedded:
            caption += f" The phases are on the tree embedded with seed {self.embedded.seed}."
        if len(self.phases) > _ROWS:
            caption += f" These are the first {_ROWS} of {len(self.phases):,} phases."
        return html_table(caption, PHASE_HEADERS, phase_rows(self.phases[:_ROWS]))


def phase_rows(phases: Iterable[Phase]) -> Iterator[list[str]]:
    for number, phase in enumerate(phases):
        service = phase.service
        start = [str(number), shown(phase.moment.time), str(service.major)]
        work = [some(service.key_edges, _NAMES), some(phase.served, _NAMES)]
        yield [*start, *work, shown(service.distance), some(service.servers, _NAMES)]
