"""Random instances on HSTs, in families that aim at the algorithm's branches.

Plain random instances hardly ever make Time-Forwarding recurse, tie or meet a jump. The other
families do, and `osd_check.branches` measures it.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from random import Random
from typing import Literal, TypeAlias, get_args

from osd import HST, InputError, Instance, Penalty, Rational, Request

PenaltyKind: TypeAlias = Literal["linear", "deadline", "piecewise", "jump", "bounded"]
PENALTY_KINDS: tuple[PenaltyKind, ...] = get_args(PenaltyKind)

_Row: TypeAlias = tuple[str, str, Rational]
_Arrival: TypeAlias = tuple[str, Rational, Penalty]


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

    def admits(self, instance: Instance) -> bool:
        """Is `instance` within these bounds, with at least two edges and one request?"""
        return (
            instance.tree.depth <= self.max_depth
            and 2 <= len(instance.tree.rows) <= self.max_edges
            and 1 <= len(instance.requests) <= self.max_requests
            and self.min_servers <= len(instance.servers) <= self.max_servers
            and all(
                _needs(r.penalty, self.penalties) <= {*self.penalties} for r in instance.requests
            )
        )


def _needs(penalty: Penalty, kinds: Sequence[PenaltyKind]) -> set[PenaltyKind]:
    """The kinds that `penalty` combines. `jump` and `bounded` bring points of their own."""
    corners = [(0, 0), *penalty.points]
    uses: dict[PenaltyKind, bool] = {
        "linear": bool(penalty.rate) and not penalty.points,
        "deadline": penalty.deadline is not None,
        "piecewise": bool(penalty.points) and "jump" not in kinds and "bounded" not in kinds,
        "jump": any(x == next_x and y < next_y for (x, y), (next_x, next_y) in pairwise(corners)),
        "bounded": penalty.limit is not None,
    }
    return {kind for kind, used in uses.items() if used}


def random_tree(rng: Random, shape: Shape, *, tight: bool = False) -> HST:
    """In a `tight` tree vertices have many children, most of them half as long as their parent."""
    depth = rng.randint(min(2, shape.max_depth) if tight else 1, shape.max_depth)
    size = rng.randint(max(2, shape.max_edges // 2) if tight else 2, shape.max_edges)
    drops = (0, 0, 0, 0, 0, 1) if tight else (0, 0, 1, 1, 2)
    # For each vertex that may have children: its level, and the exponent of the longest.
    room = {"root": (0, depth + rng.randint(-1, 1))}
    rows: list[_Row] = []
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


def _thicket(rng: Random, top: str, length: Rational, depth: int, size: int) -> list[_Row]:
    """At most `size` edges beneath `top`, where each edge's children can over-saturate it."""
    rows: list[_Row] = []
    growing = [(top, length, depth)]
    divisors = rng.choice(((2,), (2, 2, 2, 4), (2, 2, 4, 4, 8)))
    while growing and len(rows) < size:
        parent, above, levels = growing.pop(rng.choice((0, -1)))
        missing = above * rng.choice((2, 2, 3, 3, 4)) / 2
        while missing > 0 and len(rows) < size:
            child, below = f"v{len(rows)}", above / rng.choice(divisors)
            rows.append((parent, child, below))
            missing -= below
            if levels > 1 and rng.randint(0, 3):
                growing.append((child, below, levels - 1))
    return rows


def random_penalty(rng: Random, kind: PenaltyKind, pace: Rational, *, grain: int = 4) -> Penalty:
    """A penalty that matters after a delay of about `pace`. A small `grain` makes for ties."""

    def some(most: int) -> Rational:
        return Rational(rng.randint(1, most * grain), grain)

    if kind == "linear":
        return Penalty(rate=some(3) / pace)
    if kind == "deadline":
        return Penalty(deadline=(some(3) - Rational(1, grain)) * pace)
    if kind == "bounded" and rng.randint(0, 9) == 9:
        return Penalty()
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
    """A kind that `shape` allows. Now and then a deadline or a bound cuts another kind short."""
    penalty = random_penalty(rng, rng.choice(shape.penalties), pace, grain=grain)
    twist = rng.randint(0, 7)
    if twist == 7 and "deadline" in shape.penalties and penalty.deadline is None:
        return Penalty(points=penalty.points, rate=penalty.rate, deadline=rng.randint(1, 4) * pace)
    if twist == 6 and "bounded" in shape.penalties and penalty.points:
        return Penalty(points=penalty.points)
    return penalty


def _servers(rng: Random, shape: Shape, tree: HST, first: Iterable[str] = ()) -> list[str]:
    """Those at `first`, and the others mostly at leaves, now and then two at one vertex."""
    count = rng.randint(shape.min_servers, shape.max_servers)
    servers = list(first)[:count]
    while len(servers) < count:
        places = rng.choice((*[tree.leaves] * 4, *[tree.vertices] * 2, servers or tree.leaves))
        servers.append(rng.choice(places))
    return rng.sample(servers, count)


def _instance(tree: HST, servers: list[str], arrivals: list[_Arrival]) -> Instance:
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
    return _instance(tree, _servers(rng, shape, tree), arrivals)


def _standing(
    rng: Random, shape: Shape, leaves: Sequence[str], urgent: Sequence[str], pace: int
) -> list[_Arrival]:
    """Slow requests spread over `leaves`, and an urgent one at each of `urgent` in turn."""
    grain, room = rng.choice((1, 4, 16)), shape.max_requests - len(urgent)
    slow = rng.sample(leaves, min(len(leaves), room))
    slow += rng.choices(leaves, k=rng.randint(0, room - len(slow)))
    return [
        (leaf, Rational(rng.choice((0, 0, 0, 2))), _penalty(rng, shape, Rational(pace), grain))
        for leaf in slow
    ] + [
        (leaf, Rational(i), _penalty(rng, shape, Rational(1, 16), grain))
        for i, leaf in enumerate(urgent)
    ]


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
    return _instance(
        tree, _servers(rng, shape, tree), _standing(rng, shape, tree.leaves, urgent, 64)
    )


def _homes_and_thicket(
    rng: Random, shape: Shape, homes: int, size: int
) -> tuple[HST, list[str], list[str]]:
    """Long leaf edges at the root, and a thicket at the root or behind another long edge."""
    length = Rational(2) ** rng.randint(1, 4)
    names = [f"h{i}" for i in range(min(homes, shape.max_edges - 1))]
    rows = [("root", v, length * rng.choice((1, 1, 2) if i else (1,))) for i, v in enumerate(names)]
    if shape.max_depth > 1 and shape.max_edges > len(rows) + 1 and rng.randint(0, 1):
        rows.append(("root", "gate", length * rng.choice((1, 1, 2))))
        top, length, depth = "gate", rows[-1][2], shape.max_depth - 1
    else:
        top, depth = "root", shape.max_depth
    tree = HST(rows + _thicket(rng, top, length, depth, min(size, shape.max_edges - len(rows))))
    return tree, names, [leaf for leaf in tree.leaves if leaf not in names]


def recursion(rng: Random, shape: Shape) -> Instance:
    """A backlog in a thicket, which a server enters by a long edge, and is called back from.

    The faster the backlog, the more of it is saturated beneath edges that are not.
    """
    tree, homes, leaves = _homes_and_thicket(rng, shape, shape.max_servers, shape.max_edges)
    rounds = rng.randint(1, max(1, shape.max_requests // 4))
    urgent = [rng.choice(homes if i % 2 else leaves) for i in range(rounds)]
    arrivals = _standing(rng, shape, leaves, urgent, rng.choice((4, 16, 64)))
    return _instance(tree, _servers(rng, shape, tree, homes), arrivals)


def aftermath(rng: Random, shape: Shape) -> Instance:
    """Many overlapping requests at few leaves, so that each phase meets counters that others left.

    Servers that are drawn to and fro stop inside the long edges.
    """
    tree, homes, leaves = _homes_and_thicket(rng, shape, rng.randint(1, 3), rng.randint(2, 8))
    grain, unit = rng.choice((1, 4)), 4 / tree.length[homes[0]]
    arrivals = [
        (
            rng.choice(leaves if rng.randint(0, 3) else homes),
            Rational(rng.randint(0, shape.max_requests * grain // 2), grain),
            _penalty(rng, shape, unit * rng.choice((1, 4, 4, 16)) / 2, grain),
        )
        for _ in range(rng.randint((shape.max_requests + 1) // 2, shape.max_requests))
    ]
    return _instance(tree, _servers(rng, shape, tree, homes[: rng.randint(0, 3)]), arrivals)


FAMILIES: Mapping[str, Callable[[Random, Shape], Instance]] = {
    "plain": plain,
    "ties": ties,
    "backlog": backlog,
    "recursion": recursion,
    "aftermath": aftermath,
}


def random_instance(rng: Random, shape: Shape) -> Instance:
    """An instance of any family. Some have one kind of penalty only, and some shuffled rows."""
    if rng.randint(0, 2) == 2:
        shape = replace(shape, penalties=(rng.choice(shape.penalties),))
    instance = rng.choice(list(FAMILIES.values()))(rng, shape)
    if rng.randint(0, 2) < 2:
        return instance
    rows, requests = instance.tree.rows, instance.requests
    tree = HST(rng.sample(rows, len(rows)))
    return Instance(tree, instance.servers, rng.sample(requests, len(requests)))
