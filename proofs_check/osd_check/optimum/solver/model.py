"""The optimum as an integer program, and the way back from its solution to a schedule."""

from collections.abc import Iterator, Mapping, Sequence
from importlib.util import find_spec
from itertools import groupby

from osd import Move
from osd.exact import Rational
from osd_check.optimum.problem import Found, Problem
from osd_check.optimum.solver.movement import Movement, Region, in_metric, on_tree
from osd_check.optimum.solver.program import Program
from osd_check.optimum.solver.windows import Stages, Window, stages_of
from osd_check.system.budget import Budget, OutOfBudgetError


def solver_installed() -> bool:
    return find_spec("highspy") is not None


def by_solver(
    problem: Problem, upper: Rational, budget: Budget, *, relaxed: bool = False
) -> Iterator[Found]:
    """`upper` is the cost of some schedule, and is not 0. `relaxed` lets servers be fractions."""
    program = Program(budget)
    try:
        stages = stages_of(problem, budget)
        model = on_tree if problem.instance.space.hst else in_metric
        movement = model(program, problem, stages)
        for window in stages.windows:
            _serve(program, window, movement.regions[window.place])
    except OutOfBudgetError:
        return
    for lower, values in program.solve(upper, relaxed=relaxed):
        yield Found(lower, None if values is None else _schedule(problem, stages, movement, values))


def _serve(program: Program, window: Window, regions: Sequence[Region]) -> None:
    """A request waits beyond a stage unless a server has been in each region around it by then.

    The place alone would do. The larger regions cut off fractional solutions.
    """
    first = window.first
    for t, cost in window.waiting.items():
        waits = [] if cost is None else [program.variable(1, cost)]
        for inside, entered in regions:
            program.at_most(entered[first], [*waits, *inside[first], *entered[t + 1]], -1)


def _schedule(
    problem: Problem, stages: Stages, movement: Movement, values: Sequence[int]
) -> list[Move]:
    """Follow the walks of each stage, but make only the moves that reach a request."""
    planned, actual = list(problem.starts), list(problem.starts)
    arcs_in = dict(zip(stages.rounds, movement.arcs, strict=True))
    pending, moves = set[str](), []
    for now, arriving in enumerate(problem.arriving):
        pending |= {problem.places[r] for r in arriving} - {*actual}
        if now not in arcs_in:
            continue
        taken = {arc: values[x] for arc, x in arcs_in[now].items() if values[x]}
        for server, walk in _walks(planned, taken):
            planned[server] = walk[-1]
            for place in walk:
                if place in pending:
                    pending.remove(place)
                    actual[server] = place
                    moves.append(problem.move(now, server, place))
    return moves


def _walks(
    servers: Sequence[str], arcs: Mapping[tuple[str, str], int]
) -> Iterator[tuple[int, list[str]]]:
    """A walk for each server, which together take the arcs.

    They are the pieces of an Euler tour that passes a hub, 0, from where servers end to where they
    start.
    """
    if not arcs:
        yield from enumerate([start] for start in servers)
        return
    from networkx import MultiDiGraph, descendants, eulerian_circuit

    graph: MultiDiGraph[str | int] = MultiDiGraph()
    graph.add_edges_from((0, start) for start in servers)
    graph.add_edges_from(arc for arc, count in arcs.items() for _ in range(count))
    graph.add_edges_from(
        [(v, 0) for v in graph if v != 0 for _ in range(graph.in_degree(v) - graph.out_degree(v))]
    )
    reached = descendants(graph, 0) | {0}
    graph.remove_nodes_from([v for v in graph if v not in reached])
    tour = [v for _, v in eulerian_circuit(graph, 0)]
    idle = dict(enumerate(servers))
    for at_hub, stops in groupby(tour, key=lambda v: v == 0):
        if not at_hub:
            walk = [str(v) for v in stops]
            server = next(i for i, start in idle.items() if start == walk[0])
            del idle[server]
            yield server, walk
