"""Major edges and counters, on all small trees."""

from functools import partial
from itertools import product
from typing import NamedTuple

from osd import HST, Edge, Penalty, Position, Request
from osd.exact import ZERO, Rational, total
from osd.major import major_edge, relevant_subtree, subtree_x
from osd.request import Moment
from osd.waiting import Counters, pour, weight
from osd_check.prove.exhaustive import Cases, exhaustive
from osd_check.prove.small_trees import LENGTHS, describe, small_subtrees, small_trees


class Placement(NamedTuple):
    tree: HST
    server: str
    vertex: str

    def __str__(self) -> str:
        return f"{describe(self.tree)}, from {self.server} to {self.vertex}"

    def major(self) -> Edge:
        return major_edge(self.tree, Position(self.server), self.vertex)


def _placements(level: int) -> Cases[Placement]:
    edges = 4 + level
    every = [
        Placement(tree, server, vertex)
        for tree in small_trees(edges)
        for server, vertex in product(tree.vertices, repeat=2)
        if server != vertex
    ]
    return Cases(f"two vertices of an HST with up to {edges} edges {LENGTHS}", every)


def relevant_hangs_from_major(case: Placement) -> str | None:
    tree, e = case.tree, case.major()
    relevant, top = relevant_subtree(tree, Position(case.server), e), tree.far_end(e)
    hangs = all(
        tree.parent.get(v) in relevant and 2 * tree.length[v] <= e.length for v in relevant - {top}
    )
    return None if hangs and top in relevant and relevant == subtree_x(tree, e) else str(case)


def relevant_is_beneath_major(case: Placement) -> str | None:
    relevant = relevant_subtree(case.tree, Position(case.server), case.major())
    return None if relevant == {*case.tree.subtree(case.major().name)} else str(case)


def path_shorter_than(factor: int, case: Placement) -> str | None:
    distance = case.tree.between(case.server, case.vertex)
    return None if distance < factor * case.major().length else str(case)


_AMOUNTS = (0, 1, 3, 8)


def _pourings(level: int) -> Cases[tuple[HST, tuple[int, ...]]]:
    edges = 3 + level
    every = [
        (tree, amounts)
        for tree in small_subtrees(edges)
        for amounts in product(_AMOUNTS, repeat=len(tree.leaves))
    ]
    bound = f"a penalty of 0, 1, 3 or 8 at each leaf of a subtree of up to {edges} edges {LENGTHS}"
    return Cases(bound, every)


def counters_are_flows(case: tuple[HST, tuple[int, ...]], *, edges_keep: bool) -> str | None:
    tree, poured = case[0], dict(zip(case[0].leaves, map(Rational, case[1]), strict=True))

    def flow_into(v: str) -> Rational:
        passed = (flow_into(c) - edges_keep * tree.length[c] for c in tree.children[v])
        return poured.get(v, ZERO) + total(max(x, ZERO) for x in passed)

    requests = tuple(Request(v, v, 0, Penalty(points=[(1, x)])) for v, x in poured.items())
    empty = Counters(tree, Position(tree.root), Moment(ZERO), requests, {})
    counters = pour(empty, Moment(Rational(1)))
    if all(weight(counters, e) == min(e.length, flow_into(v)) for v, e in tree.down.items()):
        return None
    return f"{describe(tree)}, with {', '.join(f'{x} at {v}' for v, x in poured.items())}"


CHECKS = (
    exhaustive(
        "lemma-5-trees",
        _placements,
        (
            "`relevant_subtree` hangs from the far end of `major_edge`, by edges of at most half "
            "its length, and equals `subtree_x`",
            relevant_hangs_from_major,
        ),
        ("it is always the subtree beneath the major edge", relevant_is_beneath_major),
        batch_size=1000,
    ),
    exhaustive(
        "path-bound",
        _placements,
        ("a path is shorter than 4 times its `major_edge`", partial(path_shorter_than, 4)),
        ("it is shorter than 3 times that", partial(path_shorter_than, 3)),
        batch_size=1000,
    ),
    exhaustive(
        "lemma-12-counters",
        _pourings,
        (
            "`pour` leaves on each edge the flow into it, up to its length, as in lemma-12-flow",
            partial(counters_are_flows, edges_keep=True),
        ),
        (
            "it leaves all the penalty beneath the edge, up to its length",
            partial(counters_are_flows, edges_keep=False),
        ),
        batch_size=200,
    ),
)
