"""Random instances on HSTs, in families that aim at the algorithm's branches.

Plain random instances hardly ever make Time-Forwarding recurse, tie or meet a jump. The other
families do, and `osd_check.branches` measures it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from random import Random
from typing import Literal, TypeAlias, get_args

from osd import HST, InputError, Instance, Penalty, Rational, Request

PenaltyKind: TypeAlias = Literal["linear", "deadline", "piecewise", "jump", "bounded"]
PENALTY_KINDS: tuple[PenaltyKind, ...] = get_args(PenaltyKind)


@dataclass(frozen=True)
class Shape:
    """Bounds on what is generated. Depth 1 means stars."""

    max_depth: int = 4
    max_edges: int = 20
    max_requests: int = 16
    min_servers: int = 1
    max_servers: int = 1
    penalties: tuple[PenaltyKind, ...] = PENALTY_KINDS

    def __post_init__(self) -> None:
        if self.max_depth < 1 or self.max_edges < 2 or self.max_requests < 1:
            raise InputError("shape", "needs room for depth 1, two edges and one request")
        if not 1 <= self.min_servers <= self.max_servers:
            raise InputError("shape", "needs 1 <= min_servers <= max_servers")
        if not self.penalties or not {*self.penalties} <= {*PENALTY_KINDS}:
            raise InputError("shape", f"penalties must be some of {', '.join(PENALTY_KINDS)}")


def random_tree(rng: Random, shape: Shape, *, tight: bool = False) -> HST:
    """In a `tight` tree vertices have many children, most of them half as long as their parent."""
    depth = rng.randint(min(2, shape.max_depth) if tight else 1, shape.max_depth)
    size = rng.randint(max(2, shape.max_edges // 2) if tight else 2, shape.max_edges)
    drops = (0, 0, 0, 0, 0, 1) if tight else (0, 0, 1, 1, 2)
    # For each vertex that may have children: its level, and the exponent of the longest.
    room = {"root": (0, depth + rng.randint(-1, 1))}
    rows: list[tuple[str, str, Rational]] = []
    while len(rows) < size:
        parent = rng.choice(list(room)) if rows else "root"
        level, longest = room[parent]
        for _ in range(min(rng.randint(2, 4) if tight else 1, size - len(rows))):
            exponent = longest - rng.choice((0, 0, 1, 1, 2) if parent == "root" else drops)
            child = f"v{len(rows)}"
            rows.append((parent, child, Rational(2) ** exponent))
            if level + 1 < depth:
                room[child] = level + 1, exponent - 1
    return HST(rows)


def random_penalty(rng: Random, kind: PenaltyKind, pace: Rational, *, grain: int = 4) -> Penalty:
    """A penalty that matters after a delay of about `pace`. A small `grain` makes for ties."""

    def some(most: int) -> Rational:
        return Rational(rng.randint(1, most * grain), grain)

    if kind == "linear":
        return Penalty(rate=some(3) / pace)
    if kind == "deadline":
        return Penalty(deadline=(some(3) - Rational(1, grain)) * pace)
    points: list[tuple[Rational, Rational]] = []
    delay = value = Rational(0)
    for i in range(rng.randint(1, 3)):
        delay += some(1) * pace * (rng.randint(0, 3) > 0 if kind == "jump" else 1)
        value += some(3) * (rng.randint(0, 1) if delay and (not points or kind != "jump") else 0)
        points.append((delay, value))
        if kind == "jump" and (not i or rng.randint(0, 1)):
            value += some(8)
            points.append((delay, value))
    if kind == "bounded":
        return Penalty(points=[*points, (delay + pace, value + some(8))])
    return Penalty(points=points, rate=some(2) / pace)


def _penalty(rng: Random, shape: Shape, pace: Rational, grain: int) -> Penalty:
    """A kind that `shape` allows. Now and then a deadline cuts another kind short."""
    penalty = random_penalty(rng, rng.choice(shape.penalties), pace, grain=grain)
    if "deadline" in shape.penalties and penalty.deadline is None and rng.randint(0, 7) == 7:
        return Penalty(points=penalty.points, rate=penalty.rate, deadline=rng.randint(1, 4) * pace)
    return penalty


def _instance(
    rng: Random, shape: Shape, tree: HST, arrivals: list[tuple[str, Rational, Penalty]]
) -> Instance:
    servers = [
        rng.choice(tree.vertices if rng.randint(0, 2) == 2 else tree.leaves)
        for _ in range(rng.randint(shape.min_servers, shape.max_servers))
    ]
    return Instance(tree, servers, [Request(f"r{i}", *row) for i, row in enumerate(arrivals)])


def _scattered(rng: Random, shape: Shape, tree: HST, grain: int, horizon: int) -> Instance:
    arrivals = [
        (
            rng.choice(tree.leaves),
            Rational(rng.randint(0, horizon * grain), grain),
            _penalty(rng, shape, Rational(1), grain),
        )
        for _ in range(rng.randint(1, shape.max_requests))
    ]
    return _instance(rng, shape, tree, arrivals)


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
    grain = rng.choice((1, 4, 16))
    urgent = rng.randint(1, max(1, shape.max_requests // 3))
    slow = rng.sample(tree.leaves, min(len(tree.leaves), shape.max_requests - urgent))
    slow += rng.choices(tree.leaves, k=rng.randint(0, shape.max_requests - urgent - len(slow)))
    arrivals = [
        (leaf, Rational(rng.choice((0, 0, 0, 2))), _penalty(rng, shape, Rational(64), grain))
        for leaf in slow
    ]
    arrivals += [
        (rng.choice(tree.leaves), Rational(i), _penalty(rng, shape, Rational(1, 16), grain))
        for i in range(urgent)
    ]
    return _instance(rng, shape, tree, arrivals)


FAMILIES: Mapping[str, Callable[[Random, Shape], Instance]] = {
    "plain": plain,
    "ties": ties,
    "backlog": backlog,
}


def random_instance(rng: Random, shape: Shape) -> Instance:
    """An instance of any family."""
    return rng.choice(list(FAMILIES.values()))(rng, shape)
