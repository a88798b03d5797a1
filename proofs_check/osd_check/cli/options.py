"""Options that several commands share."""

import click

from osd.forwarding import READINGS

reading_option = click.option(
    "--reading",
    type=click.Choice(READINGS),
    default="paper",
    help="The pseudocode as printed, or with Time-Forwarding repaired.",
)
seed_option = click.option(
    "--seed", type=click.IntRange(min=0), default=0, metavar="N", help="The seed of all randomness."
)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print JSON, with exact numbers."
)
