"""`osd run`."""

import click

from osd import Instance, Run, price, run, trace_of
from osd.forwarding import Reading
from osd.record import PHASE_HEADERS, phase_rows
from osd.text import counted
from osd_check.cli.files import instance_argument
from osd_check.cli.options import json_option, literal_option, reading_option, seed_option
from osd_check.cli.output import both, say, say_cost, say_json, say_table

_ROWS = 200


@click.command("run")
@instance_argument
@reading_option
@literal_option
@seed_option
@json_option
@click.option("--all", "every", is_flag=True, help=f"List every phase, not only the first {_ROWS}.")
def command(
    instance: Instance, reading: Reading, literal: bool, seed: int, as_json: bool, every: bool
) -> None:
    """Run the preemptive service algorithm on FILE, which may be -."""
    result = run(instance, reading, seed=seed, literal=literal)
    if as_json:
        say_json(trace_of(result))
        return
    tree = result.tree
    say(
        f"{counted(len(instance.requests), 'request')}, "
        f"{counted(len(instance.servers), 'server')}, "
        f"HST of depth {tree.depth} with {counted(len(tree.rows), 'edge')}, reading: {reading}"
    )
    if result.embedded:
        say(f"The phases are on the tree embedded with seed {seed}; the cost is in the metric.")
    if result.phases:
        say()
        _say_phases(result, len(result.phases) if every else _ROWS)
    say()
    _say_totals(result)


def _say_phases(result: Run, limit: int) -> None:
    say_table(PHASE_HEADERS, phase_rows(result.phases[:limit]))
    if len(result.phases) > limit:
        say(f"... and {len(result.phases) - limit:,} more; --all lists them")


def _say_totals(result: Run) -> None:
    times = result.served_at.values()
    never = sum(time is None for time in times)
    unserved = f"; the other {never:,} pay their limit" if never else ""
    say(f"served   {len(times) - never:,} of {len(times):,}{unserved}")
    say_cost(result.cost)
    if result.tree.given:
        given = price(result.instance, result.schedule, given_lengths=True)
        say(f"total on the lengths as given: {both(given.total)}")
