"""The charges for the key edges without OPT, and the ledger of k servers."""

from collections import defaultdict
from collections.abc import Iterator

from osd import Rational
from osd.exact import total
from osd.major import budget
from osd.tree import total_length
from osd_check.claims.charging import Accounting, Incurred, Node, incurred_at, repaired, trees_by
from osd_check.claims.claim import Comparison, Finding, claim
from osd_check.claims.evidence import Evidence
from osd_check.claims.k_servers import charging as branches
from osd_check.claims.k_servers.constants import branch_factor, competitive_ratio
from osd_check.claims.k_servers.matching import potential
from osd_check.claims.k_servers.potential import Ledger
from osd_check.claims.k_servers.scope import k_claim
from osd_check.claims.main_lemma import charges, is_paid, request_counts
from osd_check.claims.whereabouts import Whereabouts


def by_far_end(evidence: Evidence) -> Accounting:
    """Service edges with the same far end and budget have the same X_e, and share their nodes.

    OPT moves at a node if a server leaves X_e. At a root, only the requests that are served count.
    """
    tree, opt = evidence.tree, evidence.derived(Whereabouts)
    roots = trees_by(evidence, lambda e: (tree.far_end(e), budget(e)))

    def incurred(node: Node, root: Node) -> Incurred:
        e, since = node.edge, node.since
        among = {*evidence.run.phases[node.until].served} if node is root else None
        moved, entry = node.contains(opt.next_exit(e, since)), opt.next_entry(e, since)
        return incurred_at(evidence, node, moved, opt.inside(e, since), entry, among)

    return Accounting(roots, {n: incurred(n, r) for r in roots for n in r.walk()}, opt.inside)


@k_claim("lemma-20-memoryless", reading="memoryless")
def charges_pay_for_key_edges_without_opt(evidence: Evidence) -> Iterator[Finding]:
    """The key edges without OPT are at most 2 · OPT's service + (h + 1) · OPT's delay."""
    accounting, opt = evidence.derived(by_far_end), evidence.derived(Whereabouts)
    roots, by_move = accounting.charged_roots(), defaultdict[int, Rational](Rational)
    for root in roots:
        e, stops = root.edge, list(charges(evidence.run, accounting, root))
        length = total_length(node.edge for node, _ in stops)
        yield Comparison("ℓ(e) ≤ length of the charged nodes", e.length, length, root.until, (e,))
        for charge in stops:
            yield is_paid(evidence.run, accounting, root, charge)
            node = charge.node
            if charge.case == 1 and (step := opt.next_exit(node.edge, node.since)):
                by_move[step.number] += node.edge.length
    for number, charged in by_move.items():
        moved = total_length(opt.steps[number].route)
        yield Comparison("charges to a move of OPT ≤ 2 · its length", charged, 2 * moved)
    yield from request_counts(evidence, accounting)
    if roots:
        what = "key edges without OPT ≤ 2 · OPT's service + (h + 1) · OPT's delay"
        yield Comparison(what, total_length(root.edge for root in roots), _chargeable(evidence))


def _chargeable(evidence: Evidence) -> Rational:
    opt = evidence.comparator.cost
    return 2 * opt.service + (evidence.tree.depth + 1) * opt.delay


@claim("lemma-12-descent", one_server=True, reading="memoryless")
def opt_pays_beneath_a_directed_root(evidence: Evidence) -> Iterator[Finding]:
    """The rare part of lemma-12-repaired, on its own: OPT pays for each charge beneath a root."""
    yield from _beneath_roots(evidence, evidence.derived(repaired))


@k_claim("lemma-20-descent", reading="memoryless")
def opt_pays_beneath_a_root(evidence: Evidence) -> Iterator[Finding]:
    """The same part of lemma-20-memoryless."""
    yield from _beneath_roots(evidence, evidence.derived(by_far_end))


def _beneath_roots(evidence: Evidence, accounting: Accounting) -> Iterator[Comparison]:
    for root in accounting.charged_roots():
        for charge in charges(evidence.run, accounting, root):
            if charge.node is not root:
                yield is_paid(evidence.run, accounting, root, charge)


@k_claim("theorem-4-memoryless", reading="memoryless")
def ledger_of_k_servers_closes(evidence: Evidence) -> Iterator[Finding]:
    """The ledger closes, and ALG ≤ C times any feasible schedule + 2Φ at the start."""
    tree, ledger, reading = evidence.tree, evidence.derived(Ledger), evidence.reading
    k, cost, opt = len(evidence.instance.servers), evidence.run.cost, evidence.comparator.cost
    for step, rise in ledger.steps:
        most = ledger.kappa * k * total_length(step.route)
        yield Comparison("rise in Φ ≤ κk · OPT's move", rise, most)
    yield from branches.paid_by_potential(evidence, ledger.legs)
    yield from branches.bounded(evidence, evidence.derived(branches.charging_branches))

    legs = total([leg.service for leg in ledger.legs])
    yield Comparison("service of all key edges = service", legs, cost.service, equal=True)
    end = ledger.kappa * potential(tree, *ledger.final)
    income = k * ledger.kappa * opt.service + branch_factor(k, tree.depth, reading) * _chargeable(
        evidence
    )
    what = "service + Φ at the end ≤ Φ at the start + κk · OPT's service + B · charges"
    yield Comparison(what, cost.service + end, ledger.start + income)
    what = "delay ≤ service + OPT + Φ at the end"
    yield Comparison(what, cost.delay, cost.service + opt.total + end)
    ratio = competitive_ratio(k, tree.depth, reading)
    what = f"ALG ≤ {ratio} · comparator + 2Φ at the start"
    yield Comparison(what, cost.total, ratio * opt.total + 2 * ledger.start)
