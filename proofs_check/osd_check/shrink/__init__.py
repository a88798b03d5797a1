"""Shrinking: from an instance that fails to a small one that still does.

Each pass proposes edits. One is tried only if it makes `size` smaller, so shrinking ends.
"""

from collections.abc import Callable, Iterator
from itertools import islice

from osd import Instance, MatrixMetric, PointMetric, Rational
from osd_check.shrink import names, numbers, requests, spaces

__all__ = ["shrink"]

_Pass = Callable[[Instance], Iterator[Instance | None]]

_STAGES: tuple[tuple[_Pass, ...], ...] = (
    (requests.drop_chunks, spaces.drop_servers, spaces.prune, spaces.contract, spaces.reroot),
    (requests.simplify_penalties, numbers.shift_times, numbers.rescale),
    (requests.drop_and_compensate, requests.move, spaces.move_servers),
    (
        numbers.shorten_edges,
        numbers.simplify_metric,
        numbers.simplify_times,
        numbers.round_penalties,
    ),
    (requests.drop_pairs, requests.halve_and_drop),
)
"""Cheap and drastic first. A stage runs only when those before it have nothing left to gain."""


def shrink(
    instance: Instance, still_fails: Callable[[Instance], bool], *, attempts: int = 5_000
) -> Instance:
    """A small instance that `still_fails`, which is called at most `attempts` times.

    `instance` is taken to fail. The result is the last instance that `still_fails` accepted, or
    `instance` if there is none. Every candidate is a valid instance, and nothing is random.
    """
    shrinker = _Shrinker(instance, still_fails, attempts)
    stage = 0
    while stage < len(_STAGES):
        gains = [shrinker.sweep(edits) for edits in _STAGES[stage]]
        stage = 0 if any(gains) else stage + 1
    for tidy in names.TIDYINGS:
        shrinker.attempt(tidy(shrinker.best))
    return shrinker.best


def size(instance: Instance) -> tuple[int, ...]:
    """What shrinking makes smaller, in lexicographic order. It starts with the requests."""
    space, penalties = instance.space, [request.penalty for request in instance.requests]
    rank = {place: i for i, place in enumerate(space.names)}
    values = list(_numbers(instance))
    return (
        len(instance.requests),
        len(instance.servers),
        len(space.names),
        space.hst.depth if space.hst else 0,
        sum(len(p.points) + bool(p.rate) + (p.deadline is not None) for p in penalties),
        sum(x.numerator.bit_length() + 3 * (x.denominator - 1).bit_length() for x in values),
        int(sum(abs(x.numerator) + x.denominator for x in values)),
        sum(rank[place] for place in (*instance.servers, *(r.at for r in instance.requests))),
    )


def _numbers(instance: Instance) -> Iterator[Rational]:
    space = instance.space
    if space.hst:
        yield from (length for _, _, length in space.hst.given_rows)
    elif isinstance(space, PointMetric):
        yield from (x for point in space.points.values() for x in point)
    elif isinstance(space, MatrixMetric):
        yield from (x for row in space.distances for x in row)
    for request in instance.requests:
        penalty = request.penalty
        yield from (request.time, penalty.rate, *(x for point in penalty.points for x in point))
        if penalty.deadline is not None:
            yield penalty.deadline


class _Shrinker:
    def __init__(
        self, instance: Instance, still_fails: Callable[[Instance], bool], attempts: int
    ) -> None:
        self.best = instance
        self._size = size(instance)
        self._still_fails = still_fails
        self._left = attempts
        self._tried = {instance}

    def attempt(self, candidate: Instance) -> bool:
        if self._left <= 0 or candidate in self._tried:
            return False
        self._left -= 1
        self._tried.add(candidate)
        if not self._still_fails(candidate):
            return False
        self.best, self._size = candidate, size(candidate)
        return True

    def sweep(self, edits: _Pass) -> bool:
        """Go through the edits once. After a gain, go on from the same place among the new ones."""
        start, place = self.best, 0
        candidates = edits(start)
        while self._left > len(names.TIDYINGS):
            try:
                candidate = next(candidates)
            except StopIteration:
                break
            if candidate and size(candidate) < self._size and self.attempt(candidate):
                candidates = islice(edits(candidate), place, None)
            else:
                place += 1
        return self.best is not start
