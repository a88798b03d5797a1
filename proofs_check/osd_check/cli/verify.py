"""`osd verify`."""

from collections.abc import Sequence

import click
from click.core import ParameterSource

from osd import InfeasibleError, Instance, Move, Rational, price, read_trace
from osd.formats.schedule_json import read_schedule
from osd.formats.trace_json import trace_cost
from osd.forwarding import READINGS, Reading
from osd_check.cli.conformance_options import canonical_option, tolerance_option
from osd_check.cli.files import instance_argument, read_file
from osd_check.cli.options import TIME_LIMIT, json_option
from osd_check.cli.output import Exit, both, say, say_cost, say_json
from osd_check.conformance.verification import BUDGET, Verification, verify
from osd_check.conformance.verification.schedules import exact_schedule
from osd_check.conformance.verification.tolerance import relative_error

_EXITS = {"holds": Exit.FINE, "violated": Exit.VIOLATION, "unknown": Exit.UNDECIDED}
_FOR_RUNS = ("reading", "canonical", "budget")


@click.command("verify")
@instance_argument
@click.argument("trace")
@click.option(
    "--reading",
    type=click.Choice(READINGS),
    help="The reading that TRACE must follow.  [default: the one that it names]",
)
@canonical_option
@tolerance_option
@click.option(
    "--budget",
    type=click.IntRange(min=0),
    default=BUDGET,
    metavar="N",
    help="The search steps for one phase.",
)
@click.option(
    "--schedule",
    is_flag=True,
    help="TRACE is from any algorithm: check and price its moves, and compare with the optimum.",
)
@click.option(
    "--seconds",
    type=TIME_LIMIT,
    default=10,
    metavar="S",
    help="With --schedule: the time for finding the optimum.",
)
@json_option
def command(
    instance: Instance,
    trace: str,
    reading: Reading | None,
    canonical: bool,
    tolerance: str,
    budget: int,
    schedule: bool,
    seconds: float,
    as_json: bool,
) -> Exit:
    """Decide whether TRACE is a legal run on FILE. One of the two may be -.

    Exit with 1 if it is not, and with 3 if the search runs out of budget.
    """
    source = click.get_current_context().get_parameter_source
    for name in _FOR_RUNS if schedule else ("seconds",):
        if source(name) is not ParameterSource.DEFAULT:
            raise click.UsageError(f"--{name} {'excludes' if schedule else 'needs'} --schedule")
    if schedule:
        moves = exact_schedule(instance, read_file(trace, read_schedule), relative_error(tolerance))
        return _check_schedule(instance, moves, seconds, as_json)
    result = verify(
        instance,
        read_file(trace, read_trace),
        reading,
        canonical=canonical,
        tolerance=tolerance,
        budget=budget,
    )
    if as_json:
        say_json(_document(result))
    else:
        say(*str(result).splitlines())
    return _EXITS[result.verdict]


def _document(result: Verification) -> dict[str, object]:
    names = "verdict", "reading", "phase", "rule", "message", "allowed"
    return {"format": "osd-verification/1", **{name: getattr(result, name) for name in names}}


def _check_schedule(
    instance: Instance, moves: Sequence[Move], seconds: float, as_json: bool
) -> Exit:
    from osd_check.optimum import optimum
    from osd_check.optimum.undercut import check_lower_bound

    document: dict[str, object] = {"format": "osd-schedule-check/1"}
    try:
        cost = price(instance, moves)
    except InfeasibleError as error:
        message = f"the schedule is not feasible: {error}"
        if as_json:
            say_json(document | {"verdict": "violated", "message": message})
        else:
            say(f"violated: {message}")
        return Exit.VIOLATION

    best = optimum(instance, seconds=seconds)
    check_lower_bound(instance, best.lower, moves, "the given schedule")
    lower, upper = best.lower, min(best.cost.total, cost.total)
    least, most = _ratio(cost.total, upper), _ratio(cost.total, lower)
    if as_json:
        say_json(
            document
            | {
                "verdict": "holds",
                "message": "the schedule is feasible",
                "cost": trace_cost(cost),
                "optimum": {"proven": lower == upper, "lower": lower, "upper": upper},
                "ratio": least if lower == upper else None,
                "ratio_bounds": {"lower": least, "upper": most},
            }
        )
        return Exit.FINE
    say("holds: the schedule is feasible")
    say_cost(cost)
    say(f"optimum  {_between(lower, upper)}")
    say(f"ratio    {_between(least, most)}")
    return Exit.FINE


def _ratio(cost: Rational, optimum: Rational) -> Rational | None:
    """None is infinity. A cost of 0 is optimal."""
    if not optimum:
        return None if cost else Rational(1)
    return cost / optimum


def _between(low: Rational | None, high: Rational | None) -> str:
    first, last = ("infinity" if x is None else both(x) for x in (low, high))
    return first if low == high else f"from {first} to {last}; the optimum is not proven"
