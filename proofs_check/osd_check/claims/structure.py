"""Lemmas 5, 6, 7 and 9: what subtrees, cuts and counters look like."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from osd import HST, Edge, Position, PreemptiveService, Rational
from osd.choices import CANONICAL
from osd.exact import ZERO, total
from osd.forwarding import Forwarding
from osd.major import in_subtree_x, major_edge
from osd.tree import total_length
from osd.waiting import Shares
from osd_check.claims.claim import Comparison, Finding, claim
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
        yield Comparison("vertices in just one of R_e and X_e = 0", misplaced, 0, i, (e,), True)


@claim("lemma-6", one_server=True)
def subset_of_exact_length_exists(evidence: Evidence) -> Iterator[Finding]:
    """If e is over-saturated by children, a subset H(e) of G(e) has length exactly ℓ(e)."""
    for i, call, beneath in evidence.derived(_calls):
        if call.g:
            e, g = call.edge, total_length(call.g)
            f = total(max(x.length, beneath[x.name]) for x in call.g)
            h = {*(call.h or CANONICAL.subset(e, call.g, e.length))} & {*call.g}
            yield Comparison("length of G(e) = Σ f over G(e)", g, f, i, (e,), True)
            yield Comparison("ℓ(e) ≤ length of G(e)", e.length, g, i, (e,))
            yield Comparison("length of H(e) = ℓ(e)", total_length(h), e.length, i, (e,), True)


@claim("lemma-7", one_server=True)
def weight_comes_from_pending_requests_behind(evidence: Evidence) -> Iterator[Finding]:
    """Each share of w(e) is that of an unserved request in X_e."""
    run, tree = evidence.run, evidence.tree
    if run.phases and run.phases[0].shares_before is None:
        yield f"sampled: the counters at up to {_SAMPLES} arrivals"
    place = {r.id: Position(r.at) for r in run.instance.requests}
    served_in = {id: i for i, phase in enumerate(run.phases) for id in phase.served}
    unserved = {id for id, time in run.served_at.items() if time is None}
    for i, done, server, shares in _counters(evidence):
        for e, parts in shares.items():
            ahead = e.upward == tree.in_subtree(server.vertex, e.name)
            foreign = ZERO
            for id, share in parts.items():
                pending = id in unserved or served_in.get(id, -1) >= done
                if not (ahead and pending and in_subtree_x(tree, e, place[id])):
                    foreign += share
            yield Comparison("weight from other requests = 0", foreign, 0, i, (e,), True)


def _counters(evidence: Evidence) -> Iterator[tuple[int | None, int, Position, Shares]]:
    """A phase, how many phases are done, the server, and its counters.

    A waiting phase only adds shares, so it is enough to look just before and after each phase.
    """
    for i, phase in enumerate(evidence.run.phases):
        if phase.shares_before is None or phase.shares_after is None:
            yield from _sampled_counters(evidence)
            return
        yield i, i, phase.servers_before[0], phase.shares_before[0]
        yield i, i + 1, phase.service.servers[0], phase.shares_after[0]


def _sampled_counters(evidence: Evidence) -> Iterator[tuple[None, int, Position, Shares]]:
    instance = evidence.instance
    algorithm = PreemptiveService(evidence.tree, instance.servers, reading=evidence.reading)
    stride = 1 + len(instance.requests) // _SAMPLES
    for count, request in enumerate(instance.arrivals(), start=1):
        algorithm.submit(request)
        if count % stride == 0:
            yield None, len(algorithm.phases), algorithm.servers[0], algorithm.counters().shares


@claim("lemma-9", one_server=True, fails=("paper",))
def forwarded_cut_is_short(evidence: Evidence) -> Iterator[Finding]:
    """G(e) is a longest cut, at most 3/2 ℓ(e) long, and no cut beneath its edges outweighs them."""
    for i, call, beneath in evidence.derived(_calls):
        e = call.edge
        for x in call.g or (e,):
            yield Comparison("longest cut in X_e ≤ ℓ(e)", beneath[x.name], x.length, i, (x,))
        if call.g:
            if evidence.reading == "repaired":
                yield "the bound 3/2 is on the prefix of G(e) that the repair keeps"
            kept, g = total_length(call.eligible), total_length(call.g)
            yield Comparison("length of G(e) ≤ 3/2 ℓ(e)", kept, 3 * e.length / 2, i, (e,))
            yield Comparison("length of G(e) = longest cut", g, beneath[e.name], i, (e,), True)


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
