"""Instances on which servers disagree about the counters, which the general families seldom do."""

from osd import HST, Instance, Penalty, Rational, Request
from osd_check.generators import PENALTY_KINDS, Shape, random_penalty, random_tree


def lagging(rng, others=3):
    """A server shuttles between p and q, and so keeps losing the weight that a far one collects."""
    rest = random_tree(rng, Shape(max_depth=2, max_edges=8), tight=True)
    step, steps = max(rest.length.values()) * rng.choice((2, 4)), rng.choice((4, 4, 8))
    heavy = [("p", step), ("q", step), ("far", steps * step)]
    tree = HST([*rest.rows, *((rest.root, v, length) for v, length in heavy)])
    arrivals = [("pq"[i % 2], i, Penalty(deadline=0)) for i in range(1, steps - 1)]
    arrivals.append((rng.choice(rest.leaves), 0, Penalty(rate=step * rng.randint(5, 7) / 8)))
    for _ in range(others):
        penalty = random_penalty(rng, rng.choice(PENALTY_KINDS), Rational(rng.choice((4, 64))))
        arrivals.append((rng.choice(tree.leaves), rng.randrange(2 * steps), penalty))
    servers = ["far", "p", *["far"] * rng.randrange(2)]
    return Instance(tree, servers, [Request(f"r{i}", *row) for i, row in enumerate(arrivals)])
