"""The families of instances."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from random import Random
from typing import TypeAlias

from osd import HST, Instance, Penalty, Rational, Request
from osd_check.generators.edits import scaled
from osd_check.generators.penalties import allowed_penalty
from osd_check.generators.shape import Shape
from osd_check.generators.trees import random_estate, random_tree

Arrival: TypeAlias = tuple[str, Rational | int, Penalty]


def _servers(rng: Random, shape: Shape, tree: HST, first: Iterable[str] = ()) -> list[str]:
    """Those at `first`, and the others mostly at leaves, now and then two at one vertex."""
    count = rng.randint(shape.min_servers, shape.max_servers)
    servers = list(first)[:count]
    while len(servers) < count:
        places = rng.choice((*[tree.leaves] * 4, *[tree.vertices] * 2, servers or tree.leaves))
        servers.append(rng.choice(places))
    return rng.sample(servers, count)


def numbered(tree: HST, servers: list[str], arrivals: list[Arrival]) -> Instance:
    return Instance(tree, servers, [Request(f"r{i}", *row) for i, row in enumerate(arrivals)])


def _scattered(rng: Random, shape: Shape, tree: HST, grain: int, horizon: int) -> Instance:
    arrivals: list[Arrival] = [
        (
            rng.choice(tree.leaves),
            Rational(rng.randint(0, horizon * grain), grain),
            allowed_penalty(rng, shape, Rational(1), grain),
        )
        for _ in range(rng.randint(1, shape.max_requests))
    ]
    return numbered(tree, _servers(rng, shape, tree), arrivals)


def _standing(
    rng: Random, shape: Shape, leaves: Sequence[str], urgent: Sequence[str], pace: int
) -> list[Arrival]:
    """Slow requests spread over `leaves`, and an urgent one at each of `urgent` in turn."""
    grain, room = rng.choice((1, 4, 16)), shape.max_requests - len(urgent)
    slow = rng.sample(leaves, min(len(leaves), room))
    slow += rng.choices(leaves, k=rng.randint(0, room - len(slow)))
    first: list[Arrival] = [
        (v, rng.choice((0, 0, 0, 2)), allowed_penalty(rng, shape, Rational(pace), grain))
        for v in slow
    ]
    soon = Rational(1, 16)
    return first + [(v, i, allowed_penalty(rng, shape, soon, grain)) for i, v in enumerate(urgent)]


def plain(rng: Random, shape: Shape) -> Instance:
    """Requests at any leaf and time."""
    return _scattered(rng, shape, random_tree(rng, shape), grain=6, horizon=12)


def ties(rng: Random, shape: Shape) -> Instance:
    """Small whole numbers on a tight tree, so that many things happen at one moment."""
    tree = random_tree(rng, shape, tight=True)
    return _scattered(rng, shape, tree, grain=1, horizon=rng.randint(0, 4))


def backlog(rng: Random, shape: Shape) -> Instance:
    """Slow requests all over a tight tree, and a few urgent ones that start phases."""
    tree = random_tree(rng, shape, tight=True)
    urgent = rng.choices(tree.leaves, k=rng.randint(1, max(1, shape.max_requests // 3)))
    return numbered(
        tree,
        _servers(rng, shape, tree),
        _standing(rng, shape, tree.leaves, urgent, rng.choice((4, 16, 64))),
    )


def recursion(rng: Random, shape: Shape) -> Instance:
    """A backlog in a thicket, which a server enters by a long edge, and is called back from.

    The faster the backlog, the more of it is saturated beneath edges that are not.
    """
    tree, starts, homes, thicket = random_estate(rng, shape, shape.max_servers, shape.max_edges)
    rounds = rng.randint(1, max(1, shape.max_requests // 4))
    urgent = [rng.choice(thicket if (rounds - i) % 2 else homes) for i in range(rounds)]
    arrivals = _standing(rng, shape, thicket, urgent, rng.choice((4, 16, 64)))
    return numbered(tree, _servers(rng, shape, tree, starts), arrivals)


def bursts(rng: Random, shape: Shape) -> Instance:
    """Waves of requests in a thicket. Those of one wave share a penalty, up to a factor.

    Many edges then saturate side by side, so that a cut is far longer than the edge above it.
    """
    tree, starts, homes, thicket = random_estate(rng, shape, shape.max_servers, shape.max_edges)
    waves = [allowed_penalty(rng, shape, Rational(pace), 2) for pace in (1, 16, 256)]
    weights = rng.choice(((1, 1, 0), (1, 1, 1), (2, 0, 1), (1, 4, 2)))
    factors = [Rational(x, 4) for x in rng.choice(((4,), (4, 4, 8), (1, 2, 4, 8)))]
    later = rng.randint(0, shape.max_requests // 4)
    leaves = rng.sample(thicket, len(thicket)) + rng.choices(thicket, k=rng.randint(0, 3))
    arrivals: list[Arrival] = [
        (leaf, 0, scaled(rng.choices(waves, weights)[0], cost=rng.choice(factors)))
        for leaf in leaves[: shape.max_requests - later]
    ]
    arrivals += [(rng.choice(thicket if i % 2 else homes), 4 * i, waves[0]) for i in range(later)]
    return numbered(tree, _servers(rng, shape, tree, starts), arrivals)


def aftermath(rng: Random, shape: Shape) -> Instance:
    """Many overlapping requests at few leaves, so that each phase meets counters that others left.

    Servers that are drawn to and fro stop inside the long edges.
    """
    tree, starts, homes, thicket = random_estate(rng, shape, rng.randint(1, 3), rng.randint(2, 8))
    grain, unit = rng.choice((1, 4)), 2 / tree.length["h0"]
    arrivals: list[Arrival] = [
        (
            rng.choice(thicket if rng.randint(0, 2) else homes),
            Rational(rng.randint(0, shape.max_requests * grain // 2), grain),
            allowed_penalty(rng, shape, unit * rng.choice((1, 4, 4, 16)), grain),
        )
        for _ in range(rng.randint((shape.max_requests + 1) // 2, shape.max_requests))
    ]
    return numbered(tree, _servers(rng, shape, tree, starts[: rng.randint(0, 3)]), arrivals)


def shuttle(rng: Random, shape: Shape) -> Instance:
    """Urgent requests keep the servers moving between homes, while a few slow ones wait.

    When those are served at last, the time shows every reset, cap and struck share on the way.
    """
    tree, starts, homes, thicket = random_estate(rng, shape, rng.randint(2, 4), rng.randint(2, 6))
    waiting = rng.randint(1, max(1, shape.max_requests // 4))
    trips = rng.randint((shape.max_requests - waiting) // 3, shape.max_requests - waiting)
    pace = (trips + 1) / tree.length["h0"]
    arrivals: list[Arrival] = [
        (rng.choice(thicket), rng.randint(0, trips // 2), allowed_penalty(rng, shape, pace, 4))
        for _ in range(waiting)
    ]
    arrivals += [
        (
            rng.choice(homes if rng.randint(0, 7) else thicket),
            i,
            allowed_penalty(rng, shape, pace / 64, 1),
        )
        for i in range(trips)
    ]
    return numbered(tree, _servers(rng, shape, tree, starts[: rng.randint(1, 3)]), arrivals)


FAMILIES: Mapping[str, Callable[[Random, Shape], Instance]] = {
    "plain": plain,
    "ties": ties,
    "backlog": backlog,
    "recursion": recursion,
    "bursts": bursts,
    "shuttle": shuttle,
    "aftermath": aftermath,
}


def random_instance(rng: Random, shape: Shape, families: Sequence[str] = (*FAMILIES,)) -> Instance:
    """An instance of any of `families`. Some have one kind of penalty, and some shuffled rows."""
    if rng.randint(0, 2) == 2:
        shape = replace(shape, penalties=(rng.choice(shape.penalties),))
    instance = FAMILIES[rng.choice(families)](rng, shape)
    if rng.randint(0, 2) < 2:
        return instance
    rows, requests = instance.tree.rows, instance.requests
    tree = HST(rng.sample(rows, len(rows)))
    return Instance(tree, instance.servers, rng.sample(requests, len(requests)))
