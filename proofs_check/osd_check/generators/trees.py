"""Random HSTs."""

from random import Random
from typing import NamedTuple

from osd import HST, Rational
from osd_check.generators.edits import Row
from osd_check.generators.shape import Shape


def random_tree(rng: Random, shape: Shape, *, tight: bool = False) -> HST:
    """In a `tight` tree vertices have many children, most of them half as long as their parent."""
    depth = rng.randint(min(2, shape.max_depth) if tight else 1, shape.max_depth)
    size = rng.randint(max(2, shape.max_edges // 2) if tight else 2, shape.max_edges)
    drops = (0, 0, 0, 0, 0, 1) if tight else (0, 0, 1, 1, 2)
    # For each vertex that may have children: its level, and the exponent of the longest.
    room = {"root": (0, depth + rng.randint(-1, 1))}
    rows: list[Row] = []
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


def random_thicket(rng: Random, top: str, length: Rational, depth: int, size: int) -> list[Row]:
    """At most `size` edges beneath `top`, where each edge's children can over-saturate it."""
    rows: list[Row] = []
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


class Estate(NamedTuple):
    """Homes, which are long edges at the root, and a thicket there or behind a long gate."""

    tree: HST
    starts: list[str]
    """One leaf of each home."""
    homes: list[str]
    """All their leaves. A walk inside a home draws other servers a little way into their edges."""
    thicket: list[str]


def random_estate(rng: Random, shape: Shape, homes: int, size: int) -> Estate:
    unit = Rational(2) ** rng.randint(1, 4)
    rows: list[Row] = []
    starts = []
    for i in range(homes):
        if len(rows) + 2 > shape.max_edges:
            break
        start, length = f"h{i}", unit * rng.choice((1, 1, 2) if i else (1,))
        rows.append(("root", start, length))
        if homes > 1 and shape.max_depth > 1 and len(rows) + 3 <= shape.max_edges // 2 and i < 2:
            yard = [(start, start + x, unit / rng.choice((4, 8, 16))) for x in "ab"]
            rows, start = (rows + yard, start + "a") if rng.randint(0, 2) else (rows, start)
        starts.append(start)
    top, length, depth = "root", unit, shape.max_depth
    if depth > 1 and len(rows) + 2 <= shape.max_edges and rng.randint(0, 2) == 2:
        top, length, depth = "gate", unit * rng.choice((1, 1, 2)), depth - 1
        rows.append(("root", top, length))
    tree = HST(
        rows + random_thicket(rng, top, length, depth, min(size, shape.max_edges - len(rows)))
    )
    at_home = [leaf for leaf in tree.leaves if leaf.startswith("h")]
    return Estate(tree, starts, at_home, [leaf for leaf in tree.leaves if leaf not in at_home])
