"""The model's values as the page takes them. Floats are only for drawing."""

from collections.abc import Iterable
from typing import TypeAlias

from osd import HST, Edge, Position, Rational
from osd.exact import approximate
from osd.request import Moment

Json: TypeAlias = dict[str, object]


def number(x: Rational | int) -> tuple[str, str]:
    """Exact, and rounded."""
    value = Rational(x)
    return str(value), approximate(value)


def part(x: Rational, whole: Rational) -> float:
    return round(float(x / whole), 5) if whole else 0


def moment(when: Moment) -> Json:
    return {"time": number(when.time), "theta": number(when.theta) if when.theta else None}


def vertices(tree: HST) -> list[Json]:
    """In canonical order. Everything else names a vertex by its place in this list."""
    root: list[Json] = [{"name": tree.root}]
    return root + [
        {"name": v, "parent": tree.rank[tree.parent[v]], "length": number(tree.length[v])}
        for v in tree.vertices[1:]
    ]


def point(tree: HST, position: Position) -> Json:
    vertex, height = position
    if not height:
        return {"v": tree.rank[vertex], "at": 0}
    return {
        "v": tree.rank[vertex],
        "at": part(height, tree.length[vertex]),
        "height": number(height),
    }


def edge(tree: HST, e: Edge) -> Json:
    """A segment also has its length, and its `part` of the whole edge."""
    fields: Json = {"v": tree.rank[e.name]}
    if e.upward:
        fields["up"] = True
    if e.length < tree.length[e.name]:
        fields |= {"part": part(e.length, tree.length[e.name]), "length": number(e.length)}
    return fields


def edges(tree: HST, some: Iterable[Edge]) -> list[Json]:
    return [edge(tree, e) for e in sorted(some, key=lambda e: tree.rank[e.name])]


def leaves(tree: HST, names: Iterable[str]) -> list[int]:
    return sorted({tree.rank[name] for name in names})
