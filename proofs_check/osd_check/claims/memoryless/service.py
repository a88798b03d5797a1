"""What a call of Time-Forwarding achieves, where the servers are, and the delay."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from osd import HST, Edge, Position, Rational, Request, Run
from osd.exact import ZERO, total
from osd.forwarding import Forwarding
from osd.major import budget
from osd.record import Phase
from osd.request import Moment
from osd.tree import total_length
from osd_check.claims.claim import Comparison, Finding, claim
from osd_check.claims.constants import tour_factor
from osd_check.claims.evidence import Evidence
from osd_check.claims.flows import Backlogs, behind, inflows, poured_by
from osd_check.claims.k_servers.scope import is_clear, k_claim


@claim("lemma-9-memoryless", reading="memoryless")
def call_leaves_nothing_that_reaches_its_edge(evidence: Evidence) -> Iterator[Finding]:
    """Each service edge is saturated, and what its call leaves sends nothing to it until τ."""
    backlogs = evidence.derived(Backlogs)
    for i, pending in backlogs.before.items():
        phase = evidence.run.phases[i]
        for visit in phase.service.visits:
            yield from _call(evidence, i, visit.call, phase.moment, pending)
    yield from backlogs.caveats


def _call(
    evidence: Evidence, i: int, call: Forwarding, full: Moment | None, pending: Sequence[Request]
) -> Iterator[Comparison]:
    """The edge of `call` has to be saturated at `full`: now, or when its caller stopped."""
    tree, u, stop = evidence.tree, call.edge, call.forecast.moment
    pending, served = behind(tree, u, pending), {*evidence.run.phases[i].served}

    def reaching(requests: Iterable[Request], moment: Moment | None) -> Rational:
        amounts = [(r.at, poured_by(r, moment, 2 * budget(u))) for r in requests]
        return inflows(tree, u, amounts)[u.name]

    yield Comparison("ℓ(u) ≤ what flows into u", u.length, reaching(pending, full), i, (u,))
    left = reaching([r for r in pending if r.id not in served], stop if call.calls else None)
    yield Comparison("what the call leaves sends 0 to u by τ", left, 0, i, (u,), equal=True)
    most = tour_factor(tree.depth, evidence.reading) * budget(u)
    yield Comparison("tour ≤ 2W · budget", 2 * total_length(call.edges), most, i, (u,))
    if call.calls:
        length = total_length(call.h)
        yield Comparison("length of H(u) = budget", length, budget(u), i, (u,), equal=True)
    for inner in call.calls:
        yield from _call(evidence, i, inner, stop, pending)


@k_claim("lemma-16-memoryless", reading="memoryless")
def every_phase_is_clear(evidence: Evidence) -> Iterator[Finding]:
    """No server is in R_e when a phase begins, or within ℓ(e) of its root."""
    yield from (is_clear(evidence, i) for i in range(len(evidence.run.phases)))


def excess(tree: HST, server: Position, amounts: Iterable[tuple[str, Rational]]) -> Rational:
    """The most by which the amounts in a subtree that contains `server` exceed its length."""
    into: dict[Edge | None, Rational] = defaultdict(Rational)
    toward: dict[Edge, tuple[int, Edge | None]] = {}  # each edge's place on a route, and the last
    for leaf, amount in amounts:
        last = None
        for place, e in enumerate(tree.route(server, Position(leaf))):
            toward[e], last = (place, last), e
        into[last] += amount
    for e in sorted(toward, key=lambda e: -toward[e][0]):
        into[toward[e][1]] += max(ZERO, into[e] - e.length)
    return into[None]


@claim("lemma-17-memoryless", reading="memoryless")
def walks_pay_for_the_excess(evidence: Evidence) -> Iterator[Finding]:
    """A server's excess is 0 while it waits. A walk of d that serves P adds at most d − P to it."""
    tree, phases, backlogs = evidence.tree, evidence.run.phases, evidence.derived(Backlogs)
    server_of, last_walk = _server_of(evidence.run), dict[int, Moment]()
    for i, phase in enumerate(phases):
        walks, served = _walks(phase), {*phase.served}
        for server, d in walks.items() if i in backlogs.before else ():
            its = [r for r in backlogs.before[i] if server_of.get(r.id) == server]
            kept = [(r.at, r.poured(phase.moment)) for r in its if r.id not in served]
            taken = [(r.at, r.poured(phase.moment)) for r in its if r.id in served]
            before = excess(tree, phase.servers_before[server], kept + taken)
            after = excess(tree, phase.service.servers[server], kept)
            if last_walk.get(server) != phase.moment:
                yield Comparison("excess after waiting = 0", before, 0, i, equal=True)
            p = total(amount for _, amount in taken)
            yield Comparison("P + excess after ≤ d + excess before", p + after, d + before, i)
        last_walk.update(dict.fromkeys(walks, phase.moment))
    yield from _left_for_ever(evidence)
    yield from backlogs.caveats


def _server_of(run: Run) -> dict[str, int]:
    """The server that serves each request in a phase, by the request's id."""
    place, servers = {r.id: r.at for r in run.instance.requests}, {}
    for phase in run.phases:
        at = {leaf: visit.cover.arrived for visit in phase.service.visits for leaf in visit.tour}
        servers.update({id: at[place[id]] for id in phase.served})
    return servers


def _walks(phase: Phase) -> dict[int, Rational]:
    """How far each server goes that moves or tours."""
    walks: dict[int, Rational] = defaultdict(Rational)
    for visit in phase.service.visits:
        walks[visit.cover.arrived] += visit.tour_length
        for server, distance in enumerate(visit.cover.distances):
            if distance:
                walks[server] += distance
    return walks


def _left_for_ever(evidence: Evidence) -> Iterator[Comparison]:
    run, tree = evidence.run, evidence.tree
    if never := [r for r in run.instance.requests if run.served_at[r.id] is None]:
        ends = run.phases[-1].service.servers if run.phases else map(Position, run.instance.servers)
        too_much = 2 * total(tree.length.values())
        limits = [(r.at, poured_by(r, None, too_much)) for r in never]
        for server in dict.fromkeys(ends):
            left = excess(tree, server, limits)
            yield Comparison("excess of what is never served = 0", left, 0, equal=True)
