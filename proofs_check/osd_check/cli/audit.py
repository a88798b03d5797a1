"""`osd audit`."""

from collections import Counter, defaultdict
from typing import TYPE_CHECKING

import click

from osd import Instance, Rational
from osd.formats.trace_json import trace_cost, trace_edge
from osd.forwarding import Reading
from osd_check.cli.files import against_option, instance_argument, read_comparator
from osd_check.cli.options import TIME_LIMIT, json_option, reading_option, seed_option
from osd_check.cli.output import Exit, say, say_json, say_table, short
from osd_check.messages import some

if TYPE_CHECKING:
    from osd_check.claims import Audit, Comparator, Row

_DIGITS = 24
"""A number that is longer than this is rounded in the table. JSON has every digit."""
_EDGES = 6


@click.command("audit")
@instance_argument
@reading_option
@against_option
@click.option(
    "--claim", "claims", multiple=True, metavar="ID", help="Check only this claim. Repeatable."
)
@click.option(
    "--seconds",
    type=TIME_LIMIT,
    metavar="S",
    help="The time for each search for an optimum.  [default: 2]",
)
@seed_option
@json_option
def command(
    instance: Instance,
    reading: Reading,
    against: str | None,
    claims: tuple[str, ...],
    seconds: float | None,
    seed: int,
    as_json: bool,
) -> Exit:
    """Run the algorithm on FILE, and check every statement of the paper on that run.

    Exit with 1 if a claim is violated, and otherwise with 3 if one is unknown.
    """
    from osd_check.claims import audit
    from osd_check.claims.evidence import SECONDS

    result = audit(
        instance,
        reading,
        against=read_comparator(against, instance),
        claims=claims or None,
        seed=seed,
        seconds=SECONDS if seconds is None else seconds,
    )
    if as_json:
        say_json(_document(result))
    else:
        _say_heading(result)
        _say_rows(list(result.rows.values()))
    return {"violated": Exit.VIOLATION, "unknown": Exit.UNDECIDED}.get(result.verdict, Exit.FINE)


def _document(result: "Audit") -> dict[str, object]:
    evidence = result.evidence
    return {
        "format": "osd-audit/1",
        "verdict": result.verdict,
        "reading": evidence.reading,
        "seed": evidence.seed,
        "depth": evidence.tree.depth,
        "cost": trace_cost(evidence.run.cost),
        "comparator": _comparator(evidence.comparator) if evidence.compared else None,
        "claims": [_claim(row) for row in result.rows.values()],
    }


def _comparator(comparator: "Comparator") -> dict[str, object]:
    return {
        "source": comparator.source,
        "optimal": comparator.optimal,
        "cost": trace_cost(comparator.cost),
        "lower": comparator.lower,
    }


def _claim(row: "Row") -> dict[str, object]:
    at = row.tightest
    return {
        "id": row.id,
        "verdict": row.verdict,
        "applied": row.applied,
        "violations": row.violations,
        "comparison": at.what if at else None,
        "left": Rational(at.left) if at else None,
        "right": Rational(at.right) if at else None,
        "phase": at.phase if at else None,
        "edges": [trace_edge(e) for e in at.edges] if at else [],
        "note": row.note,
        "known_to_fail": row.known_to_fail,
    }


def _say_heading(result: "Audit") -> None:
    evidence = result.evidence
    say(f"reading: {evidence.reading}, depth h = {evidence.tree.depth}")
    if evidence.given_run.embedded:
        say(f"Phases and costs are on the tree embedded with seed {evidence.seed}.")
    say(f"ALG = {_number(evidence.run.cost.total)}")
    if evidence.compared:
        opt = evidence.comparator
        if opt.source == "given":
            name = "the given schedule"
        elif opt.optimal:
            name = "the optimum"
        else:
            name = f"a good schedule, not proven optimal; the optimum is ≥ {_number(opt.lower)}"
        say(f"OPT = {_number(opt.cost.total)} ({name})")
    say()


def _say_rows(rows: "list[Row]") -> None:
    say_table(
        ["claim", "verdict", "applied", "left", "right", "at the tightest point"], map(_cells, rows)
    )
    noted = defaultdict(list)
    for row in rows:
        if row.note:
            noted[row.note].append(row.id)
    say()
    for note, ids in noted.items():
        say(f"{', '.join(ids)}: {note}")
    counts = Counter(row.verdict for row in rows)
    say(", ".join(f"{verdict}: {count}" for verdict, count in counts.most_common()))
    if news := [row.id for row in rows if row.verdict == "violated" and not row.known_to_fail]:
        say(f"Not among the known findings: {', '.join(news)}")


def _cells(row: "Row") -> list[object]:
    cells: list[object] = [row.id, row.verdict, row.applied]
    if not (at := row.tightest):
        return [*cells, "", "", ""]
    words = at.what
    if row.verdict == "violated" and at.phase is not None:
        words += f"; phase {at.phase}"
    if row.verdict == "violated" and at.edges:
        words += f"; at {some(at.edges, _EDGES)}"
    return [*cells, _number(at.left), _number(at.right), words]


def _number(x: Rational | int) -> str:
    return str(x) if len(str(x)) <= _DIGITS else short(Rational(x))
