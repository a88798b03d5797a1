"""`osd prove`."""

from collections import Counter
from collections.abc import Sequence
from textwrap import wrap

import click

from osd_check.campaign import Runner
from osd_check.cli.campaign_options import campaign_options
from osd_check.cli.options import count_option, json_option, seconds_option
from osd_check.cli.output import Exit, exit_for, say, say_json
from osd_check.prove import Row, prove
from osd_check.prove.check import LEVELS
from osd_check.verdict import worst

_TWIN = {"violated": "refuted", "holds": "NOT REFUTED", "unknown": "undecided"}


@click.command("prove")
@click.argument("names", nargs=-1, metavar="[CHECK]...")
@count_option("--level", 1, LEVELS, 1, "Each raises the exhaustive bounds, and takes far longer.")
@seconds_option("all checks")
@campaign_options
@json_option
def command(
    names: Sequence[str], level: int, seconds: float | None, runner: Runner, as_json: bool
) -> Exit:
    """Show what holds for all inputs, or for all up to a bound.

    A CHECK is an id, or a kind: symbolic, smt or exhaustive. Without one, all are run. Each has a
    false twin, which the same machinery must refute.
    """
    rows = prove(names, level=level, seconds=seconds, runner=runner)
    if as_json:
        checks = [_document(row) for row in rows]
        say_json({"format": "osd-proofs/1", "level": level, "checks": checks})
    else:
        for row in rows:
            _say_row(row)
        _say_totals(rows)
    if not rows[-1].interrupted and any(row.twin_answer.verdict == "holds" for row in rows):
        return Exit.OUR_FAULT
    return exit_for(worst(row.verdict for row in rows), interrupted=rows[-1].interrupted)


def _document(row: Row) -> dict[str, object]:
    check = row.check
    return {
        "id": check.id,
        "kind": check.kind,
        "verdict": row.verdict,
        "statement": check.statement.says,
        "evidence": row.answer.evidence,
        "twin": {
            "statement": check.twin.says,
            "verdict": row.twin_answer.verdict,
            "evidence": row.twin_answer.evidence,
            "printed": check.printed,
        },
    }


def _say_row(row: Row) -> None:
    check, twin = row.check, row.twin_answer
    say(f"{row.verdict:<9}{check.id} ({check.kind})")
    for label, text in (
        ("says", check.statement.says),
        ("result", row.answer.evidence),
        ("twin", check.twin.says + (" (as the paper prints it)" if check.printed else "")),
        ("", f"{_TWIN[twin.verdict]}: {twin.evidence}"),
    ):
        indent = f"  {label:<7}"
        say(
            *wrap(
                text, 100, initial_indent=indent, subsequent_indent=" " * 9, break_on_hyphens=False
            )
        )
    say()


def _say_totals(rows: Sequence[Row]) -> None:
    verdicts = Counter(row.verdict for row in rows)
    refuted = [row.check for row in rows if row.twin_answer.verdict == "violated"]
    say(
        f"{verdicts['holds']} hold, {verdicts['violated']} violated, "
        f"{verdicts['unknown']} unknown; {len(refuted)} of {len(rows)} false twins refuted"
    )
    if slips := [check.id for check in refuted if check.printed]:
        say(f"false as the paper prints it: the twin of {', '.join(slips)}")
