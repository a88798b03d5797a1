"""Chrobak and Larmore's active cover algorithm for k servers on a tree (section 4)."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from osd.contracts import ensure, slow_ensure
from osd.exact import ZERO, Rational
from osd.schedule import Move
from osd.tree import Edge, Position, Tree, total_length


class Cover(NamedTuple):
    """Where the servers stand after active cover, how far each went, and which one serves."""

    servers: tuple[Position, ...]
    distances: tuple[Rational, ...]
    arrived: int


def active_servers(routes: Mapping[int, Sequence[Edge]]) -> list[int]:
    """The servers with no other on their route. Of several at one point, the lowest is active."""
    active = []
    for i, route in routes.items():
        for j, other in routes.items():
            extra = len(route) - len(other)
            if j == i or extra < 0 or route[extra].name != other[0].name:
                continue
            if extra or (other[0].length, j) < (route[0].length, i):
                break
        else:
            active.append(i)
    return active


def _stopping_distances(tree: Tree, servers: Sequence[Position], target: str) -> list[Rational]:
    """In closed form: a server stops when a nearer one gets to where their routes meet."""
    away = [tree.distance(server, Position(target)) for server in servers]
    return [
        min(
            (away[j] - away[i] + tree.distance(server, other)) / 2 if j != i else away[i]
            for j, other in enumerate(servers)
            if (away[j], j) <= (away[i], i)
        )
        for i, server in enumerate(servers)
    ]


@ensure(lambda target, result: result.arrived == result.servers.index(Position(target)))
@slow_ensure(
    lambda tree, servers, target, result: (
        [*result.distances]
        == [*map(tree.distance, servers, result.servers)]
        == _stopping_distances(tree, servers, target)
    )
)
def active_cover(tree: Tree, servers: Sequence[Position], target: str) -> Cover:
    """All active servers move toward `target` at one speed, until one reaches it."""
    goal = Position(target)
    positions, distances = list(servers), [ZERO] * len(servers)
    routes = {i: tree.route(server, goal) for i, server in enumerate(servers)}
    while all(routes.values()):
        routes = {i: routes[i] for i in active_servers(routes)}
        if len(routes) == 1:
            i, route = routes.popitem()
            positions[i], distances[i] = goal, distances[i] + total_length(route)
            break
        # Who is active can change only when a server reaches a vertex.
        step = min([route[0].length for route in routes.values()])
        for i, route in routes.items():
            name, upward, length = route[0]
            distances[i] += step
            if length == step:
                positions[i] = Position(tree.far_end(route.pop(0)))
            else:
                route[0] = Edge(name, upward, length - step)
                positions[i] = tree.short_of(route[0])
    return Cover(tuple(positions), tuple(distances), positions.index(goal))


def classical_k_server(tree: Tree, starts: Sequence[str], targets: Iterable[str]) -> list[Move]:
    """Active cover on the classical problem. Target number t is requested and served at time t."""
    servers = tuple(Position(start) for start in starts)
    moves = []
    for t, target in enumerate(targets):
        servers, distances, _ = active_cover(tree, servers, target)
        moves += [Move(Rational(t), i, to) for i, to in enumerate(servers) if distances[i]]
    return moves
