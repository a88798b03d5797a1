"""The serving phase, for one server (section 2.2) and for k (section 4.1)."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

from osd.active_cover import Cover, active_cover
from osd.choices import CANONICAL, Choices
from osd.contracts import ensure, require
from osd.critical import CriticalSubtree, critical_subtree, depth_first, key_edges, path_within
from osd.exact import Rational, total
from osd.forwarding import Forecast, Forwarding, Reading, time_forwarding
from osd.tree import HST, Edge, Position, total_length


@dataclass(frozen=True, slots=True)
class Visit:
    """One key edge: active cover runs to its far end, and the server that arrives makes a tour."""

    call: Forwarding
    cover: Cover
    tour: tuple[str, ...]
    """The leaves that the tour reaches, in order. It ends where it began."""

    @property
    def key_edge(self) -> Edge:
        return self.call.edge

    @property
    def tour_length(self) -> Rational:
        return 2 * total_length(self.call.edges)

    def stops(self) -> Iterator[tuple[int, Position]]:
        """Which server goes where, in order."""
        servers, distances, arrived = self.cover
        yield from ((i, position) for i, position in enumerate(servers) if distances[i])
        if self.call.edges:
            yield from ((arrived, Position(leaf)) for leaf in self.tour)
            yield arrived, servers[arrived]


@dataclass(frozen=True, slots=True)
class Service:
    """What a serving phase does."""

    critical: CriticalSubtree
    visits: tuple[Visit, ...]
    distance: Rational
    """How far all servers move together."""

    @property
    def major(self) -> Edge:
        return self.critical.root

    @property
    def key_edges(self) -> tuple[Edge, ...]:
        """K, in the order of the visits."""
        return tuple([visit.key_edge for visit in self.visits])

    @property
    def leaves(self) -> list[str]:
        """The leaves that S reaches. Every request pending at them is served."""
        return [leaf for visit in self.visits for leaf in visit.tour]

    @property
    def servers(self) -> tuple[Position, ...]:
        """Where the servers end."""
        return self.visits[-1].cover.servers

    def calls(self) -> Iterator[Forwarding]:
        """Every call of Time-Forwarding: one for each service edge."""
        for visit in self.visits:
            yield from visit.call.walk()

    def stops(self) -> Iterator[tuple[int, Position]]:
        for visit in self.visits:
            yield from visit.stops()

    def edges(self, tree: HST) -> frozenset[Edge]:
        """S: from the major edge down to the key edges, and what Time-Forwarding returns."""
        above = (x for e in self.key_edges for x in path_within(tree, self.major, tree.far_end(e)))
        return frozenset((self.major, *above)).union(*(v.call.edges for v in self.visits))


@require(lambda critical: len(critical) > 0)
@ensure(lambda critical, result: {*critical} <= {*result.leaves})
@ensure(lambda result: len({*result.leaves}) == len(result.leaves))
def serving_phase(
    tree: HST,
    servers: Sequence[Position],
    major: Edge,
    critical: Collection[str],
    forward: Callable[[Edge], Forecast],
    reading: Reading = "paper",
    choices: Choices = CANONICAL,
) -> Service:
    """The phase that `major` starts, given the leaves of its critical requests.

    With one server, active cover is a walk to each key edge, so the visits make up the paper's
    depth-first search of S, which stops at the far end of the last key edge.
    """
    subtree = critical_subtree(tree, major, critical)
    keys = depth_first(subtree, key_edges(subtree, choices), choices, by_length=len(servers) > 1)
    calls = [time_forwarding(tree, e, forward, reading, choices) for e in keys]

    visits = []
    for call in calls:
        far_end = tree.far_end(call.edge)
        cover = active_cover(tree, servers, far_end)
        reached = [v for v in (far_end, *(e.name for e in call.edges)) if tree.is_leaf(v)]
        visits.append(Visit(call, cover, tuple(sorted(reached, key=tree.rank.__getitem__))))
        servers = cover.servers
    distance = total([total(visit.cover.distances) + visit.tour_length for visit in visits])
    return Service(subtree, tuple(visits), distance)
