"""Compare all methods for the optimum on small instances. `make optimum-trials` runs this.

Each method is called alone, with a useless upper bound, so that no other can cover for it.
"""

from collections import Counter
from itertools import combinations
from random import Random

import click

from osd import (
    HST,
    Instance,
    MatrixMetric,
    Penalty,
    PointMetric,
    Rational,
    Request,
    price,
    write_instance,
)
from osd.progress import on_terminal, tracked
from osd_check.cli.output import Exit, say_table
from osd_check.generators import PENALTY_KINDS, Shape, random_instance, random_penalty
from osd_check.optimum import good_schedule
from osd_check.optimum.flow import by_flow, unfit_for_flow
from osd_check.optimum.heuristic import on_arrival
from osd_check.optimum.improve import by_local_search
from osd_check.optimum.periods import Periods
from osd_check.optimum.problem import Problem
from osd_check.optimum.search import by_search
from osd_check.optimum.solver.model import by_solver
from osd_check.system.budget import Budget
from tests.osd_check.optimum.brute_force import brute_force, states

BRUTE_FORCE_STATES = 200


def generated(rng):
    """The families that audits and campaigns use."""
    return random_instance(rng, Shape(max_edges=7, max_requests=6, max_servers=rng.randint(1, 3)))


def nested(rng):
    """Depth 2 or 3 and few arrival times, where a server may leave a subtree and come back."""
    rows, layer, depth = [], ["r"], rng.choice((2, 2, 2, 3))
    for level in range(depth):
        fan_out = {v: 2 if v == "r" else rng.randint(level < 2, 3 - level // 2) for v in layer}
        layer = [f"{v}{i}" for v in layer for i in range(fan_out[v])]
        rows += [(v[:-1], v, 4 ** (depth - level) // rng.choice((1, 2))) for v in layer]
    tree = HST(rows)
    return _with_requests(rng, tree, tree.leaves, rng.choice((tree.leaves, tree.vertices)), 16)


def grid(rng):
    """Manhattan distances on a grid so small that points coincide."""
    points = {f"p{i}": (rng.randint(0, 3), rng.randint(0, 3)) for i in range(rng.randint(2, 6))}
    return _with_requests(rng, PointMetric(points, "manhattan"), [*points], [*points], 2)


def matrix(rng):
    """Any metric, with thirds, zeros and distances of very different sizes."""
    names = ["?", "0", "a b", "é", "root"][: rng.randint(3, 5)]
    table = [[0] * len(names) for _ in names]
    for i, j in combinations(range(len(names)), 2):
        table[i][j] = table[j][i] = Rational(rng.randint(0, 12), 3) * rng.choice((1, 1, 1, 50))
    return _with_requests(rng, MatrixMetric(names, table), names, names, 3)


def decimals(rng):
    """Euclidean distances and times since 1970, which are too fine for the solver's units."""
    points = {f"p{i}": (rng.randint(0, 99), Rational(rng.randint(0, 999), 10)) for i in range(5)}
    plain = _with_requests(rng, PointMetric(points), [*points], [*points], 40)
    requests = [
        Request(r.id, r.at, 1_700_000_000 + r.time * Rational(7, 10), r.penalty)
        for r in plain.requests
    ]
    return Instance(plain.space, plain.servers, requests)


def at_once(rng):
    """The classical k-server problem, which the flow solves too."""
    plain = rng.choice((nested, grid, matrix))(rng)
    requests = [Request(r.id, r.at, i, Penalty(deadline=0)) for i, r in enumerate(plain.requests)]
    return Instance(plain.space, plain.servers, requests)


MAKES = generated, nested, grid, nested, matrix, nested, decimals, at_once


def _with_requests(rng, space, places, starts, scale):
    times, requests = rng.sample(range(8), rng.randint(2, 3)), []
    for i in range(rng.randint(3, 5)):
        drawn = random_penalty(rng, rng.choice((*PENALTY_KINDS, "deadline")), Rational(1))
        points = [(delay, value * scale / 4) for delay, value in drawn.points]
        penalty = Penalty(points=points, rate=drawn.rate * scale, deadline=drawn.deadline)
        requests.append(Request(f"r{i}", rng.choice(places), rng.choice(times), penalty))
    return Instance(space, rng.choices(starts, k=rng.choice((1, 1, 1, 2, 2, 3))), requests)


def case(number):
    make = MAKES[number % len(MAKES)]
    return make.__name__, make(Random(number))


def compare(number):
    """The names of the methods that were compared on this case. A disagreement is an assertion."""
    (make, instance), rng = case(number), Random(number)
    problem = Problem(instance)
    upper = price(instance, on_arrival(problem)).total + 1

    def bounds(founds):
        founds = [*founds]
        costs = [price(instance, f.schedule).total for f in founds if f.schedule is not None]
        return max((found.lower for found in founds), default=0), min(costs, default=upper)

    exact, its_cost = bounds(by_search(problem, upper, Budget()))
    assert exact == its_cost, f"the search gives {exact} to {its_cost}"
    results = {"solver": bounds(by_solver(problem, upper, Budget()))}
    if not unfit_for_flow(problem):
        results["flow"] = bounds(by_flow(problem, upper, Budget()))
    if states(instance) <= BRUTE_FORCE_STATES:
        results["brute force"] = (brute_force(instance),) * 2
    for name, (low, high) in results.items():
        slack = upper / 10**6 if (make, name) == ("decimals", "solver") else 0
        assert exact - slack <= low <= exact <= high <= exact + slack, (
            f"the search gives {exact}, and the {name} {low} to {high}"
        )
    if rng.random() < 0.05:
        periods = Periods(problem, shortest=rng.randint(1, 2), first_level=0)
        low, _ = bounds(periods.by_search(problem, upper, Budget()))
        higher, _ = bounds(periods.by_solver(problem, upper, Budget()))
        _, high = bounds(by_local_search(problem, good_schedule(instance), Budget(steps=100)))
        assert max(low, higher) <= exact <= high, f"{exact} is not within {low}, {higher}, {high}"
        results["bounds"] = low, high
    return ["search", *results]


@click.command()
@click.option("--cases", default=100_000)
@click.option("--first", default=0, help="The number of the first case.")
def main(cases, first):
    counts = {make.__name__: Counter() for make in MAKES}
    with on_terminal():
        for number in tracked(range(first, first + cases), "compare", "cases"):
            make = MAKES[number % len(MAKES)].__name__
            try:
                counts[make].update(compare(number))
            except Exception as error:
                counts[make]["faults"] += 1
                print(f"case {number}: {error!r}\n{write_instance(case(number)[1])}", flush=True)
    counts["all"] = sum(counts.values(), Counter())
    columns = "search", "solver", "flow", "brute force", "bounds", "faults"
    say_table(
        ["make", *columns], [(make, *map(n.__getitem__, columns)) for make, n in counts.items()]
    )
    raise SystemExit(Exit.OUR_FAULT if counts["all"]["faults"] else Exit.FINE)


if __name__ == "__main__":
    main()
