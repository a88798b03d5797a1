"""What a trace states of one phase, and whether a phase of the reference is that phase."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from osd import HST, Edge, Position
from osd.exact import ZERO
from osd.formats.trace_json import TraceCall, TraceEdge, TracePhase
from osd.forwarding import Forwarding
from osd.record import Phase
from osd_check.conformance.verification.tolerance import Tolerance
from osd_check.conformance.verification.walks import Walks

Label: TypeAlias = tuple[str, bool]
"""An edge's name, and whether it leads upward. A stated length may be approximate."""


def label(e: Edge | TraceEdge) -> Label:
    return (e.name, e.upward) if isinstance(e, Edge) else (e.edge, e.direction == "up")


@dataclass(frozen=True)
class Stated:
    tree: HST
    tolerance: Tolerance
    fields: TracePhase
    real_visits: Mapping[str, int]
    """For a general metric: the leaves that real servers go to at this time, in order, and who."""

    @cached_property
    def servers(self) -> list[Position | None]:
        return [self.tolerance.point(self.tree, place) for place in self.fields.servers]

    @cached_property
    def subsets(self) -> dict[Label, set[Label]]:
        """H(e) for each stated call."""
        return {label(c.edge): {*map(label, c.H)} for c in self.fields.forwarding or ()}

    @cached_property
    def key_edges(self) -> set[Label] | None:
        if self.fields.key_edges is not None:
            return {*map(label, self.fields.key_edges)}
        if self.fields.forwarding is not None:
            return set(self.subsets).difference(*self.subsets.values())
        return None

    def order(self, leaves: Collection[str]) -> list[str]:
        """What the detail tells of the order in which key edges and these `leaves` are reached."""
        points = (self.tolerance.point(self.tree, move.to) for move in self.fields.moves or ())
        stops = [p.vertex for p in points if p and p.vertex in leaves and not p.height]
        keys = [e.edge for e in self.fields.key_edges or ()]
        return [*stops, *keys, *(leaf for leaf in self.real_visits if leaf in leaves)]

    def walks(self, starts: Sequence[Position]) -> Walks | None:
        moves = self.fields.moves
        return None if moves is None else Walks(self.tree, starts, moves, self.tolerance)

    def ends_at(self, servers: Sequence[Position]) -> bool:
        return len(servers) == len(self.servers) and all(
            self.tolerance.near(self.tree, stated, server)
            for stated, server in zip(self.servers, servers, strict=True)
        )

    def may_start(self, server: int, major: Edge) -> bool:
        edge = self.fields.major_edge
        return self.fields.server in (None, server) and (edge is None or self._are([edge], [major]))

    def describes(self, phase: Phase) -> bool:
        """Does every field that is present agree with `phase`?"""
        fields, service, close = self.fields, phase.service, self.tolerance.close
        return (
            close(fields.time, phase.moment.time)
            and sorted(fields.served) == sorted(phase.served)
            and close(fields.service, service.distance)
            and self.ends_at(service.servers)
            and (fields.theta is None or close(fields.theta, phase.moment.theta))
            and self.may_start(phase.server, service.major)
            and (fields.key_edges is None or self._are(fields.key_edges, service.key_edges))
            and (fields.forwarding is None or self._has_calls(fields.forwarding, service.calls()))
            and self._has_moves(phase)
        )

    def _are(self, stated: Sequence[TraceEdge], edges: Sequence[Edge]) -> bool:
        return len(stated) == len(edges) and all(
            label(a) == label(b) and self.tolerance.close(a.length, b.length)
            for a, b in zip(stated, edges, strict=True)
        )

    def _has_calls(self, stated: Sequence[TraceCall], calls: Iterable[Forwarding]) -> bool:
        ours = sorted(calls, key=lambda call: label(call.edge))
        theirs = sorted(stated, key=lambda call: label(call.edge))
        return len(ours) == len(theirs) and all(map(self._is_call, theirs, ours))

    def _is_call(self, stated: TraceCall, call: Forwarding) -> bool:
        never = None, None
        return (
            self._are([stated.edge], [call.edge])
            and all(map(self.tolerance.close, stated.until or never, call.forecast.moment or never))
            and sorted(stated.critical) == sorted(call.forecast.critical)
            and self._are(sorted(stated.G, key=label), sorted(call.g, key=label))
            and self._are(sorted(stated.H, key=label), sorted(call.h, key=label))
        )

    def _has_moves(self, phase: Phase) -> bool:
        starts = phase.servers_before
        if (walks := self.walks(starts)) is None:
            return True
        times = (move.time for move in self.fields.moves or ())
        return all(self.tolerance.close(t, phase.moment.time) for t in times) and walks.end_after(
            walks.follow(starts, (ZERO,) * len(starts), phase.service.stops())
        )
