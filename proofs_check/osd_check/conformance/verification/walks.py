"""The `moves` of a phase as one walk for each server, however finely they are cut."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence

from osd import HST, Position, Rational
from osd.exact import ZERO
from osd.formats.trace_json import TraceMove
from osd_check.conformance.verification.tolerance import Tolerance

Odometers = tuple[Rational, ...]


class Walks:
    def __init__(
        self,
        tree: HST,
        starts: Sequence[Position],
        moves: Iterable[TraceMove],
        tolerance: Tolerance,
    ) -> None:
        self._tree = tree
        self._tolerance = tolerance
        self._points = [[start] for start in starts]
        self._marks = [[ZERO] for _ in starts]  # how far along its walk each point is
        self._possible = True
        for move in moves:
            to = tolerance.point(tree, move.to)
            if to is None or not 0 <= move.server < len(starts):
                self._possible = False
                break
            points, marks = self._points[move.server], self._marks[move.server]
            marks.append(marks[-1] + tree.distance(points[-1], to))
            points.append(to)

    def follow(
        self, starts: Sequence[Position], so_far: Odometers, stops: Iterable[tuple[int, Position]]
    ) -> Odometers | None:
        """How far each server has gone after `stops`. None if one leaves its walk on the way."""
        positions, gone = list(starts), list(so_far)
        for server, stop in stops:
            gone[server] += self._tree.distance(positions[server], stop)
            positions[server] = stop
            if not self._passes(server, stop, gone[server]):
                return None
        return tuple(gone)

    def end_after(self, gone: Odometers | None) -> bool:
        lengths = (marks[-1] for marks in self._marks)
        return (
            self._possible and gone is not None and all(map(self._tolerance.close, gone, lengths))
        )

    def _passes(self, server: int, point: Position, gone: Rational) -> bool:
        """Is the walk of `server` at `point` when it has `gone` this far?"""
        points, marks, close = self._points[server], self._marks[server], self._tolerance.close
        i = min(bisect_left(marks, gone), len(marks) - 1)
        before = max(i - 1, 0)
        return close(gone, marks[before] + self._tree.distance(points[before], point)) and close(
            gone, marks[i] - self._tree.distance(point, points[i])
        )
