"""How long the offline optimum takes for one server on 16 leaves.

Run it as `python -m tests.benchmarks.optimum_reach`. Times are CPU seconds, of all processes.
"""

import os
from itertools import product
from random import Random

import click

from osd import Instance, Rational, Request
from osd_check.cli.output import say_table
from osd_check.generators import PENALTY_KINDS, PenaltyKind, random_penalty
from osd_check.optimum import optimum
from osd_check.optimum.solve import Method
from tests.benchmarks.workloads import complete_tree

TREES = ((16,), (4, 4), (2, 2, 2, 2))
PENALTIES: dict[str, tuple[PenaltyKind, ...]] = {
    "linear": ("linear",),
    "deadline": ("deadline",),
    "mixed": PENALTY_KINDS,
}
PACES = (2, 8, 32)
"""About how many arrivals a request can wait for."""
REACH: dict[Method, int] = {"search": 14, "solver": 40}


def case(
    size: int, fan_outs: tuple[int, ...], kinds: tuple[PenaltyKind, ...], pace: int, seed: int
) -> Instance:
    """One request a time unit, at a random leaf; up to 16 requests all have leaves of their own."""
    rng, tree = Random(seed), complete_tree(fan_outs)
    start, *others = tree.leaves
    leaves = rng.sample(others, size) if size < 16 else rng.choices(tree.leaves, k=size)
    requests = []
    for i, leaf in enumerate(leaves):
        kind = rng.choice(kinds)
        scale = 1 if kind == "deadline" else 2 ** (len(fan_outs) - 1)
        requests.append(Request(f"r{i}", leaf, i, random_penalty(rng, kind, Rational(pace, scale))))
    return Instance(tree, [start], requests)


def _measure(method: Method, instance: Instance, seconds: float) -> tuple[float, bool]:
    began = sum(os.times()[:4])
    proven = optimum(instance, method=method, seconds=seconds).proven
    return sum(os.times()[:4]) - began, proven


@click.command()
@click.option(
    "--method", "methods", type=click.Choice(list(REACH)), multiple=True, default=[*REACH]
)
@click.option("--seeds", default=1, help="Instances for each tree, penalty and pace.")
@click.option("--seconds", default=60.0, help="The wall time for each instance.")
def main(methods: tuple[Method, ...], seeds: int, seconds: float) -> None:
    rows = []
    for method, (name, kinds) in product(methods, PENALTIES.items()):
        results = sorted(
            _measure(method, case(REACH[method], fan_outs, kinds, pace, seed), seconds)
            for fan_outs, pace, seed in product(TREES, PACES, range(seeds))
        )
        solved = f"{sum(proven for _, proven in results)} of {len(results)}"
        median, longest = results[len(results) // 2][0], results[-1][0]
        rows.append((method, REACH[method], name, solved, f"{median:.1f}", f"{longest:.1f}"))
    say_table(["method", "requests", "penalties", "solved", "median s", "longest s"], rows)


if __name__ == "__main__":
    main()
