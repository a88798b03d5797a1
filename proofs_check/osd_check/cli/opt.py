"""`osd opt`."""

from contextlib import closing

import click

from osd import Cost, Instance, price
from osd.formats.trace_json import trace_cost, trace_moves
from osd.text import shown
from osd_check.cli.files import instance_argument
from osd_check.cli.options import json_option, seconds_option, steps_option
from osd_check.cli.output import Exit, both, exit_for, say, say_cost, say_json, say_table
from osd_check.optimum import Optimum
from osd_check.optimum.solve import METHODS, Method, optimum_so_far
from osd_check.system import interrupts
from osd_check.system.budget import clock_shown

_ROWS = 200


@click.command("opt")
@instance_argument
@click.option("--method", type=click.Choice(METHODS), default="auto", help="How to find it.")
@seconds_option("the optimum", 60)
@steps_option("each method")
@json_option
def command(
    instance: Instance, method: Method, seconds: float, steps: int | None, as_json: bool
) -> Exit:
    """Find the offline optimum of FILE and its schedule.

    If the budget runs out, give a lower and an upper bound and exit with 3. Ctrl-C gives them too.
    """
    results = optimum_so_far(instance, method, seconds, steps)
    best, interrupted = next(results), False
    try:
        with interrupts.raised(), clock_shown(seconds), closing(results):
            for result in results:
                best = result
    except KeyboardInterrupt:
        interrupted = True
    given = price(instance, best.schedule, given_lengths=True) if instance.space.given else None
    if as_json:
        say_json(_document(best, given))
    else:
        _say_schedule(best)
        _say_totals(best, given, interrupted)
    return exit_for("holds" if best.proven else "unknown", interrupted=interrupted)


def _document(best: Optimum, given: Cost | None) -> dict[str, object]:
    return {
        "format": "osd-optimum/1",
        "proven": best.proven,
        "method": best.method,
        "lower": best.lower,
        "upper": best.cost.total,
        "cost": trace_cost(best.cost),
        **({"cost_on_given_lengths": trace_cost(given)} if given else {}),
        "moves": trace_moves(best.schedule),
    }


def _say_schedule(best: Optimum) -> None:
    if not best.schedule:
        return
    rows = [(shown(time), server, to) for time, server, to in best.schedule[:_ROWS]]
    say_table(["time", "server", "goes to"], rows)
    if len(best.schedule) > _ROWS:
        say(f"... and {len(best.schedule) - _ROWS:,} more; --json lists them")
    say()


def _say_totals(best: Optimum, given: Cost | None, interrupted: bool) -> None:
    say_cost(best.cost)
    if given:
        say(f"total of this schedule on the lengths as given: {both(given.total)}")
    if best.proven:
        say(f"This is the optimum (method: {best.method}).")
    else:
        ending = "when interrupted" if interrupted else "within the budget"
        say(f"Undecided {ending} (method: {best.method}).")
        say(f"lower bound  {both(best.lower)}")
        say(f"upper bound  {both(best.cost.total)}")
    if best.method == "solver":
        bound = "That no schedule is cheaper" if best.proven else "The lower bound"
        say(f"The cost is exact. {bound} rests on a floating-point solver.")
