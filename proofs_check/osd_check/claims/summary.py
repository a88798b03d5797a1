"""An audit in a few lines, for the command and for a notebook."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from html import escape

from osd import Rational
from osd.text import shown, some
from osd_check.claims.claim import Row
from osd_check.claims.evidence import Evidence
from osd_check.claims.findings import ON_RECORD, OnRecord
from osd_check.verdict import WORST_FIRST, worst

HEADERS = ("claim", "verdict", "applied", "left", "right", "at the tightest point")
_EDGES = 6
_FEW = 6
"""A notebook shows every row of an audit of so few claims."""


def on_record(row: Row) -> OnRecord | None:
    return ON_RECORD.get(row.id) if row.verdict == "violated" and row.known_to_fail else None


def headline(rows: Collection[Row]) -> str:
    """The verdict, and the claims that it is due to."""
    verdict = worst(row.verdict for row in rows)
    ids = [row.id for row in rows if row.verdict == verdict]
    if verdict == "violated":
        new = sum(row.verdict == "violated" and not row.known_to_fail for row in rows)
        known = "on record" if not new else f"{new} not on record" if len(ids) > 1 else "new"
        return f"violated: {', '.join(ids)} ({known})"
    if verdict == "unknown":
        return f"unknown: {', '.join(ids)}"
    if verdict == "holds":
        return "holds on this run: no claim that applies is violated"
    return "not-applicable: no claim applies, so nothing was tested"


def setting(evidence: Evidence) -> Iterator[str]:
    yield f"reading: {evidence.reading}, depth h = {evidence.tree.depth}"
    if evidence.given_run.embedded:
        yield f"Phases and costs are on the tree embedded with seed {evidence.seed}."
    yield f"ALG = {shown(evidence.run.cost.total)}"
    if evidence.compared:
        opt = evidence.comparator
        if opt.source == "given":
            name = "the given schedule"
        elif opt.optimal:
            name = "the optimum"
        else:
            name = f"a good schedule, not proven optimal; the optimum is ≥ {shown(opt.lower)}"
        yield f"OPT = {shown(opt.cost.total)} ({name})"


def cells(row: Row) -> list[str]:
    mark = " (on record)" if row.known_to_fail else " (NEW)"
    start = [row.id, row.verdict + (mark if row.verdict == "violated" else ""), f"{row.applied:,}"]
    if not (at := row.tightest):
        return [*start, "", "", ""]
    words = str(at.what)
    if row.verdict == "violated" and at.phase is not None:
        words += f"; phase {at.phase}"
    if row.verdict == "violated" and at.edges:
        words += f"; at {some(at.edges, _EDGES)}"
    return [*start, shown(Rational(at.left)), shown(Rational(at.right)), words]


def remarks(chosen: Collection[Row], rows: Collection[Row]) -> Iterator[str]:
    """The findings and notes of the rows that are shown, and what became of the others."""
    yield from _grouped(chosen, lambda row: (x := on_record(row)) and f"{x.kind}, see {x.page}")
    yield from _grouped(chosen, lambda row: row.note)
    ids = {row.id for row in chosen}
    held = [row for row in rows if row.verdict == "holds" and row.id not in ids]
    for partial, words in (False, "hold on this run"), (True, "hold as far as they are checked"):
        if names := [row.id for row in held if row.partial == partial]:
            yield f"{words}: {', '.join(names)}"
    counts = Counter(row.verdict for row in rows)
    yield ", ".join(f"{verdict}: {counts[verdict]}" for verdict in WORST_FIRST if counts[verdict])


def _grouped(rows: Iterable[Row], text_of: Callable[[Row], str | None]) -> Iterator[str]:
    groups = defaultdict(list)
    for row in rows:
        if text := text_of(row):
            groups[text].append(row.id)
    return (f"{', '.join(ids)}: {text}" for text, ids in groups.items())


def notable(rows: Iterable[Row], also: Collection[str] = ()) -> list[Row]:
    """The rows that are violated or unknown, and those with the ids `also`. The worst are first."""
    chosen = [row for row in rows if row.verdict in WORST_FIRST[:2] or row.id in also]
    return sorted(chosen, key=lambda row: (WORST_FIRST.index(row.verdict), bool(on_record(row))))


def html(evidence: Evidence, rows: Collection[Row]) -> str:
    from tabulate import tabulate

    chosen = notable(rows, [row.id for row in rows] if len(rows) <= _FEW else ())
    table = tabulate(map(cells, chosen), HEADERS, "html", disable_numparse=True) if chosen else ""
    above, below = "; ".join(setting(evidence)), "<br>".join(map(escape, remarks(chosen, rows)))
    return f"<p><b>{escape(headline(rows))}</b><br>{escape(above)}</p>{table}<p>{below}</p>"
