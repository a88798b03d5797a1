"""What a trace states of one phase, and whether a phase of the reference is that phase."""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from osd import HST, Edge, Position, Rational, Trace
from osd.formats.trace_json import TraceCall, TraceEdge, TracePhase, position_of
from osd.forwarding import Forwarding
from osd.record import Phase
from osd.request import Moment
from osd_check.conformance.verification.tolerance import Tolerance
from osd_check.conformance.verification.walks import Walk, are_made_by, walks_of

Label: TypeAlias = tuple[str, bool]
"""An edge's name, and whether it leads upward. A stated length may be approximate."""


def label(e: Edge | TraceEdge) -> Label:
    return (e.name, e.upward) if isinstance(e, Edge) else (e.edge, e.direction == "up")


def real_visits(trace: Trace, leaf_of: Mapping[str, str]) -> dict[Rational, dict[str, int]]:
    """For each time of a phase: the leaves that the `moves` of the whole trace reach, and who."""
    times = sorted({phase.time for phase in trace.phases})
    visits: dict[Rational, dict[str, int]] = {time: {} for time in times}
    for move in (trace.moves or ()) if times else ():
        point, height = position_of(move.to)
        if point in leaf_of and not height:
            i = bisect_left(times, move.time)
            _, time = min((abs(t - move.time), t) for t in times[max(i - 1, 0) : i + 1])
            visits[time].setdefault(leaf_of[point], move.server)
    return visits


@dataclass(frozen=True)
class Stated:
    tree: HST
    tolerance: Tolerance
    fields: TracePhase
    real_visits: Mapping[str, int]
    """By the `moves` of the whole trace: the leaves reached at this time, in order, and by whom."""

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

    def walks(self, starts: Sequence[Position]) -> list[Walk] | None:
        """None if the phase states no moves, or impossible ones."""
        moves = self.fields.moves
        return None if moves is None else walks_of(self.tree, starts, moves, self.tolerance)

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
        fields, service, tolerance = self.fields, phase.service, self.tolerance
        return (
            tolerance.same_time(fields.time, phase.moment.time)
            and sorted(fields.served) == sorted(phase.served)
            and tolerance.close(fields.service, service.distance)
            and self.ends_at(service.servers)
            and (fields.theta is None or tolerance.same_theta(fields.theta, phase.moment))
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
        return (
            self._are([stated.edge], [call.edge])
            and self._is_moment(stated.until, call.forecast.moment)
            and sorted(stated.critical) == sorted(call.forecast.critical)
            and self._are(sorted(stated.G, key=label), sorted(call.g, key=label))
            and self._are(sorted(stated.H, key=label), sorted(call.h, key=label))
        )

    def _is_moment(self, stated: tuple[Rational, Rational] | None, exact: Moment | None) -> bool:
        if stated is None or exact is None:
            return stated == exact
        time, theta = stated
        return self.tolerance.same_time(time, exact.time) and self.tolerance.same_theta(
            theta, exact
        )

    def _has_moves(self, phase: Phase) -> bool:
        moves = self.fields.moves
        return moves is None or (
            all(self.tolerance.same_time(move.time, phase.moment.time) for move in moves)
            and are_made_by(self.walks(phase.servers_before), phase.moves())
        )
