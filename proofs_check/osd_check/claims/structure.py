"""Lemmas 5, 6, 7 and 9: what subtrees, cuts and counters look like."""

from collections import defaultdict, deque
from collections.abc import Collection, Container, Iterator
from typing import NamedTuple

from osd import HST, Edge, Position, PreemptiveService, Rational
from osd.choices import CANONICAL
from osd.critical import CriticalSubtree, over_saturated_by_children
from osd.exact import ZERO, total
from osd.forwarding import Forwarding
from osd.major import in_subtree_x, major_edge, subtree_x
from osd.tree import total_length
from osd.waiting import Shares
from osd_check.claims.claim import Comparison, Finding, LeftOut, Undecided, claim
from osd_check.claims.evidence import Evidence
from osd_check.claims.flows import Backlogs, behind, bottom_up, inflows, poured_by

_VERTICES = 20_000
"""About how many vertices Lemma 5 looks at, over all the places of the server."""
_SAMPLES = 100
"""How often Lemma 7 looks at the counters of a run that is too long to record them."""


@claim("lemma-5", one_server=True)
def relevant_subtree_hangs_from_major_edge(evidence: Evidence) -> Iterator[Finding]:
    """Wherever the server waits, each R_e is X_e: a subtree whose root is an end of e."""
    tree, phases = evidence.tree, evidence.run.phases
    places = {Position(evidence.instance.servers[0]): None} | {
        place: None for p in phases for place in (*p.servers_before, *p.service.servers)
    }
    chosen = list(places)[: 1 + _VERTICES // len(tree.vertices)]
    if len(chosen) < len(places):
        yield LeftOut(
            f"all but {len(chosen):,} of the {len(places):,} places where the server waits"
        )
    for server in chosen:
        relevant = defaultdict(set)
        for v in tree.vertices:
            if v != server.vertex:
                relevant[major_edge(tree, server, v)].add(v)
        for e, vertices in relevant.items():
            roots = {v for v in vertices if tree.parent.get(v) not in vertices}
            misplaced = len(roots ^ {tree.far_end(e)}) + len(vertices ^ subtree_x(tree, e))
            what = "vertices in just one of R_e and X_e, and roots of R_e away from e = 0"
            yield Comparison(what, misplaced, 0, None, (e,), equal=True)
    for i, phase in enumerate(phases):
        e, (server,) = phase.service.major, phase.servers_before
        misplaced = sum(
            v == server.vertex or major_edge(tree, server, v) != e for v in phase.service.leaves
        )
        yield Comparison("leaves served outside R_e = 0", misplaced, 0, i, (e,), equal=True)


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
    if evidence.reading == "memoryless":
        yield "these counters are defined so that it holds"
    elif None in evidence.run.served_at.values():
        yield LeftOut("the weight that is poured after the last phase")
    if any(phase.shares_before is None for phase in evidence.run.phases):
        if evidence.record:
            yield Undecided("the given run has no counters; make it with record_counters=True")
            return
        looks = _sampled_counters
        yield LeftOut(f"the counters, except before and after the phases of up to {_SAMPLES} times")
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
    """No cut outweighs an edge that is not over-saturated; G(e) is a longest, at most 3/2 ℓ(e)."""
    tree = evidence.tree
    for i, call, beneath in evidence.derived(_calls):
        e = call.edge
        saturated = _saturated(evidence, i, call)
        if saturated is None:
            yield LeftOut("saturated edges that are not joined to e, for lack of the counters")
            saturated = {v for v, _ in bottom_up(tree, e, call.forecast.critical)}
        yield from _cuts_are_outweighed(tree, i, call, saturated)
        if call.g:
            if evidence.reading != "paper":
                yield LeftOut("the rest of G(e): the bound 3/2 is on the prefix that is kept")
            kept, g = total_length(call.eligible), total_length(call.g)
            yield Comparison("length of G(e) ≤ 3/2 ℓ(e)", kept, 3 * e.length / 2, i, (e,))
            yield Comparison(
                "length of G(e) = longest cut", g, beneath[e.name], i, (e,), equal=True
            )


def _cuts_are_outweighed(
    tree: HST, i: int, call: Forwarding, saturated: Collection[str]
) -> Iterator[Comparison]:
    """The first bullet, for each edge that the call or its f takes to be not over-saturated."""
    e, edges = call.edge, [tree.down[v] for v in sorted(saturated, key=tree.rank.__getitem__)]
    children: dict[Edge, list[Edge]] = {x: [] for x in edges}
    for x in edges:
        if (parent := tree.parent[x.name]) in saturated:
            children[tree.down[parent]].append(x)
    forest, beneath = CriticalSubtree(e, children), _longest_cuts(tree, e, saturated)
    light = [x for x in edges if not over_saturated_by_children(forest, x)]
    for x in dict.fromkeys((*(call.g or (e,)), *light)):
        yield Comparison("longest cut in X_e ≤ ℓ(e)", beneath[x.name], x.length, i, (x,))


def _saturated(evidence: Evidence, i: int, call: Forwarding) -> set[str] | None:
    """The saturated edges of X_e when the call stops. Counters with history must be on record."""
    tree, e, phase = evidence.tree, call.edge, evidence.run.phases[i]
    pending, afresh = evidence.derived(Backlogs).before, evidence.reading == "memoryless"
    if i not in pending or not (afresh or phase.shares_before):
        return None
    shares = phase.shares_before[0] if phase.shares_before and not afresh else {}
    amounts = [
        (x.name, total(parts.values()))
        for x, parts in shares.items()
        if x.name != e.name and in_subtree_x(tree, e, Position(x.name))
    ]
    for r in behind(tree, e, pending[i]):
        now = ZERO if afresh else r.poured(phase.moment)
        amounts.append((r.at, poured_by(r, call.forecast.moment, now + 2 * e.length) - now))
    into = inflows(tree, e, amounts)
    return {v for v, weight in into.items() if v != e.name and weight >= tree.length[v]}


def _calls(evidence: Evidence) -> list[tuple[int, Forwarding, dict[str, Rational]]]:
    """Each call of Time-Forwarding, with its phase and the longest cuts of its critical subtree."""
    tree, calls = evidence.tree, []
    for i, phase in enumerate(evidence.run.phases):
        for call in phase.service.calls():
            critical = {v for v, _ in bottom_up(tree, call.edge, call.forecast.critical)}
            calls.append((i, call, _longest_cuts(tree, call.edge, critical)))
    return calls


def _longest_cuts(tree: HST, e: Edge, saturated: Collection[str]) -> dict[str, Rational]:
    """For `e` and each edge of X_e, by name: the longest cut of the saturated subtree beneath it.

    This goes up layer by layer, and shares no code with the algorithm's f.
    """
    beneath: dict[str, Rational] = defaultdict(Rational)
    for v, above in bottom_up(tree, e, saturated):
        if v in saturated:
            beneath[above] += max(tree.length[v], beneath[v])
    return beneath
