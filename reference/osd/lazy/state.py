"""The mutable records behind the lazy counters."""

from osd.exact import ZERO, Rational
from osd.lazy.pieces import Piece, piece_at
from osd.request import Moment
from osd.tree import HST, Edge, Position


class Level:
    """The weight on the edge to `vertex`: base + rate·t + jumping·θ, until the next event."""

    __slots__ = ("base", "due", "full", "jumping", "length", "rate", "vertex")

    def __init__(self, vertex: str, length: Rational) -> None:
        self.vertex = vertex
        self.length = length
        self.base = self.rate = ZERO
        self.jumping = 0
        self.full = False
        self.due: Moment | None = None

    def at(self, now: Moment) -> Rational:
        weight = self.base + self.rate * now[0]
        return weight + self.jumping * now[1] if self.jumping else weight


class Counter(Level):
    """The counter on the edge by which the server would reach `vertex`."""

    __slots__ = ("longest", "reached", "shares", "since")

    def __init__(self, vertex: str, length: Rational) -> None:
        super().__init__(vertex, length)
        self.reached: dict[str, Stream] = {}
        """The requests that pour into this counter or, if it is full, past it."""
        self.shares: dict[str, Rational] = {}
        """Each share. While a request pours here, add all that it has ever poured."""
        self.since: Moment | None = None
        """The last reset. A request that has poured here since before it has no entry above."""
        self.longest = ZERO
        """No request has come here by a longer edge."""

    def share(self, stream: "Stream", poured: Rational) -> Rational:
        """The share of a request that pours here, and has `poured` this much in all."""
        if (offset := self.shares.get(stream.id)) is not None:
            return offset + poured
        assert self.since
        base, rate, jumping, _ = stream.pieces[piece_at(stream.pieces, self.since)]
        return poured - (base + rate * self.since.time + jumping * self.since.theta)

    def reset(self, now: Moment, length: Rational) -> None:
        """Empty a counter that is not full, without visiting the requests that pour into it."""
        self.base -= self.at(now)
        self.length, self.shares, self.since = length, {}, now


class Stream:
    """A pending request, as one server sees it."""

    __slots__ = ("id", "index", "into", "leaf", "piece", "pieces")

    def __init__(self, id: str, leaf: str, pieces: list[Piece]) -> None:
        self.id = id
        self.leaf = leaf
        self.pieces = pieces
        self.index = 0
        self.piece = pieces[0]
        self.into: Counter | None = None

    def poured(self, now: Moment) -> Rational:
        base, rate, jumping, _ = self.piece
        return base + now[1] if jumping else base + rate * now[0]


def spine(tree: HST, server: Position) -> dict[str, Edge]:
    """The edges that lead to the server's ancestors. All other vertices are reached downward."""
    vertex, height = server
    edges = {vertex: Edge(vertex, False, height)}
    while (parent := tree.parent.get(vertex)) is not None:
        edges[parent] = tree.up[vertex]
        if height:
            edges[parent], height = Edge(vertex, True, tree.length[vertex] - height), ZERO
        vertex = parent
    return edges
