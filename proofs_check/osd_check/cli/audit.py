"""`osd audit`."""

from collections.abc import Collection
from pathlib import Path

import click

from osd import Instance, Rational
from osd.formats.trace_json import trace_cost, trace_edge
from osd.forwarding import Reading
from osd_check.claims import Audit, Comparator, Row, audit, summary
from osd_check.claims.own import load_claims
from osd_check.claims.registry import claim_named, claims_about
from osd_check.claims.summary import on_record
from osd_check.cli.files import against_option, instance_argument, read_comparator
from osd_check.cli.options import (
    json_option,
    load_option,
    reading_option,
    seconds_option,
    seed_option,
    steps_option,
)
from osd_check.cli.output import Exit, exit_for, say, say_json, say_table
from osd_check.verdict import worst


@click.command("audit")
@instance_argument
@reading_option
@against_option
@click.option(
    "--claim", "claims", multiple=True, metavar="ID", help="Check only this claim. Repeatable."
)
@load_option
@click.option("--all", "every", is_flag=True, help="Show every row, also those that hold.")
@click.option(
    "--ignore-known", is_flag=True, help="A violation that is on record does not set the exit code."
)
@seconds_option("each optimum", 2)
@steps_option("each optimum")
@seed_option
@json_option
def command(
    instance: Instance,
    reading: Reading,
    against: str | None,
    claims: tuple[str, ...],
    files: tuple[Path, ...],
    every: bool,
    ignore_known: bool,
    seconds: float,
    steps: int | None,
    seed: int,
    as_json: bool,
) -> Exit:
    """Run the algorithm on FILE, and check every statement of the paper on that run.

    Exit with 1 if a claim is violated, and otherwise with 3 if one is unknown.
    """
    own = load_claims(files)
    ids = claims or [claim.id for claim in (*claims_about(reading), *own)]
    result = audit(
        instance,
        reading,
        against=read_comparator(against, instance),
        claims=[claim_named(id, own) for id in ids],
        seed=seed,
        seconds=seconds,
        steps=steps,
    )
    if as_json:
        say_json(_document(result))
    else:
        _say(result, ids if claims or every else [claim.id for claim in own])
    verdict = worst(
        row.verdict
        for row in result.rows.values()
        if not (ignore_known and row.verdict == "violated" and row.known_to_fail)
    )
    return exit_for(verdict)


def _document(result: Audit) -> dict[str, object]:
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


def _comparator(comparator: Comparator) -> dict[str, object]:
    return {
        "source": comparator.source,
        "optimal": comparator.optimal,
        "cost": trace_cost(comparator.cost),
        "lower": comparator.lower,
    }


def _claim(row: Row) -> dict[str, object]:
    at, finding = row.tightest, on_record(row)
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
        "finding": finding and finding._asdict(),
        "partial": row.partial,
    }


def _say(result: Audit, chosen: Collection[str]) -> None:
    """The verdict, then the rows that need a look and the `chosen` ones."""
    rows = result.rows.values()
    shown = summary.notable(rows, chosen)
    say(summary.headline(rows), "", *summary.setting(result.evidence), "")
    if shown:
        say_table(summary.HEADERS, map(summary.cells, shown))
        say()
    if len(shown) < len(rows):
        say("--all shows every row, with what it leaves out.")
    say(*summary.remarks(shown, rows))
