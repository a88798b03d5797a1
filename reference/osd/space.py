"""What trees and general metrics have in common."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from osd.errors import quoted
from osd.exact import Rational

if TYPE_CHECKING:
    from osd.tree import HST, Position, Tree


class Space(ABC):
    """Named places and the distances between them. Treat it as immutable."""

    names: tuple[str, ...]
    """Where a server may start: the vertices of a tree, or the points of a metric."""
    request_places: tuple[str, ...]
    """Where a request may arrive: the leaves of a tree, or the points of a metric."""
    noun: str
    """What a message calls one of `names`."""
    notices: tuple[str, ...] = ()
    given: "Tree | None" = None
    """The tree as it came, if its lengths were rounded."""

    @property
    def hst(self) -> "HST | None":
        """This space, if the algorithm runs on it as it is. Any other is embedded first."""
        return None

    @abstractmethod
    def __contains__(self, name: object) -> bool: ...

    @abstractmethod
    def between(self, a: str, b: str) -> Rational:
        """The distance between two places."""

    @abstractmethod
    def site(self, name: str) -> str:
        """The first place at distance 0 from `name`. Places of one site are served together."""

    def has_point(self, point: "Position") -> bool:
        """Can a server stand there?"""
        return not point.height and point.vertex in self

    def distance(self, start: "Position", end: "Position") -> Rational:
        return self.between(start.vertex, end.vertex)

    def given_distance(self, start: "Position", end: "Position") -> Rational:
        """The distance before the lengths of a tree were rounded."""
        return self.distance(start, end)

    def misplaced(self, at: str) -> str | None:
        """Why no request can arrive at `at`, if none can."""
        return None if at in self else f"unknown {self.noun} {quoted(at)}"
