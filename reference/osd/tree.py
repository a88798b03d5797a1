"""Rooted trees with edge lengths, points and routes on them, and the paper's HSTs."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from osd import limits
from osd.errors import InputError, quoted
from osd.exact import ZERO, Number, Rational, is_power_of_two, power_of_two_below, rational
from osd.space import Space


class Position(NamedTuple):
    """The point `height` above `vertex`, short of its parent. In a metric, `height` is 0."""

    vertex: str
    height: Rational = ZERO

    def __str__(self) -> str:
        return f"{self.height} above {self.vertex}" if self.height else self.vertex


class Edge(NamedTuple):
    """An edge, or a segment of one, in the direction in which a server would cross it.

    `name` is the edge's lower vertex. A segment has the same name and a shorter `length`.
    """

    name: str
    upward: bool
    length: Rational

    def __str__(self) -> str:
        return f"{self.name} (upward)" if self.upward else self.name


def total_length(edges: Iterable[Edge]) -> Rational:
    return sum([e.length for e in edges], ZERO)


class Tree(Space):
    """A rooted tree, from rows (parent, child, length). Treat it as immutable.

    `vertices` and `children` are in canonical order: depth-first, siblings by length and then by
    row. `rank` is the place in that order, `level` the number of edges up to the root.
    """

    noun = "vertex"

    def __init__(self, rows: Iterable[tuple[str, str, Number]]) -> None:
        self.rows = tuple(_checked_rows(rows))
        self.parent: Mapping[str, str] = {child: parent for parent, child, _ in self.rows}
        self.length: Mapping[str, Rational] = {child: length for _, child, length in self.rows}
        self.down: Mapping[str, Edge] = {v: Edge(v, False, x) for v, x in self.length.items()}
        self.up: Mapping[str, Edge] = {v: Edge(v, True, x) for v, x in self.length.items()}
        self.root = _root(self.parent)

        children: dict[str, list[str]] = {v: [] for v in (self.root, *self.parent)}
        for v in sorted(self.parent, key=self.length.__getitem__):
            children[self.parent[v]].append(v)
        self.children: Mapping[str, tuple[str, ...]] = {v: tuple(c) for v, c in children.items()}
        self.level: Mapping[str, int] = self._levels()
        self.depth = max(self.level.values())
        self.names = self.vertices = tuple(self.level)
        self.request_places = self.leaves = tuple([v for v in self.vertices if not children[v]])
        self.rank: Mapping[str, int] = {v: i for i, v in enumerate(self.vertices)}
        self._last: dict[str, int] = {}  # the highest rank beneath each vertex
        for v in reversed(self.vertices):
            self._last[v] = self._last[children[v][-1]] if children[v] else self.rank[v]

    def _levels(self) -> dict[str, int]:
        level = {}
        stack = [(self.root, 0)]
        while stack:
            v, depth = stack.pop()
            if depth > limits.TREE_DEPTH:
                raise InputError("tree", f"{quoted(v)} is past the depth limit, {depth - 1}")
            level[v] = depth
            for child in reversed(self.children[v]):
                stack.append((child, depth + 1))
        if len(level) < len(self.children):
            raise _cycle(self.parent, next(v for v in self.parent if v not in level))
        return level

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and (self.rows, self.given) == (other.rows, other.given)

    def __hash__(self) -> int:
        return hash(self.rows)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({[(p, c, str(x)) for p, c, x in self.given_rows]})"

    def __contains__(self, vertex: object) -> bool:
        return vertex in self.rank

    @property
    def given_rows(self) -> tuple[tuple[str, str, Rational], ...]:
        """The rows before their lengths were rounded."""
        return (self.given or self).rows

    def site(self, name: str) -> str:
        return name

    def misplaced(self, at: str) -> str | None:
        if at not in self:
            return f"unknown leaf {quoted(at)}"
        if not self.is_leaf(at):
            return f"{quoted(at)} is not a leaf, and requests arrive only at leaves"
        return None

    def has_point(self, point: Position) -> bool:
        vertex, height = point
        return 0 < height < self.length.get(vertex, ZERO) if height else vertex in self

    def is_leaf(self, vertex: str) -> bool:
        return not self.children[vertex]

    def subtree(self, vertex: str) -> tuple[str, ...]:
        """T_v: `vertex` and all beneath it, in canonical order."""
        return self.vertices[self.rank[vertex] : self._last[vertex] + 1]

    def in_subtree(self, vertex: str, top: str) -> bool:
        return self.rank[top] <= self.rank[vertex] <= self._last[top]

    def far_end(self, e: Edge) -> str:
        """The vertex that a server reaches by crossing `e`."""
        return self.parent[e.name] if e.upward else e.name

    def short_of(self, e: Edge) -> Position:
        """The point from which `e` leads to its far end."""
        height = self.length[e.name] - e.length if e.upward else e.length
        if height == self.length[e.name]:
            return Position(self.parent[e.name])
        return Position(e.name, height)

    def route(self, start: Position, end: Position) -> list[Edge]:
        """The edges and segments that lead from `start` to `end`, in order."""
        u, v = start.vertex, end.vertex
        if u == v:
            rise = end.height - start.height
            return [Edge(u, rise > 0, abs(rise))] if rise else []
        ascent, descent = [], []
        while u != v:
            if self.level[u] > self.level[v]:
                ascent.append(self.up[u])
                u = self.parent[u]
            else:
                descent.append(self.down[v])
                v = self.parent[v]
        if start.height and ascent:
            ascent[0] = Edge(start.vertex, True, ascent[0].length - start.height)
        elif start.height:
            ascent.append(Edge(start.vertex, False, start.height))
        if end.height and descent:
            descent[0] = Edge(end.vertex, False, descent[0].length - end.height)
        elif end.height:
            descent.append(Edge(end.vertex, True, end.height))
        return ascent + descent[::-1]

    def distance(self, start: Position, end: Position) -> Rational:
        return total_length(self.route(start, end))

    def between(self, a: str, b: str) -> Rational:
        return self.distance(Position(a), Position(b))

    def given_distance(self, start: Position, end: Position) -> Rational:
        given, route = (self.given or self).length, self.route(start, end)
        return sum([e.length * given[e.name] / self.length[e.name] for e in route], ZERO)


class HST(Tree):
    """A hierarchically separated tree: each length is at most half its parent's.

    Lengths that are not powers of two are rounded down; `given` then keeps the tree as it came.
    """

    def __init__(self, rows: Iterable[tuple[str, str, Number]]) -> None:
        super().__init__(rows)
        for i, (parent, child, length) in enumerate(self.rows):
            if parent != self.root and 2 * length > self.length[parent]:
                raise InputError(
                    f"tree[{i}]",
                    f"not an HST: edge {quoted(child)} has length {length}, more than half of "
                    f"its parent edge {quoted(parent)}, which has {self.length[parent]}",
                )
        if rounded := sum(not is_power_of_two(length) for _, _, length in self.rows):
            self.given = Tree(self.rows)
            self.notices = (
                f"edge lengths are rounded down to powers of two ({rounded} of {len(self.rows)})",
            )
            super().__init__((p, c, power_of_two_below(x)) for p, c, x in self.given.rows)

    @property
    def hst(self) -> "HST":
        return self


def _checked_rows(rows: Iterable[tuple[str, str, Number]]) -> Iterable[tuple[str, str, Rational]]:
    seen: dict[str, int] = {}
    for i, (parent, child, given) in enumerate(rows):
        place = f"tree[{i}]"
        length = rational(given, place)
        if not (isinstance(parent, str) and isinstance(child, str) and parent and child):
            raise InputError(place, "a vertex is named by a string that is not empty")
        if length <= 0:
            raise InputError(place, f"edge {quoted(child)} needs a positive length, not {length}")
        if seen.setdefault(child, i) != i:
            raise InputError(
                place,
                f"{quoted(child)} already has a parent, in tree[{seen[child]}]; "
                "a tree has no cycle and no repeated edge",
            )
        yield parent, child, length


def _root(parent: Mapping[str, str]) -> str:
    if not parent:
        raise InputError("tree", "needs at least one edge")
    roots = list(dict.fromkeys(v for v in parent.values() if v not in parent))
    if not roots:
        raise _cycle(parent, next(iter(parent)))
    if len(roots) > 1:
        raise InputError(
            "tree", f"not connected: {quoted(roots[0])} and {quoted(roots[1])} are both roots"
        )
    return roots[0]


def _cycle(parent: Mapping[str, str], vertex: str) -> InputError:
    seen = set()
    while vertex not in seen:
        seen.add(vertex)
        vertex = parent[vertex]
    return InputError("tree", f"has a cycle: {quoted(vertex)} is its own ancestor")
