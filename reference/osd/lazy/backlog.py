"""The pending requests, indexed by where they are."""

from osd.lazy.pieces import Piece, pieces
from osd.request import Request
from osd.tree import HST, Edge


class Backlog:
    def __init__(self, tree: HST) -> None:
        self._tree = tree
        self._occupied: dict[str, set[str]] = {}  # the children that have a request beneath them
        self.requests: dict[str, Request] = {}
        self.pieces: dict[str, list[Piece]] = {}
        self.at: dict[str, list[Request]] = {}

    def add(self, request: Request) -> None:
        self.requests[request.id] = request
        self.pieces[request.id] = pieces(request)
        self.at.setdefault(request.at, []).append(request)
        v = request.at
        while (parent := self._tree.parent.get(v)) is not None:
            if parent in self._occupied:
                self._occupied[parent].add(v)
                break
            self._occupied[parent] = {v}
            v = parent

    def take(self, leaf: str) -> list[Request]:
        """Remove the requests at `leaf`, which has some."""
        taken = self.at.pop(leaf)
        for request in taken:
            del self.requests[request.id], self.pieces[request.id]
        v = leaf
        while (parent := self._tree.parent.get(v)) is not None:
            self._occupied[parent].remove(v)
            if self._occupied[parent]:
                break
            del self._occupied[parent]
            v = parent
        return taken

    def __contains__(self, vertex: str) -> bool:
        """Is there a request beneath `vertex`?"""
        return vertex in self._occupied or vertex in self.at

    def any_behind(self, e: Edge) -> bool:
        top, length = self._tree.far_end(e), self._tree.length
        return top in self.at or any(length[v] < e.length for v in self._occupied.get(top, ()))

    def leaves_behind(self, e: Edge, most: int) -> list[str] | None:
        """The leaves of X_e that have a request. It gives up past about `most` requests."""
        occupied, length = self._occupied, self._tree.length
        top = self._tree.far_end(e)
        if top in self.at:
            return [top]
        if len(occupied.get(top, ())) > most:
            return None
        leaves, stack = [], [v for v in occupied.get(top, ()) if length[v] < e.length]
        while stack:
            v = stack.pop()
            if v not in occupied:
                leaves.append(v)
                most -= len(self.at[v])
            elif len(occupied[v]) <= most:
                stack += occupied[v]
            else:
                return None
        return leaves if most >= 0 else None
