"""Spaces other than an HST with powers of two, made from an instance that is on one."""

from random import Random

from osd import HST, Instance, MatrixMetric, PointMetric, Rational
from osd.metric import NORMS


def with_odd_lengths(rng: Random, instance: Instance) -> Instance:
    """Lengths that still halve, and that round down to those of `instance`."""
    tree = instance.tree
    length: dict[str, Rational] = {}
    for vertex in tree.vertices[1:]:
        longer = tree.length[vertex] * Rational(rng.choice((100, 199, rng.randint(101, 198))), 100)
        length[vertex] = min(longer, length.get(tree.parent[vertex], 2 * longer) / 2)
    rows = [(parent, child, length[child]) for parent, child, _ in tree.rows]
    return Instance(HST(rows), instance.servers, instance.requests)


def on_a_metric(rng: Random, instance: Instance) -> Instance:
    """The places in use become a matrix of their distances, or points of which some coincide."""
    tree = instance.tree
    used = {*instance.servers, *(r.at for r in instance.requests), *tree.vertices[:2]}
    names = [vertex for vertex in tree.vertices if vertex in used]
    if rng.randint(0, 2) == 0:
        table = [[tree.between(a, b) for b in names] for a in names]
        return Instance(MatrixMetric(names, table), instance.servers, instance.requests)
    step, axes = max(tree.length.values()) / 10, range(rng.randint(1, 3))
    points = {name: [step * rng.randint(-10, 10) for _ in axes] for name in names}
    points[names[0]][0] = 11 * step  # so that not all coincide
    return Instance(PointMetric(points, rng.choice(NORMS)), instance.servers, instance.requests)
