"""The mutable records behind the lazy counters."""

from osd.exact import ZERO, Rational
from osd.lazy.pieces import Piece
from osd.request import Moment


class Counter:
    """The counter on the edge by which the server would reach `vertex`.

    Its weight is base + rate·t + jumping·θ, which changes form only at an event.
    """

    __slots__ = ("base", "due", "full", "jumping", "length", "rate", "reached", "shares", "vertex")

    def __init__(self, vertex: str, length: Rational) -> None:
        self.vertex = vertex
        self.length = length
        self.base = self.rate = ZERO
        self.jumping = 0
        self.full = False
        self.due: Moment | None = None
        self.reached: dict[str, Stream] = {}
        """The requests that pour into this counter or, if it is full, past it."""
        self.shares: dict[str, Rational] = {}
        """Each share. While a request pours here, add all that it has ever poured."""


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
