"""Lemmas 12 and 13: OPT pays for each charging tree, and nothing is counted too often."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Literal, NamedTuple

from osd import Run
from osd.exact import total
from osd.forwarding import READINGS
from osd_check.claims.charging import Accounting, Node, as_printed, repaired
from osd_check.claims.claim import Comparison, Finding, claim
from osd_check.claims.evidence import Evidence


class Charge(NamedTuple):
    """A node at which the proof of Lemma 12 stops, and says that OPT pays its length."""

    node: Node
    case: Literal[1, 2, 3]


def charges(run: Run, accounting: Accounting, root: Node) -> Iterator[Charge]:
    """The recursion in the proof of Lemma 12."""
    now, stack = run.phases[root.until].moment, [root]
    while stack:
        node = stack.pop()
        call = node.earlier
        if accounting.incurred[node].moving:
            yield Charge(node, 1)
        elif call and (call.forecast.moment is None or call.forecast.moment > now):
            yield Charge(node, 2)
        elif not node.children:
            yield Charge(node, 3)
        else:
            stack.extend(reversed(node.children))


@claim("lemma-12", one_server=True, fails=READINGS)
def opt_pays_for_charging_tree(evidence: Evidence) -> Iterator[Finding]:
    """If OPT is not in X_e for a key edge e, it incurs ℓ(e) in the charging tree of e."""
    accounting, cases, unpaid = evidence.derived(as_printed), Counter[int](), 0
    for root in accounting.charged_roots():
        yield _paid(accounting, root)
        for node, case in charges(evidence.run, accounting, root):
            cases[case] += 1
            unpaid += not accounting.incurred[node].total
    yield from _tally(cases)
    if unpaid:
        yield f"OPT incurs nothing at {unpaid:,} of them"
    yield from evidence.comparator.caveats


@claim("lemma-12-repaired", one_server=True)
def opt_pays_for_directed_tree(evidence: Evidence) -> Iterator[Finding]:
    """If OPT is not beyond a key edge e, it incurs ℓ(e) in the directed charging tree of e."""
    accounting, cases = evidence.derived(repaired), Counter[int]()
    for root in accounting.charged_roots():
        yield _paid(accounting, root)
        i, stops = root.until, list(charges(evidence.run, accounting, root))
        e, length = root.edge, total(node.edge.length for node, _ in stops)
        yield Comparison(
            "length of the charged nodes = ℓ(e)", length, e.length, i, (e,), equal=True
        )
        cases.update(charge.case for charge in stops)
        yield from (is_paid(evidence.run, accounting, root, c) for c in stops if c.case != 1)
    yield from _tally(cases)


def is_paid(run: Run, accounting: Accounting, root: Node, charge: Charge) -> Comparison:
    """OPT pays the length of a charged node: by a move, or by what has poured when `root` ends."""
    u, i, incurred = charge.node.edge, root.until, accounting.incurred[charge.node]
    if charge.case == 1:
        what = "case 1: ℓ(u) ≤ moving cost"
        return Comparison(what, u.length, incurred.moving, i, (root.edge, u))
    poured = total(r.poured(run.phases[i].moment) for r in incurred.requests)
    what = f"case {charge.case}: ℓ(u) ≤ penalty of the node's requests by now"
    return Comparison(what, u.length, poured, i, (root.edge, u))


def _paid(accounting: Accounting, root: Node) -> Comparison:
    e, cost = root.edge, accounting.tree_cost(root)
    return Comparison("ℓ(e) ≤ OPT's cost in the tree", e.length, cost, root.until, (e,))


def _tally(cases: Counter[int]) -> Iterator[str]:
    if cases:
        yield f"nodes in cases 1, 2 and 3: {cases[1]}, {cases[2]} and {cases[3]}"


@claim("lemma-13", one_server=True, fails=READINGS)
def request_counts_at_few_nodes(evidence: Evidence) -> Iterator[Finding]:
    """A request causes OPT's waiting cost at no more than h + 1 nodes."""
    yield from request_counts(evidence, evidence.derived(as_printed))
    yield from evidence.comparator.caveats


@claim("lemma-13-repaired", one_server=True)
def request_counts_at_few_directed_nodes(evidence: Evidence) -> Iterator[Finding]:
    """The same in the directed trees, where OPT waits only while it is not beyond the edge."""
    yield from request_counts(evidence, evidence.derived(repaired))


def request_counts(evidence: Evidence, accounting: Accounting) -> Iterator[Comparison]:
    """For each request, the nodes at which it causes waiting cost."""
    nodes: dict[str, list[Node]] = defaultdict(list)
    for node, incurred in accounting.incurred.items():
        for request in incurred.requests:
            nodes[request.id].append(node)
    for id, its in nodes.items():
        last, edges = max(node.until for node in its), tuple([node.edge for node in its])
        what = f"nodes that count request {id} ≤ h + 1"
        yield Comparison(what, len(its), evidence.tree.depth + 1, last, edges)
