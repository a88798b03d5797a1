"""Long runs on one small tree, so that charging trees have children and grandchildren."""

from osd import Instance, Rational, Request
from osd_check.generators import PENALTY_KINDS, Shape, random_penalty, random_tree


def many_rounds(rng, requests=80):
    """Slow requests keep coming everywhere, while urgent ones pull the server to and fro."""
    tree = random_tree(rng, Shape(max_depth=3, max_edges=24), tight=True)
    kinds = rng.choice([("linear",), ("linear", "jump", "bounded"), PENALTY_KINDS])
    grain, pace = rng.choice((1, 4)), Rational(rng.choice((4, 16, 64)))
    arrivals = []
    for i in range(requests):
        own_pace = Rational(1, 64) if rng.randint(0, 3) == 0 else pace
        penalty = random_penalty(rng, rng.choice(kinds), own_pace, grain=grain)
        time = max(0, i - requests // 4) // grain
        arrivals.append(Request(f"r{i}", rng.choice(tree.leaves), time, penalty))
    return Instance(tree, [rng.choice(tree.vertices)], arrivals)
