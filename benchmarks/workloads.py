"""The inputs of the benchmarks, all from fixed seeds."""

from collections.abc import Sequence
from random import Random

from osd import HST, Instance, Penalty, PointMetric, Rational, Request

STREAM_FAN_OUTS = (4, 4, 4, 4, 4)


def complete_tree(fan_outs: Sequence[int]) -> HST:
    """Leaf edges have length 1, and each level above twice the length of the one below."""
    rows, layer = [], ["v"]
    for level, fan_out in enumerate(fan_outs, start=1):
        length = 2 ** (len(fan_outs) - level)
        edges = [(parent, f"{parent}.{i}", length) for parent in layer for i in range(fan_out)]
        rows += edges
        layer = [child for _, child, _ in edges]
    return HST(rows)


def stream(
    requests: int,
    servers: int = 1,
    fan_outs: Sequence[int] = STREAM_FAN_OUTS,
    backlog: int = 0,
    distinct_rates: bool = False,
) -> Instance:
    """A request at a random leaf every 1/10, at a rate from 1/8 to 1.

    With a `backlog`, that many requests with no penalty arrive first. They stand at leaves of their
    own, one beside each leaf of the stream in turn, where they stay pending to the end.
    """
    rng, tree = Random(0), complete_tree(fan_outs)
    leaves, steps = tree.leaves, 10**6 if distinct_rates else 8
    standing = [(tree.parent[leaves[i % len(leaves)]], f"s{i}", 1) for i in range(backlog)]
    arrivals = [Request(leaf, leaf, 0, Penalty()) for _, leaf, _ in standing]
    for i in range(requests):
        penalty = Penalty(rate=Rational(rng.randint(steps // 8, steps), steps))
        arrivals.append(Request(f"r{i}", rng.choice(leaves), Rational(i, 10), penalty))
    return Instance(HST([*tree.rows, *standing]), rng.sample(leaves, servers), arrivals)


def small_case(seed: int) -> Instance:
    """Ten requests, with rates or deadlines, on a tree of 15 edges."""
    rng, tree = Random(seed), complete_tree((3, 4))
    requests = []
    for i in range(10):
        number = Rational(rng.randint(1, 16), 4)
        penalty = Penalty(rate=number) if rng.randint(0, 1) else Penalty(deadline=number)
        requests.append(
            Request(f"r{i}", rng.choice(tree.leaves), Rational(rng.randint(0, 40), 4), penalty)
        )
    return Instance(tree, [rng.choice(tree.leaves)], requests)


def scattered_points(count: int) -> PointMetric:
    rng = Random(0)
    points = {f"p{i}": (rng.randint(0, 10**4), rng.randint(0, 10**4)) for i in range(count)}
    return PointMetric(points, "euclidean")
