"""From a run on an embedded tree back to the general metric (Theorem 1)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from osd.exact import Rational
from osd.instance import Instance
from osd.record import Embedded, Run
from osd.schedule import Move, price, service_times
from osd.tree import Position


def real_run(instance: Instance, leaf_of: Mapping[str, str], seed: int, tree_run: Run) -> Run:
    """The run in the metric, in which real servers follow `tree_run`."""
    schedule = tuple(_real_moves(instance, leaf_of, tree_run))
    return Run(
        instance,
        tree_run.reading,
        tree_run.phases,
        service_times(instance, schedule),
        price(instance, schedule),
        Embedded(seed, leaf_of, tree_run, schedule),
    )


def _real_moves(instance: Instance, leaf_of: Mapping[str, str], tree_run: Run) -> Iterator[Move]:
    """A real server moves only when its twin on the tree is at a request that still waits.

    It then stays, so it may serve a later request there on arrival, before its twin does.
    """
    arrivals: dict[Rational, list[str]] = defaultdict(list)
    for request in instance.requests:
        arrivals[request.time].append(request.at)
    moves: dict[Rational, list[tuple[int, Position]]] = defaultdict(list)
    for time, server, to in tree_run.schedule:
        moves[time].append((server, to))

    twins = [Position(leaf_of[start]) for start in instance.servers]
    standing = list(twins)
    waiting: dict[Position, str] = {}  # a point with a request, by its leaf
    for time in sorted({*arrivals, *moves}):
        for point in arrivals[time]:
            if (leaf := Position(leaf_of[point])) not in standing:
                waiting.setdefault(leaf, point)
        for server, position in [*enumerate(twins), *moves[time]]:
            twins[server] = position
            if position in waiting:
                standing[server] = position
                yield Move(time, server, Position(waiting.pop(position)))
