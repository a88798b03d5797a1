"""Passes that drop and move servers, and that take the tree or the metric apart."""

from collections.abc import Iterator, Mapping

from osd import Instance, MatrixMetric, PointMetric, Rational
from osd.space import Space
from osd_check.generators.edits import changed, edited, relocated, scaled, stretched

_HALF = Rational(1, 2)


def drop_servers(instance: Instance) -> Iterator[Instance | None]:
    """A server goes, alone or with the requests at its start."""
    for i, start in enumerate(instance.servers):
        others = instance.servers[:i] + instance.servers[i + 1 :]
        yield edited(instance, servers=others)
        yield edited(
            instance, servers=others, requests=[r for r in instance.requests if r.at != start]
        )


def move_servers(instance: Instance) -> Iterator[Instance | None]:
    space, servers = instance.space, instance.servers
    for i in range(len(servers)):
        for place in space.names:
            if moved := edited(instance, servers=[*servers[:i], place, *servers[i + 1 :]]):
                yield pruned(moved)


def pruned(instance: Instance) -> Instance | None:
    """Without the edges or points that lead to no request and no server."""
    space = instance.space
    used = {*instance.servers, *(request.at for request in instance.requests)}
    if not (tree := space.hst):
        kept = {name: name for name in space.names if name in used}
        return edited(instance, space=submetric(space, kept))
    for vertex in reversed(tree.vertices[1:]):
        if vertex in used:
            used.add(tree.parent[vertex])
    return edited(instance, space=[row for row in tree.given_rows if row[1] in used])


def prune(instance: Instance) -> Iterator[Instance | None]:
    yield pruned(instance)


def contract(instance: Instance) -> Iterator[Instance | None]:
    """An edge's lower end merges with its upper end, or a point with the nearest other."""
    space = instance.space
    if not (tree := space.hst):
        for gone in space.names if len(space.names) > 1 else ():
            kept = {name: name for name in space.names if name != gone}
            _, nearest = min((space.between(gone, name), name) for name in kept)
            yield relocated(instance, {gone: nearest}, submetric(space, kept))
        return
    for gone, upper in tree.parent.items():
        longest = max((tree.length[c] for c in tree.children[gone]), default=tree.length[gone])
        # What hung beneath the edge keeps its lengths, or grows to take its place.
        for rows in (tree.given_rows, stretched(tree, gone, tree.length[gone] / longest)):
            rest = [(upper if p == gone else p, c, x) for p, c, x in rows if c != gone]
            yield relocated(instance, {gone: upper}, rest)
        if tree.is_leaf(gone) and len(tree.children[upper]) == 1:
            # With less to fill, its requests have to pour more slowly to keep their timing.
            slower = [
                changed(r, at=upper, penalty=scaled(r.penalty, cost=_HALF)) if r.at == gone else r
                for r in instance.requests
            ]
            yield edited(instance, space=rest, requests=slower)


def reroot(instance: Instance) -> Iterator[Instance | None]:
    """A child of the root becomes the root, or a subtree moves up to the root."""
    if not (tree := instance.space.hst):
        return
    rows = tree.given_rows
    for vertex, parent in tree.parent.items():
        if parent == tree.root:
            space = [(c, p, x) if c == vertex else (p, c, x) for p, c, x in rows]
        else:
            space = [(tree.root if c == vertex else p, c, x) for p, c, x in rows]
        if moved := edited(instance, space=space):
            yield pruned(moved)


def submetric(metric: Space, names: Mapping[str, str]) -> Space:
    """The points that are keys of `names`, each under its new name."""
    if isinstance(metric, PointMetric):
        return PointMetric({new: metric.points[old] for old, new in names.items()}, metric.norm)
    distances = [[metric.between(a, b) for b in names] for a in names]
    return MatrixMetric(list(names.values()), distances)
