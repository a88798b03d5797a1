"""Lemmas 15 and 19: what each move of either side does to the potential."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from osd import HST, Edge, Position, Rational
from osd.exact import total
from osd.serving import Visit
from osd.tree import total_length
from osd_check.claims.claim import Comparison, Finding
from osd_check.claims.evidence import Evidence
from osd_check.claims.k_servers.constants import kappa
from osd_check.claims.k_servers.matching import potential
from osd_check.claims.k_servers.scope import k_claim
from osd_check.claims.whereabouts import Step, Whereabouts


class Leg(NamedTuple):
    """The paper's "phase e": active cover to the key edge e, and then its tour."""

    phase: int
    visit: Visit
    ours: tuple[Position, ...]
    """The algorithm's servers when the leg begins."""
    theirs: tuple[Position, ...]
    start: Rational
    """Φ when the leg begins."""
    rise: Rational

    @property
    def key_edge(self) -> Edge:
        return self.visit.key_edge

    @property
    def service(self) -> Rational:
        return total(self.visit.cover.distances) + self.visit.tour_length


class Ledger:
    """The change in Φ at every move of either side. Get it by `evidence.derived(Ledger)`."""

    def __init__(self, evidence: Evidence) -> None:
        tree, phases = evidence.tree, evidence.run.phases
        self.kappa = kappa(tree.depth, evidence.reading)
        self.legs: list[Leg] = []
        self.steps: list[tuple[Step, Rational]] = []
        steps_before = defaultdict(list)
        for step in evidence.derived(Whereabouts).steps:
            steps_before[step.epoch].append(step)

        ours = theirs = tuple([Position(v) for v in evidence.instance.servers])
        self.start = phi = self.kappa * potential(tree, ours, theirs)
        for i, visits in enumerate([*(phase.service.visits for phase in phases), ()]):
            for step in steps_before[i]:
                theirs = step.after
                start, phi = phi, self.kappa * potential(tree, ours, theirs)
                self.steps.append((step, phi - start))
            for visit in visits:
                start, phi = phi, self.kappa * potential(tree, visit.cover.servers, theirs)
                self.legs.append(Leg(i, visit, ours, theirs, start, phi - start))
                ours = visit.cover.servers
        self.final = ours, theirs


@k_claim("lemma-15")
def potential_follows_the_moves(evidence: Evidence) -> Iterator[Finding]:
    """A move of OPT raises Φ little. One toward an empty T_v lowers it if OPT is there."""
    tree, ledger, k = evidence.tree, evidence.derived(Ledger), len(evidence.instance.servers)
    for step, rise in ledger.steps:
        most = ledger.kappa * k * total_length(step.route)
        yield Comparison("rise in Φ ≤ κk · OPT's move", rise, most)
    for leg in ledger.legs:
        e, distances = leg.key_edge, leg.visit.cover.distances
        if _holds_a_server(tree, tree.far_end(e), leg.ours):
            continue
        if _holds_a_server(tree, tree.far_end(e), leg.theirs):
            least = ledger.kappa * total(distances)
            yield Comparison("κ · distance moved ≤ fall in Φ", least, -leg.rise, leg.phase, (e,))
        else:
            most = 2 * k * ledger.kappa * max(distances)
            yield Comparison("rise in Φ ≤ 2kκ · longest move", leg.rise, most, leg.phase, (e,))


def _holds_a_server(tree: HST, v: str, servers: tuple[Position, ...]) -> bool:
    """Is one of `servers` in T_v? A point inside the edge above v is not."""
    return any(tree.in_subtree(u, v) and not (u == v and height) for u, height in servers)


@k_claim("lemma-19")
def potential_falls_toward_opt(evidence: Evidence) -> Iterator[Finding]:
    """While all servers that move approach one of OPT's, Φ falls by κ times their distance."""
    tree, ledger = evidence.tree, evidence.derived(Ledger)
    for leg in ledger.legs:
        e, distances = leg.key_edge, leg.visit.cover.distances
        walks = [x for x in zip(distances, leg.ours, leg.visit.cover.servers, strict=True) if x[0]]
        walks.sort(reverse=True)
        if not (walks and (time := max(_approach(tree, walks, goal) for goal in set(leg.theirs)))):
            continue
        moved, fall = [min(x, time) for x in distances], -leg.rise
        if time < max(distances):
            ways = zip(leg.ours, moved, strict=True)
            midway = [_on_the_way(tree, start, tree.far_end(e), x) for start, x in ways]
            fall = leg.start - ledger.kappa * potential(tree, midway, leg.theirs)
        least = ledger.kappa * total(moved)
        yield Comparison("κ · distance moved ≤ fall in Φ", least, fall, leg.phase, (e,))


def _approach(
    tree: HST, walks: Sequence[tuple[Rational, Position, Position]], goal: Position
) -> Rational:
    """For how long do all servers that move, at speed 1, get nearer to `goal`?

    Each walk is a length, a start and an end, and the longest is first.
    They all set out together. Once one has turned away, so has any that later blocks it.
    """
    time = walks[0][0]
    for distance, start, end in walks:
        nearing = (distance + tree.distance(start, goal) - tree.distance(end, goal)) / 2
        if nearing < distance and not (time := min(time, nearing)):
            break
    return time


def _on_the_way(tree: HST, start: Position, target: str, distance: Rational) -> Position:
    """Where a server is after `distance` of its way from `start` to `target`."""
    for e in tree.route(start, Position(target)):
        if distance < e.length:
            return tree.short_of(e._replace(length=e.length - distance))
        distance -= e.length
    return Position(target)
