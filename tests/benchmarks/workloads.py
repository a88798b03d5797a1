"""The inputs of the benchmarks, all from fixed seeds."""

from collections.abc import Sequence
from math import isqrt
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


def crossings(n: int, shape: str, penalty: str) -> Instance:
    """`n` slow requests wait behind one edge, which `n` urgent ones make the server cross.

    On a `star` that edge leads up from the server's home. With `groups`, the slow requests are in
    groups of groups of 4 beneath it, and with `large groups` in groups of √n. Those that are
    `passed by` hang by tiny edges between the server's two places, and pour into the edge that it
    resets. Each slow request's `penalty` is a distinct `rate` or `deadline`, in no order.
    """
    rng = Random(0)
    if shape == "star":
        rows = [("root", "home", 2), *(("root", f"s{i}", 1) for i in range(n)), ("root", "x", 1)]
    elif shape == "passed by":
        rows = [("root", "home", 8), ("root", "x", 4)]
        rows += [("root", f"s{i}", Rational(1, 2**40)) for i in range(n)]
    else:
        rows = [("root", "home", 8), ("root", "u", 8), ("u", "x", 4)]
        size = 4 if shape == "groups" else isqrt(n)
        rows += [("u", f"G{i}", 4) for i in range((n - 1) // size**2 + 1)]
        rows += [(f"G{i // size}", f"g{i}", 2) for i in range((n - 1) // size + 1)]
        rows += [(f"g{i // size}", f"s{i}", 1) for i in range(n)]
    requests = []
    for i, order in enumerate(rng.sample(range(1, n + 1), n)):
        late = 10 * n * order
        # Rates that pour together get one denominator, or their exact sum has n digits.
        rate = Rational(order, 10 * n**3) if shape == "passed by" else Rational(1, late)
        slow = Penalty(rate=rate) if penalty == "rate" else Penalty(deadline=late)
        requests.append(Request(f"slow{i}", f"s{i}", 0, slow))
    for i in range(n):
        requests.append(Request(f"urgent{i}", "home" if i % 2 else "x", i + 1, Penalty(deadline=0)))
    return Instance(HST(rows), ["home"], requests)
