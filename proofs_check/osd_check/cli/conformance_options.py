"""The options of commands that verify traces."""

import click

from osd_check.conformance.verification.tolerance import DEFAULT_TOLERANCE, relative_error


def _checked(_: click.Context, __: click.Parameter, tolerance: str) -> str:
    relative_error(tolerance, "--tolerance")
    return tolerance


tolerance_option = click.option(
    "--tolerance",
    is_flag=False,
    default="0",
    flag_value=DEFAULT_TOLERANCE,
    callback=_checked,
    metavar="[ERROR]",
    help="For floats: a number x may be off by ERROR * max(1, |x|), where a time counts from the "
    f"last arrival. Without a number, ERROR is {DEFAULT_TOLERANCE}.",
)
canonical_option = click.option(
    "--canonical", is_flag=True, help="Accept only the canonical choices."
)
