"""Lemmas 20, 21 and 22: charging branches, and the algorithm's cost against OPT's."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from osd import Edge, Instance, Position, Rational
from osd.critical import path_within
from osd.exact import total
from osd.forwarding import Reading
from osd.tree import total_length
from osd_check.claims.claim import WITH_HISTORY, Comparison, Finding, LeftOut, within_factor
from osd_check.claims.evidence import Evidence
from osd_check.claims.k_servers.constants import branch_factor, final_ratio, kappa
from osd_check.claims.k_servers.matching import potential
from osd_check.claims.k_servers.potential import Ledger, Leg
from osd_check.claims.k_servers.scope import is_clear, k_claim
from osd_check.claims.whereabouts import Whereabouts, traversal

WITHIN_ADDITIVE_TERM = LeftOut("the ratio: the additive term alone covers this run")


class Branch(NamedTuple):
    """A charging branch: X_root holds none of OPT's servers, but X_e does for each e above it."""

    phase: int
    root: Edge
    legs: tuple[Leg, ...]
    """One for each key edge in the branch. The first begins at the last key edge outside it."""

    @property
    def length(self) -> Rational:
        """ℓ, the length of its key edges."""
        return total_length(leg.key_edge for leg in self.legs)


def charging_branches(evidence: Evidence) -> list[Branch]:
    """All branches, in order. Each key edge e with no server of OPT in X_e is in just one."""
    tree, opt = evidence.tree, evidence.derived(Whereabouts)

    def place(leg: Leg) -> tuple[int, Edge | None]:
        major = evidence.run.phases[leg.phase].service.major
        way = (major, *reversed(path_within(tree, major, tree.far_end(leg.key_edge))))
        return leg.phase, next((e for e in way if not opt.inside(e, leg.phase)), None)

    groups = groupby(evidence.derived(Ledger).legs, place)
    return [Branch(phase, root, tuple(legs)) for (phase, root), legs in groups if root]


def additive_term(instance: Instance, reading: Reading) -> Rational:
    """A, of Lemma 22: what the potential at the start and the traversal add to the bound.

    For `memoryless` it is the term that Coq proves: 3κ times the distances between the starts.
    """
    tree, starts = instance.tree, [Position(v) for v in instance.servers]
    phi = kappa(tree.depth, reading) * potential(tree, starts, starts)
    if reading == "memoryless":
        return 3 * phi
    return 2 * (phi + branch_factor(len(starts), tree.depth, reading) * traversal(instance))


@k_claim("lemma-20", fails=WITH_HISTORY)
def opt_pays_for_key_edges_without_it(evidence: Evidence) -> Iterator[Finding]:
    """The key edges e with no server of OPT in X_e are at most O(h) times OPT's cost."""
    opt, factor = evidence.comparator, evidence.tree.depth + 1
    if charged := total(branch.length for branch in evidence.derived(charging_branches)):
        plus = traversal(evidence.instance)
        bound = factor * opt.cost.total + plus
        yield Comparison(f"key edges without OPT ≤ {factor} · OPT + traversal", charged, bound)
        if charged <= plus:
            yield WITHIN_ADDITIVE_TERM
    yield from opt.caveats


@k_claim("lemma-21", fails=WITH_HISTORY)
def branch_costs_at_most_its_key_edges(evidence: Evidence) -> Iterator[Finding]:
    """In a charging branch, service + ΔΦ is at most B = O(kh³) times its key edges."""
    yield from bounded(evidence, evidence.derived(charging_branches))
    yield from evidence.comparator.caveats


@k_claim("lemma-21-repaired", fails=("paper",))
def clear_branch_costs_at_most_its_key_edges(evidence: Evidence) -> Iterator[Finding]:
    """The same in the phases that begin with no server in R_e or within ℓ(e) of its root."""
    clear = evidence.derived(_clear_phases)
    yield from bounded(evidence, (b for b in evidence.derived(charging_branches) if clear[b.phase]))


def bounded(evidence: Evidence, branches: Iterable[Branch]) -> Iterator[Comparison]:
    factor = branch_factor(len(evidence.instance.servers), evidence.tree.depth, evidence.reading)
    what = f"service + ΔΦ ≤ {factor} · key edges of the branch"
    for branch in branches:
        spent = total([leg.service + leg.rise for leg in branch.legs])
        yield Comparison(what, spent, factor * branch.length, branch.phase, (branch.root,))


def _clear_phases(evidence: Evidence) -> list[bool]:
    return [not is_clear(evidence, i).left for i in range(len(evidence.run.phases))]


@k_claim("lemma-22", fails=WITH_HISTORY)
def cost_at_most_opt(evidence: Evidence) -> Iterator[Finding]:
    """The algorithm costs at most C = O(kh⁴) times the optimum, plus a term A for the start."""
    instance, opt, reading = evidence.instance, evidence.comparator, evidence.reading
    ratio = final_ratio(len(instance.servers), evidence.tree.depth, reading)
    cost, plus = evidence.run.cost.total, additive_term(instance, reading)
    yield from within_factor(f"ALG ≤ {ratio} · OPT + A", cost, ratio, *opt.bounds, plus)
    if cost <= plus:
        yield WITHIN_ADDITIVE_TERM
    if opt.source == "given":
        yield from opt.caveats


@k_claim("lemma-22-ledger", fails=WITH_HISTORY)
def potential_pays_for_key_edges_with_opt(evidence: Evidence) -> Iterator[Finding]:
    """The first step of the proof: if OPT is in X_e, then service + ΔΦ ≤ 0 for the key edge e."""
    yield from paid_by_potential(evidence, evidence.derived(Ledger).legs)
    yield from evidence.comparator.caveats


@k_claim("lemma-22-ledger-repaired", fails=("paper",))
def potential_pays_in_clear_phases(evidence: Evidence) -> Iterator[Finding]:
    """The same in the phases that begin with no server in R_e or within ℓ(e) of its root."""
    clear, legs = evidence.derived(_clear_phases), evidence.derived(Ledger).legs
    yield from paid_by_potential(evidence, (leg for leg in legs if clear[leg.phase]))


def paid_by_potential(evidence: Evidence, legs: Iterable[Leg]) -> Iterator[Comparison]:
    opt = evidence.derived(Whereabouts)
    what = f"service ≤ fall in Φ, for κ = {evidence.derived(Ledger).kappa}"
    for leg in legs:
        if opt.inside(leg.key_edge, leg.phase):
            yield Comparison(what, leg.service, -leg.rise, leg.phase, (leg.key_edge,))
