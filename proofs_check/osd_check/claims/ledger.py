"""Lemma 11 and Theorem 2: the ledger of all key edges and of the potential Φ = κ d(ALG, OPT)."""

from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

from osd import Edge, Position, Rational
from osd.exact import ZERO, total
from osd.forwarding import READINGS
from osd.tree import total_length
from osd_check.claims.charging import Accounting, as_printed, repaired
from osd_check.claims.claim import Comparison, Finding, claim, within_factor
from osd_check.claims.constants import charge_factor, competitive_ratio, kappa
from osd_check.claims.evidence import Evidence
from osd_check.claims.whereabouts import Whereabouts, traversal

Case: TypeAlias = Literal["(a)", "(b)(i)", "(b)(ii)"]


class Entry(NamedTuple):
    """A serving phase, or a move of the comparator: how far it goes, and what it adds to Φ."""

    phase: int | None
    """None for a move of the comparator."""
    distance: Rational
    rise: Rational


def entries(evidence: Evidence) -> list[Entry]:
    """Every move of either side, in order."""
    tree, phases, steps = evidence.tree, evidence.run.phases, evidence.derived(Whereabouts).steps
    events: list[tuple[int, int | None, Rational, Position]] = [
        *((step.epoch, None, total_length(step.route), step.after[0]) for step in steps),
        *((i, i, p.service.distance, p.service.servers[0]) for i, p in enumerate(phases)),
    ]
    ours = theirs = Position(evidence.instance.servers[0])
    factor, potential, ledger = kappa(tree.depth, evidence.reading), ZERO, []
    for _, phase, distance, end in sorted(events, key=lambda event: event[0]):
        ours, theirs = (ours, end) if phase is None else (end, theirs)
        before, potential = potential, factor * tree.distance(ours, theirs)
        ledger.append(Entry(phase, distance, potential - before))
    return ledger


def key_edge_cases(evidence: Evidence, accounting: Accounting, phase: int) -> dict[Edge, Case]:
    """The case of each key edge of this phase, in the proof of Theorem 2."""
    service = evidence.run.phases[phase].service
    behind: Case = "(b)(i)" if service.key_edges == (service.major,) else "(b)(ii)"
    return {e: behind if accounting.holds_opt(e, phase) else "(a)" for e in service.key_edges}


@claim("lemma-11", one_server=True, fails=("paper",))
def potential_pays_if_opt_is_inside(evidence: Evidence) -> Iterator[Finding]:
    """If the major edge e is the only key edge and OPT is in X_e, service + ΔΦ ≤ 0."""
    yield from _paid_by_potential(evidence, evidence.derived(as_printed))
    yield from evidence.comparator.caveats


@claim("lemma-11-repaired", one_server=True, fails=("paper",))
def potential_pays_if_opt_is_beyond(evidence: Evidence) -> Iterator[Finding]:
    """The same if OPT is anywhere on the far side of e."""
    yield from _paid_by_potential(evidence, evidence.derived(repaired))


def _paid_by_potential(evidence: Evidence, accounting: Accounting) -> Iterator[Finding]:
    what = f"service ≤ fall in Φ, for κ = {kappa(evidence.tree.depth, evidence.reading)}"
    for i, distance, rise in evidence.derived(entries):
        if i is not None:
            for e, case in key_edge_cases(evidence, accounting, i).items():
                if case == "(b)(i)":
                    yield Comparison(what, distance, -rise, i, (e,))


@claim("theorem-2", one_server=True, fails=("paper",))
def competitive_on_hst(evidence: Evidence) -> Iterator[Finding]:
    """The algorithm costs at most C = O(h³) times the optimum."""
    opt, ratio = evidence.comparator, competitive_ratio(evidence.tree.depth, evidence.reading)
    yield from within_factor(f"ALG ≤ {ratio} · OPT", evidence.run.cost.total, ratio, *opt.bounds)
    if opt.source == "given":
        yield from opt.caveats


@claim("theorem-2-ledger", one_server=True, fails=READINGS)
def printed_ledger_closes(evidence: Evidence) -> Iterator[Finding]:
    """Each step of the printed proof of Theorem 2 holds."""
    yield from _closes(evidence, evidence.derived(as_printed), traversal(evidence.instance))
    yield from evidence.comparator.caveats


@claim("theorem-2-repaired", one_server=True, fails=("paper",))
def repaired_ledger_closes(evidence: Evidence) -> Iterator[Finding]:
    """The repaired ledger closes, and the algorithm costs at most C times any feasible schedule."""
    ratio = competitive_ratio(evidence.tree.depth, evidence.reading)
    yield from _closes(evidence, evidence.derived(repaired), ZERO)
    bound = ratio * evidence.comparator.cost.total
    yield Comparison(f"ALG ≤ {ratio} · comparator", evidence.run.cost.total, bound)


def _closes(evidence: Evidence, accounting: Accounting, walked: Rational) -> Iterator[Finding]:
    """Each entry, then the sums. `walked` is what OPT is taken to move at time 0."""
    h, opt = evidence.tree.depth, evidence.comparator.cost
    factor, tally = kappa(h, evidence.reading), {"(a)": 0, "(b)(i)": 0, "(b)(ii)": 0}
    for i, distance, rise in evidence.derived(entries):
        if i is None:
            excess = max(rise - factor * distance, ZERO)
            yield Comparison("rise in Φ past κ · OPT's move = 0", excess, 0, equal=True)
            continue
        cases = key_edge_cases(evidence, accounting, i)
        for case in cases.values():
            tally[case] += 1
        yield from _phase_is_covered(evidence, i, rise, cases)

    roots = accounting.charged_roots()
    costs = [accounting.incurred[node] for root in roots for node in root.walk()]
    moving, waiting = total(c.moving for c in costs), total(c.waiting for c in costs)
    charged = total_length(root.edge for root in roots)
    yield Comparison("key edges of case (a) ≤ OPT's cost in their trees", charged, moving + waiting)
    yield Comparison("moving cost at nodes ≤ OPT's service", moving, opt.service + walked)
    yield Comparison("waiting cost at nodes ≤ (h + 1) · OPT's delay", waiting, (h + 1) * opt.delay)
    yield "key edges in " + ", ".join(f"{case}: {count}" for case, count in tally.items())


def _phase_is_covered(
    evidence: Evidence, i: int, rise: Rational, cases: dict[Edge, Case]
) -> Iterator[Comparison]:
    h, service, keys = evidence.tree.depth, evidence.run.phases[i].service, tuple(cases)
    charged = total_length(e for e, case in cases.items() if case == "(a)")
    if "(b)(ii)" in cases.values():
        yield Comparison(
            "key edges ≤ 2 · those of case (a)", total_length(keys), 2 * charged, i, keys
        )
    if "(b)(i)" not in cases.values():
        most = 4 * kappa(h, evidence.reading) * service.major.length
        yield Comparison("rise in Φ ≤ 4κ · major edge", rise, most, i, (service.major,))
    allowed = charge_factor(h, evidence.reading) * charged - rise
    yield Comparison("service ≤ B · key edges of case (a) − ΔΦ", service.distance, allowed, i, keys)
