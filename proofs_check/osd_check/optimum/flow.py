"""The optimum as a minimum-cost flow, where every request must be served at once.

Each server is a unit of flow from `SOURCE` to `SINK`, through the requests that it serves. A
request is an arc that pays a reward larger than the optimum, so the cheapest flow takes them all.

A server that stands at a place serves what arrives there. So it leaves from the latest request at
that place, and only those have arcs onward: (requests × places) arcs in all.

The flow grows by one shortest path for each server. Unlike the network simplex of networkx, that
can stop when the budget ends.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from osd import InputError, Move
from osd.errors import quoted
from osd.exact import ZERO, Rational
from osd_check.optimum.problem import Found, Problem
from osd_check.system.budget import Budget, OutOfBudgetError

if TYPE_CHECKING:
    from networkx import DiGraph

Node: TypeAlias = tuple[str, int]
SOURCE: Node = ("source", 0)
SINK: Node = ("sink", 0)
_ARC_BYTES = 400


def unfit_for_flow(problem: Problem) -> InputError | None:
    """Why the problem is not a flow, if it is not."""
    for first, *others in problem.arriving:
        for r in (first, *others):
            request = problem.requests[r]
            if request.penalty.deadline != 0:
                cause = "the method flow needs the deadline 0, which means service at once"
            elif problem.distance(problem.places[first], request.at):
                cause = (
                    f"arrives with {quoted(problem.requests[first].id)} at another place, "
                    "and the method flow cannot choose their order"
                )
            else:
                continue
            return InputError(f"request {quoted(request.id)}", cause)
    return None


def by_flow(problem: Problem, upper: Rational, budget: Budget) -> Iterator[Found]:
    """The optimum of a problem that is fit for a flow. `upper` is the cost of some schedule."""
    reward = upper + 1
    try:
        network = _network(problem, reward, budget)
        # With these potentials no arc has a negative reduced cost.
        potential = {v: -reward * _requests_before(problem, v) for v in network}
        cost = reward * len(problem.requests)
        for _ in problem.starts:
            cost += _augment(network, potential, budget)
    except OutOfBudgetError:
        return
    yield Found(cost, _schedule(problem, network))


def _network(problem: Problem, reward: Rational, budget: Budget) -> "DiGraph[Node]":
    """Every arc has capacity 1."""
    from networkx import DiGraph

    network: DiGraph[Node] = DiGraph()

    def arc(tail: Node, head: Node, cost: Rational) -> None:
        budget.spend(holding=_ARC_BYTES)
        network.add_edge(tail, head, cost=cost, used=False)

    starts = [(place, ("server", i)) for i, place in enumerate(problem.starts)]
    for _, server in starts:
        arc(SOURCE, server, ZERO)
        arc(server, SINK, ZERO)
    latest: dict[str, Node] = {}
    for r, place in enumerate(problem.places):
        for origin, node in (*starts, *latest.items()):
            arc(node, ("reach", r), problem.distance(origin, place))
        arc(("reach", r), ("leave", r), -reward)
        arc(("leave", r), SINK, ZERO)
        latest[place] = ("leave", r)
    return network


def _requests_before(problem: Problem, node: Node) -> int:
    kind, r = node
    return {"reach": r, "leave": r + 1, "sink": len(problem.requests)}.get(kind, 0)


def _augment(network: "DiGraph[Node]", potential: dict[Node, Rational], budget: Budget) -> Rational:
    """Send a unit along a cheapest path of the residual network, and return its cost."""
    from networkx import dijkstra_predecessor_and_distance

    def reduced_cost(tail: Node, head: Node, arc: dict[str, Any]) -> Any:
        budget.spend()
        return arc["cost"] + potential[tail] - potential[head]

    before, distance = dijkstra_predecessor_and_distance(network, SOURCE, weight=reduced_cost)
    cost, head = ZERO, SINK
    while head != SOURCE:
        tail = before[head][0]
        arc = network[tail][head]
        cost += arc["cost"]
        network.remove_edge(tail, head)
        network.add_edge(head, tail, cost=-arc["cost"], used=not arc["used"])
        head = tail
    for v in potential:
        # networkx only adds and compares our rationals, though it declares floats.
        potential[v] += cast(Rational, min(distance.get(v, distance[SINK]), distance[SINK]))
    return cost


def _schedule(problem: Problem, network: "DiGraph[Node]") -> list[Move]:
    """In the residual network, a used arc points from a request back to where its server was."""
    places = list(problem.starts)
    server_at = {("server", i): i for i in range(len(places))}
    moves = []
    for now, arriving in enumerate(problem.arriving):
        for r in arriving:
            origin = next(v for v, arc in network["reach", r].items() if arc["used"])
            server = server_at["leave", r] = server_at[origin]
            if places[server] != problem.places[r]:
                places[server] = problem.places[r]
                moves.append(problem.move(now, server, places[server]))
    return moves
