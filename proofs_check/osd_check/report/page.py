"""The page: the data of a run, with the style and the scripts around it."""

import base64
import hashlib
import json
from importlib import resources
from string import Template

from osd import InputError, Position, Trace
from osd_check.claims import Audit, Evidence
from osd_check.conformance import Verification
from osd_check.report import values
from osd_check.report.charts import charts
from osd_check.report.difference import difference
from osd_check.report.steps import phases
from osd_check.report.values import Json
from osd_check.report.verdicts import audit_row, charging

_SCRIPTS = ("dom.js", "tree.js", "steps.js", "charts.js", "panels.js", "main.js")


def page(audit: Audit, foreign: tuple[Trace, Verification] | None = None, first: int = 0) -> str:
    """The HTML for an audited run. Of a long run it has a stretch of phases, from `first`."""
    assets = resources.files(__package__) / "assets"
    template, style, *scripts = (
        (assets / name).read_text(encoding="utf-8")
        for name in ("page.html", "style.css", *_SCRIPTS)
    )
    script = "\n".join(['"use strict";', *scripts])
    data = json.dumps(_data(audit, foreign, first), separators=(",", ":"))
    return Template(template).substitute(
        style=style,
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=data.replace("<", "\\u003c"),  # so that no name can end the script element
    )


def _data(audit: Audit, foreign: tuple[Trace, Verification] | None, first: int) -> Json:
    evidence = audit.evidence
    run, tree, cost = evidence.run, evidence.tree, evidence.run.cost
    if first and first >= len(run.phases):
        raise InputError("--from-phase", f"the run has {len(run.phases)} phases, counted from 0")
    linked = {at.phase for row in audit.rows.values() if (at := row.tightest)}
    shown = phases(run, first, {phase for phase in linked if phase is not None})
    return {
        "reading": run.reading,
        "requests": len(run.instance.requests),
        "servers": [values.point(tree, Position(start)) for start in run.instance.servers],
        "depth": tree.depth,
        "vertices": values.vertices(tree),
        "notices": _notices(evidence),
        "cost": {
            part: values.number(getattr(cost, part)) for part in ("service", "delay", "total")
        },
        "comparator": {
            "name": _comparator_name(evidence),
            "total": values.number(evidence.comparator.cost.total),
        },
        "phaseCount": len(run.phases),
        "first": first,
        "phases": shown,
        "charts": charts(run, evidence.comparator.schedule, first),
        "charging": charging(evidence, shown.keys()),
        "audit": [audit_row(row) for row in audit.rows.values()],
        "difference": difference(tree, *foreign) if foreign else None,
    }


def _comparator_name(evidence: Evidence) -> str:
    if evidence.comparator.source == "given":
        return "the given schedule"
    return "the optimum" if evidence.comparator.optimal else "a good schedule not proven optimal"


def _notices(evidence: Evidence) -> list[str]:
    notices = [f"Notice: {text}." for text in evidence.given.notices]
    if evidence.given_run.embedded:
        exact, rounded = values.number(evidence.given_run.cost.total)
        notices.append(
            f"This page is on the tree embedded with seed {evidence.seed}. "
            f"In the metric, the real servers pay {exact} (about {rounded})."
        )
    return notices
