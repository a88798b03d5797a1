"""Options that several commands share."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click
from click.core import ParameterSource

from osd.forwarding import READINGS

F = TypeVar("F", bound=Callable[..., Any])


class _Seconds(click.FloatRange):
    """A time limit. Unlike click's range, it refuses nan."""

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        seconds: float = super().convert(value, param, ctx)
        if math.isnan(seconds):
            self.fail(f"{value} is not a number of seconds", param, ctx)
        return seconds


WAIT = _Seconds(0, 86_400, min_open=True)


def seconds_option(what: str, default: float | None = None, told: str = "") -> Callable[[F], F]:
    """`told` is the default in words."""
    text = f"The time limit for {what}."
    return click.option(
        "--seconds",
        type=_Seconds(min=0),
        default=default,
        show_default=told or True,
        metavar="S",
        help=text,
    )


def count_option(
    flags: str, least: int, most: int | None, default: int | None, text: str, told: str = ""
) -> Callable[[F], F]:
    """A whole number. `flags` is as click takes them, with spaces between."""
    numbers = click.IntRange(least, most)
    return click.option(
        *flags.split(),
        type=numbers,
        default=default,
        show_default=told or True,
        metavar="N",
        help=text,
    )


def steps_option(what: str, default: int | None = None, old_flag: str = "") -> Callable[[F], F]:
    text = f"A limit on the work for {what}, which ends at the same point on every machine."
    return count_option(f"--steps {old_flag} steps", 0, None, default, text)


def folder_option(*flags: str, text: str, told: str | None = None) -> Callable[[F], F]:
    folder = click.Path(file_okay=False, path_type=Path)
    return click.option(*flags, type=folder, metavar="DIR", show_default=told, help=text)


def is_given(name: str) -> bool:
    """Did the user give this option of the running command?"""
    return click.get_current_context().get_parameter_source(name) is not ParameterSource.DEFAULT


load_option = click.option(
    "--load",
    "files",
    multiple=True,
    type=click.Path(path_type=Path),
    metavar="FILE.py",
    help="Run this Python file, and add the claims that it defines. Repeatable.",
)
reading_option = click.option(
    "--reading",
    type=click.Choice(READINGS),
    default="paper",
    help="The pseudocode as printed; with Time-Forwarding repaired; or also with counters that "
    "have no history, which is competitive for any number of servers.",
)
literal_option = click.option(
    "--literal",
    is_flag=True,
    help="Use the pure definitions alone. The result is the same, slowly.",
)
seed_option = count_option("--seed", 0, None, 0, "The seed of all randomness.")
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print JSON, with exact numbers."
)
