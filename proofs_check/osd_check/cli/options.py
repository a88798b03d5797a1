"""Options that several commands share."""

import math
from typing import Any

import click

from osd.forwarding import READINGS


class _Seconds(click.FloatRange):
    """A time limit. Unlike click's range, it refuses nan."""

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        seconds: float = super().convert(value, param, ctx)
        if math.isnan(seconds):
            self.fail(f"{value} is not a number of seconds", param, ctx)
        return seconds


TIME_LIMIT = _Seconds(min=0)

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
seed_option = click.option(
    "--seed", type=click.IntRange(min=0), default=0, metavar="N", help="The seed of all randomness."
)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print JSON, with exact numbers."
)
