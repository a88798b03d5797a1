"""`osd verify`."""

from collections.abc import Sequence

import click

from osd import InfeasibleError, Instance, Move, Rational, price, read_trace
from osd.formats.schedule_json import read_schedule
from osd.formats.trace_json import trace_cost
from osd.forwarding import READINGS, Reading
from osd_check.cli.conformance_options import canonical_option, tolerance_option
from osd_check.cli.files import instance_argument, read_file
from osd_check.cli.options import is_given, json_option, seconds_option, steps_option
from osd_check.cli.output import Exit, both, exit_for, say, say_cost, say_json
from osd_check.conformance.verification import BUDGET, verify
from osd_check.conformance.verification.schedules import exact_schedule
from osd_check.conformance.verification.tolerance import relative_error

_SECONDS = 10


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
    "--schedule",
    is_flag=True,
    help="TRACE is from any algorithm: check and price its moves, and compare with the optimum.",
)
@seconds_option("the search for legal choices, or the optimum", told=f"{_SECONDS} for the optimum")
@steps_option("each phase, or if given for the optimum", BUDGET, "--budget")
@json_option
def command(
    instance: Instance,
    trace: str,
    reading: Reading | None,
    canonical: bool,
    tolerance: str,
    schedule: bool,
    seconds: float | None,
    steps: int,
    as_json: bool,
) -> Exit:
    """Decide whether TRACE is a legal run on FILE. One of the two may be -.

    Exit with 1 if it is not, and with 3 if the search runs out of budget.
    """
    if schedule:
        for name in filter(is_given, ("reading", "canonical")):
            raise click.UsageError(f"--{name} excludes --schedule")
        moves = exact_schedule(instance, read_file(trace, read_schedule), relative_error(tolerance))
        seconds = _SECONDS if seconds is None else seconds
        return _check_schedule(
            instance, moves, seconds, steps if is_given("steps") else None, as_json
        )
    result = verify(
        instance,
        read_file(trace, read_trace),
        reading,
        canonical=canonical,
        tolerance=tolerance,
        budget=steps,
        seconds=seconds,
    )
    if as_json:
        names = "verdict", "reading", "phase", "rule", "message", "allowed"
        say_json({"format": "osd-verification/1"} | {name: getattr(result, name) for name in names})
    else:
        say(*str(result).splitlines())
    return exit_for(result.verdict)


def _check_schedule(
    instance: Instance, moves: Sequence[Move], seconds: float, steps: int | None, as_json: bool
) -> Exit:
    from osd_check.compare.costs import PROGRAM, result_of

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

    result = result_of("", instance, {PROGRAM: moves}, seconds, steps)
    lower, upper, (least, most) = result.lower, result.upper, result.ratio(PROGRAM)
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


def _between(low: Rational | None, high: Rational | None) -> str:
    first, last = ("infinity" if x is None else both(x) for x in (low, high))
    return first if low == high else f"from {first} to {last}; the optimum is not proven"
