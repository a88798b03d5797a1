"""Lemmas 5, 6, 7 and 9: what subtrees, cuts and counters look like."""

from collections import defaultdict, deque
from collections.abc import Collection, Container, Iterator
from typing import NamedTuple

from osd import HST, Edge, Position, PreemptiveService, Rational
from osd.choices import CANONICAL
from osd.exact import ZERO, total
from osd.forwarding import Forwarding
from osd.major import in_subtree_x, major_edge
from osd.tree import total_length
from osd.waiting import Shares
from osd_check.claims.claim import Comparison, Finding, Undecided, claim
from osd_check.claims.evidence import Evidence

_SMALL_TREE = 64
"""Up to this many vertices, Lemma 5 is checked on all of them."""
_SAMPLES = 100
"""How often Lemma 7 looks at the counters of a run that is too long to record them."""


@claim("lemma-5", one_server=True)
def relevant_subtree_hangs_from_major_edge(evidence: Evidence) -> Iterator[Finding]:
    """The vertices with major edge e are those of X_e, whose root is an end of e."""
    tree = evidence.tree
    if large := len(tree.vertices) > _SMALL_TREE:
        yield "on a tree this large, checked at the ends of the major edge and the leaves served"
    for i, phase in enumerate(evidence.run.phases):
        e, (server,) = phase.service.major, phase.servers_before
        vertices = (e.name, tree.parent[e.name], *phase.service.leaves) if large else tree.vertices
        misplaced = sum(
            (major_edge(tree, server, point.vertex) == e) != in_subtree_x(tree, e, point)
            for point in map(Position, vertices)
            if point != server
        )
        yield Comparison(
            "vertices in just one of R_e and X_e = 0", misplaced, 0, i, (e,), equal=True
        )


@claim("lemma-6", one_server=True)
def subset_of_exact_length_exists(evidence: Evidence) -> Iterator[Finding]:
    """If e is over-saturated by children, a subset H(e) of G(e) has length exactly ℓ(e)."""
    for i, call, beneath in evidence.derived(_calls):
        if call.g:
            e, g = call.edge, total_length(call.g)
            f = total(max(x.length, beneath[x.name]) for x in call.g)
            h = total_length({*(call.h or CANONICAL.subset(e, call.g, e.length))} & {*call.g})
            yield Comparison("length of G(e) = Σ f over G(e)", g, f, i, (e,), equal=True)
            yield Comparison("ℓ(e) ≤ length of G(e)", e.length, g, i, (e,))
            yield Comparison("length of H(e) = ℓ(e)", h, e.length, i, (e,), equal=True)


class _Look(NamedTuple):
    """The counters at one point of the run."""

    phase: int | None
    server: Position
    shares: Shares
    served: Container[str]


@claim("lemma-7", one_server=True)
def weight_comes_from_pending_requests_behind(evidence: Evidence) -> Iterator[Finding]:
    """Each share of w(e) is that of an unserved request in X_e."""
    tree, looks = evidence.tree, _recorded_counters
    if any(phase.shares_before is None for phase in evidence.run.phases):
        if evidence.record:
            yield Undecided("the given run has no counters; make it with record_counters=True")
            return
        looks = _sampled_counters
        yield f"sampled: the counters around up to {_SAMPLES} phases"
    place = {r.id: Position(r.at) for r in evidence.instance.requests}
    for i, server, shares, served in looks(evidence):
        for e, parts in shares.items():
            ahead = e.upward == tree.in_subtree(server.vertex, e.name)
            foreign = ZERO
            for id, share in parts.items():
                if id in served or not (ahead and in_subtree_x(tree, e, place[id])):
                    foreign += share
            yield Comparison("weight from other requests = 0", foreign, 0, i, (e,), equal=True)


def _recorded_counters(evidence: Evidence) -> Iterator[_Look]:
    """A waiting phase only adds shares, so it is enough to look before and after each phase."""
    served: set[str] = set()
    for i, phase in enumerate(evidence.run.phases):
        for shares in phase.shares_before or ():
            yield _Look(i, phase.servers_before[0], shares, served)
        served.update(phase.served)
        for shares in phase.shares_after or ():
            yield _Look(i, phase.service.servers[0], shares, served)


def _sampled_counters(evidence: Evidence) -> Iterator[_Look]:
    """Run again online, and look before and after the phases of evenly spread times."""
    instance, phases = evidence.instance, evidence.run.phases
    algorithm = PreemptiveService(evidence.tree, instance.servers, reading=evidence.reading)
    coming = deque(instance.arrivals())
    for time in sorted({p.moment.time for p in phases[:: 1 + len(phases) // _SAMPLES]}):
        while coming and coming[0].time <= time:
            algorithm.submit(coming.popleft())
        algorithm.advance(time)
        before = algorithm.counters()
        algorithm.settle()
        for counters in (before, algorithm.counters()):
            sharing = {id for parts in counters.shares.values() for id in parts}
            served = sharing - {r.id for r in counters.pending}
            yield _Look(None, counters.server, counters.shares, served)


@claim("lemma-9", one_server=True, fails=("paper",))
def forwarded_cut_is_short(evidence: Evidence) -> Iterator[Finding]:
    """G(e) is a longest cut, at most 3/2 ℓ(e) long, and no cut beneath its edges outweighs them."""
    for i, call, beneath in evidence.derived(_calls):
        e = call.edge
        for x in call.g or (e,):
            yield Comparison("longest cut in X_e ≤ ℓ(e)", beneath[x.name], x.length, i, (x,))
        if call.g:
            if evidence.reading != "paper":
                yield "the bound 3/2 is on the prefix of G(e) that the repair keeps"
            kept, g = total_length(call.eligible), total_length(call.g)
            yield Comparison("length of G(e) ≤ 3/2 ℓ(e)", kept, 3 * e.length / 2, i, (e,))
            yield Comparison(
                "length of G(e) = longest cut", g, beneath[e.name], i, (e,), equal=True
            )


def _calls(evidence: Evidence) -> list[tuple[int, Forwarding, dict[str, Rational]]]:
    """Each call of Time-Forwarding, with its phase and the longest cuts at its moment."""
    return [
        (i, call, _longest_cuts(evidence.tree, call.edge, call.forecast.critical))
        for i, phase in enumerate(evidence.run.phases)
        for call in phase.service.calls()
    ]


def _longest_cuts(tree: HST, e: Edge, critical: Collection[str]) -> dict[str, Rational]:
    """For `e` and each edge on the way to a critical leaf, by name: the longest cut beneath it.

    This goes up layer by layer, and shares no code with the algorithm's f.
    """
    top = tree.far_end(e)
    layers: dict[int, set[str]] = defaultdict(set)
    for leaf in critical:
        layers[tree.level[leaf]].add(leaf)
    beneath: dict[str, Rational] = defaultdict(Rational)
    for level in range(max(layers, default=0), tree.level[top], -1):
        for v in layers[level]:
            parent = tree.parent[v]
            layers[level - 1].add(parent)
            beneath[e.name if parent == top else parent] += max(tree.length[v], beneath[v])
    return beneath
