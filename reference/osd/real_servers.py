"""From a run on an embedded tree back to the general metric (Theorem 1)."""

from collections.abc import Callable, Iterator, Mapping

from osd.contracts import ensure
from osd.instance import Instance
from osd.metric import Metric
from osd.record import Embedded, Run
from osd.request import Request
from osd.schedule import Move, price, service_times
from osd.tree import Position


@ensure(lambda result: result.cost.service <= result.on_tree.cost.service)
@ensure(lambda result: result.cost.delay <= result.on_tree.cost.delay)
def run_embedded(
    instance: Instance, metric: Metric, seed: int, on_tree: Callable[[Instance], Run]
) -> Run:
    """Embed `metric`, run `on_tree` there, and let the real servers follow."""
    from osd.embedding import embed

    tree, leaf_of = embed(metric, seed)
    tree_run = on_tree(
        Instance(
            tree,
            [leaf_of[start] for start in instance.servers],
            [Request(r.id, leaf_of[r.at], r.time, r.penalty) for r in instance.requests],
        )
    )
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
    """A real server moves only when its twin on the tree reaches a request that still waits.

    It then stays, so it may serve a later request there on arrival, before its twin does.
    """
    standing = [leaf_of[start] for start in instance.servers]
    waiting: dict[str, str] = {}  # a point with a request, by its leaf
    events: list[Request | Move] = [*instance.requests, *tree_run.schedule]
    for event in sorted(events, key=lambda event: event.time):  # at a tie, arrivals come first
        if isinstance(event, Request):
            if leaf_of[event.at] not in standing:
                waiting.setdefault(leaf_of[event.at], event.at)
        elif not event.to.height and event.to.vertex in waiting:
            standing[event.server] = event.to.vertex
            yield Move(event.time, event.server, Position(waiting.pop(event.to.vertex)))
