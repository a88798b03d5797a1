"""The audit table and the charging trees."""

from collections.abc import Collection

from osd import HST
from osd_check.claims import Evidence, Row
from osd_check.claims.charging import Accounting, Node, as_printed, repaired
from osd_check.claims.whereabouts import START
from osd_check.report import values
from osd_check.report.values import Json


def audit_row(row: Row) -> Json:
    fields: Json = {
        "id": row.id,
        "verdict": row.verdict,
        "applied": row.applied,
        "remark": row.note,
    }
    if at := row.tightest:
        fields |= {
            "what": at.what,
            "left": values.number(at.left),
            "right": values.number(at.right),
            "phase": at.phase,
            "edges": [str(e) for e in at.edges],
        }
    return fields


def charging(evidence: Evidence, phases: Collection[int]) -> dict[str, dict[int, list[Json]]]:
    """For each accounting and each of `phases`, the trees of its key edges."""
    accountings = {"As printed": as_printed}
    if len(evidence.instance.servers) == 1:
        accountings["In the repaired accounting"] = repaired
    return {
        title: _forests(evidence.tree, evidence.derived(accounting), phases)
        for title, accounting in accountings.items()
    }


def _forests(tree: HST, accounting: Accounting, phases: Collection[int]) -> dict[int, list[Json]]:
    def drawn(node: Node) -> Json:
        return {
            "edge": values.edge(tree, node.edge),
            "since": None if node.since == START else node.since,
            "until": node.until,
            "moving": accounting.incurred[node].moving > 0,
            "waiting": accounting.incurred[node].waiting > 0,
            "children": [drawn(child) for child in node.children],
        }

    forests: dict[int, list[Json]] = {phase: [] for phase in phases}
    for root in accounting.roots:
        if root.until in forests:
            behind = accounting.holds_opt(root.edge, root.until)
            forests[root.until].append(drawn(root) | {"behind": behind})
    return forests
