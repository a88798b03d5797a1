"""`osd story`."""

from collections.abc import Sequence

import click

from osd.exact import approximate
from osd.text import shown
from osd_check.cli.options import json_option
from osd_check.cli.output import say, say_json, say_table
from osd_check.report.story import CHAPTERS, Row


@click.command("story")
@click.argument("chapters", nargs=-1, type=click.Choice(list(CHAPTERS)), metavar="[CHAPTER]...")
@click.option("--large", is_flag=True, help="Add one larger size to each table. It is slower.")
@json_option
def command(chapters: Sequence[str], large: bool, as_json: bool) -> None:
    """Run the paper's examples as they grow, and print each algorithm's cost and ratio.

    The chapters are figure-1, figure-2, figure-3, burst, star-burst, threshold and lower-bound.
    """
    chosen = {name: CHAPTERS[name] for name in chapters or CHAPTERS}
    if as_json:
        rows = [
            {"chapter": name, **row._asdict(), "ratios": row.ratios}
            for name, chapter in chosen.items()
            for row in chapter.rows(large)
        ]
        say_json({"format": "osd-story/1", "rows": rows})
        return
    say("Each cost is followed by its ratio to the offline schedule's.")
    say("`paper`, `repaired` and `memoryless` are the readings of preemptive service.")
    for chapter in chosen.values():
        say("", chapter.title, "")
        _say_rows(list(chapter.rows(large)))


def _say_rows(rows: Sequence[Row]) -> None:
    say_table(
        [*rows[0].case, "offline", *rows[0].costs],
        (
            [
                *row.case.values(),
                shown(row.offline, 5),
                *(f"{shown(x, 5)} ({approximate(x / row.offline, 3)})" for x in row.costs.values()),
            ]
            for row in rows
        ),
    )
