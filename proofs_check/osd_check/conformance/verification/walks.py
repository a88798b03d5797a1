"""Stated moves as one walk for each server, however finely they are cut."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence

from osd import HST, Move, Position, Rational
from osd.exact import ZERO
from osd.formats.trace_json import TraceMove
from osd_check.conformance.verification.tolerance import Tolerance


class Walk:
    """Where one server goes, and when. Only heights are rounded, so only they give it slack."""

    def __init__(self, tree: HST, start: Position, tolerance: Tolerance) -> None:
        self._tree = tree
        self._tolerance = tolerance
        self._points = [start]
        self._marks = [ZERO]  # how far along the walk each point is
        self._times = [ZERO]  # when it is reached
        self._slack = ZERO

    def extend(self, move: TraceMove) -> bool:
        """False if there is no such point."""
        if (to := self._tolerance.point(self._tree, move.to)) is None:
            return False
        if not isinstance(move.to, str):
            self._slack += 2 * self._tolerance.slack(to.height or move.to[1])
        if to != self._points[-1]:
            self._marks.append(self._marks[-1] + self._tree.distance(self._points[-1], to))
            self._points.append(to)
            self._times.append(move.time)
        return True

    def follow(self, start: Position, gone: Rational, stops: Iterable[Position]) -> bool:
        """Does a server that is at `start`, `gone` into this walk, stay on it through `stops`?"""
        for stop in stops:
            gone += self._tree.distance(start, stop)
            if not self._passes(start := stop, gone):
                return False
        return True

    def is_made_by(self, moves: Iterable[Move]) -> bool:
        """Do these moves of the server make the whole walk, each part of it at its time?"""
        here, gone, leaves = self._points[0], ZERO, []
        for time, _, to in moves:
            before, gone = gone, gone + self._tree.distance(here, to)
            first = bisect_right(self._marks, before + self._slack)
            last = bisect_left(self._marks, gone - self._slack)
            times = self._times[first : last + 1] if gone - before > 2 * self._slack else []
            if not (self._passes(to, gone) and self._are_at(times, time)):
                return False
            if to != here and self._is_leaf(to):
                leaves.append((to, time))
            here = to
        stated = [(p, t) for p, t in zip(self._points, self._times, strict=True)][1:]
        stated = [(p, t) for p, t in stated if self._is_leaf(p)]
        return (
            abs(gone - self._marks[-1]) <= self._slack
            and [p for p, _ in stated] == [p for p, _ in leaves]
            and all(self._are_at([a], b) for (_, a), (_, b) in zip(stated, leaves, strict=True))
        )

    def _are_at(self, stated: Iterable[Rational], time: Rational) -> bool:
        return all(self._tolerance.same_time(each, time) for each in stated)

    def _is_leaf(self, point: Position) -> bool:
        return not point.height and self._tree.is_leaf(point.vertex)

    def _passes(self, point: Position, gone: Rational) -> bool:
        """Is the walk at `point` when it has `gone` this far?"""
        points, marks, distance = self._points, self._marks, self._tree.distance
        i = min(bisect_left(marks, gone), len(marks) - 1)
        before = max(i - 1, 0)
        forward = marks[before] + distance(points[before], point)
        backward = marks[i] - distance(point, points[i])
        return max(abs(gone - forward), abs(gone - backward)) <= 2 * self._slack


def walks_of(
    tree: HST, starts: Sequence[Position], moves: Iterable[TraceMove], tolerance: Tolerance
) -> list[Walk] | None:
    """Each server's walk. None if a move names a server or a point that does not exist."""
    walks = [Walk(tree, start, tolerance) for start in starts]
    possible = all(0 <= m.server < len(walks) and walks[m.server].extend(m) for m in moves)
    return walks if possible else None


def are_made_by(walks: Sequence[Walk] | None, moves: Iterable[Move]) -> bool:
    if walks is None:
        return False
    own: list[list[Move]] = [[] for _ in walks]
    for move in moves:
        own[move.server].append(move)
    return all(map(Walk.is_made_by, walks, own))
