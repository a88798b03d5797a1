"""How servers move in the integer model: along the edges of a tree, or from point to point.

Both models let servers flow through the stages, and forbid a cycle that no server is on.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from osd import HST
from osd_check.optimum.problem import Problem
from osd_check.optimum.solver.program import Program, Sum, Variable
from osd_check.optimum.solver.windows import Stages


class Region(NamedTuple):
    """A set of places: how many servers are in it as stage t begins, and how many have entered."""

    inside: Sequence[Sum]
    entered: Sequence[Sum]


class Movement(NamedTuple):
    arcs: Sequence[Mapping[tuple[str, str], Variable]]
    """For each stage, how many servers go from one vertex or point to another."""
    regions: Mapping[str, Sequence[Region]]
    """For each place, some regions around it. One of them is that place alone."""


def on_tree(program: Program, problem: Problem, stages: Stages) -> Movement:
    """A server's walk in one stage need not cross an edge twice in one direction.

    `away` counts the servers that cross an arc away from where they began the stage. Each has come
    there by such arcs alone, so they form no cycle, and only they count as entering a region.
    Other crossings are on the way back, perhaps to end the stage in a subtree that a server left.
    """
    tree, starts = problem.instance.tree, problem.starts
    k = len(starts)
    used = {v for site in problem.sites for v in _upward(tree, site)}
    edges = sorted(used, key=tree.rank.__getitem__)
    children = {v: [c for c in tree.children[v] if c in used] for v in (tree.root, *edges)}

    # beneath[t][v] counts the servers in T_v as stage t begins.
    beneath = [{v: program.variable(k) for v in children}]
    at_start = Counter(v for start in starts if start in tree for v in _upward(tree, start))
    program.equal([beneath[0][tree.root]], [], k)
    for v, below in children.items():
        if problem.free_start and below:
            program.equal([beneath[0][v]], [beneath[0][c] for c in below])
        elif not problem.free_start and v != tree.root:
            program.equal([beneath[0][v]], [], at_start[v])
    arcs, aways = [], []
    for places in stages.open:
        wanted = {v for place in places for v in _upward(tree, place)}
        down = {e: program.variable(k * (e in wanted), tree.length[e]) for e in edges}
        up = {e: program.variable(k, tree.length[e]) for e in edges}
        away_down = {e: program.variable(k) for e in edges}
        away_up = {e: program.variable(k) for e in edges}
        before, after = beneath[-1], {v: program.variable(k) for v in children}
        program.equal([after[tree.root]], [], k)
        for v, below in children.items():
            # Servers stop at leaves, or have not yet left their start.
            program.at_most([after[c] for c in below], [after[v]])
            if below:
                program.at_most([after[v]], [after[c] for c in below], starts.count(v))
            # The servers that stand at v are before[v] less `lower`.
            lower = [before[c] for c in below]
            if v != tree.root:
                program.equal([after[v], up[v]], [before[v], down[v]])
                program.at_most([away_up[v]], [up[v]])
                program.at_most([away_down[v]], [down[v]])
                program.at_most([before[v]], [after[v], away_up[v]])
                program.at_most([after[v]], [before[v], away_down[v]])
                program.at_most([away_up[v], *lower], [before[v], *(away_up[c] for c in below)])
            from_above = [] if v == tree.root else [away_down[v]]
            for e in below:
                from_siblings = [away_up[c] for c in below if c != e]
                program.at_most([away_down[e], *lower], [before[v], *from_above, *from_siblings])
        beneath.append(after)
        aways.append(away_down)
        arcs.append(
            {(tree.parent[e], e): down[e] for e in edges}
            | {(e, tree.parent[e]): up[e] for e in edges}
        )

    @cache
    def within(e: str) -> Region:
        return Region(
            [[count[e]] for count in beneath], program.running([down[e]] for down in aways)
        )

    return Movement(arcs, {v: [*map(within, _upward(tree, v))] for v in problem.places})


def _upward(tree: HST, v: str) -> Iterator[str]:
    """The edges from `v` to the root."""
    while v != tree.root:
        yield v
        v = tree.parent[v]


def in_metric(program: Program, problem: Problem, stages: Stages) -> Movement:
    """In one stage a place is entered at most once, and only if no server stood there.

    So the arcs of a stage have no cycle, and the places have an order in which all arcs rise.
    """
    sites, starts = problem.sites, problem.starts
    standing = [{a: program.variable(len(starts)) for a in sites}]
    program.equal([*standing[0].values()], [], len(starts))
    if not problem.free_start:
        for a in sites:
            program.equal([standing[0][a]], [], starts.count(a))
    arcs, reached = [], set(sites if problem.free_start else starts)
    for places in stages.open:
        reached.update(places)
        goes = {
            (a, b): program.variable(1, problem.distance(a, b))
            for a in sorted(reached)
            for b in places
            if a != b
        }
        before, after = standing[-1], {a: program.variable(len(starts)) for a in sites}
        for a in sites:
            into = [goes[b, a] for b in sites if (b, a) in goes]
            out = [goes[a, b] for b in places if (a, b) in goes]
            program.equal([before[a], *into], [after[a], *out])
            program.at_most(into, [], 1)
        size = len(places)
        order = {a: program.variable(size - 1) for a in places}
        for (a, b), arc in goes.items():
            if a in order:  # order[a] + 1 ≤ order[b] if the arc is taken
                program.at_most([order[a], *[arc] * size], [order[b]], size - 1)
        standing.append(after)
        arcs.append(goes)

    @cache
    def region(members: frozenset[str]) -> Region:
        entering = (
            [x for (a, b), x in goes.items() if b in members and a not in members] for goes in arcs
        )
        inside = [[count[a] for a in sorted(members)] for count in standing]
        return Region(inside, program.running(entering))

    def balls(place: str) -> list[Region]:
        near = sorted(sites, key=lambda a: (a != place, problem.distance(place, a)))
        return [region(frozenset(near[: 2**i])) for i in range(len(near).bit_length())]

    return Movement(arcs, {place: balls(place) for place in sites})
