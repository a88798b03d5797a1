"""`osd example`."""

import re

import click

from osd.errors import InputError, quoted
from osd.examples import EXAMPLES, example, offline_schedule
from osd.formats.instance_json import instance_file
from osd.formats.schedule_json import schedule_file
from osd_check.cli.output import say_json, say_table


@click.command("example")
@click.argument("name", required=False)
@click.argument("settings", nargs=-1, metavar="[PARAMETER=VALUE]...")
@click.option("--schedule", is_flag=True, help="Print the family's offline schedule instead.")
@click.option("--json", "as_json", is_flag=True, help="List as JSON. An instance is always JSON.")
def command(name: str | None, settings: tuple[str, ...], schedule: bool, as_json: bool) -> None:
    """Print the built-in instance NAME, or with no name list them all.

    A family takes parameters, as in: osd example figure-1 n=16 W=8
    """
    if name is None and schedule:
        raise InputError("--schedule", "needs the NAME of a family")
    if name is None:
        _list(as_json)
    elif schedule:
        say_json(schedule_file(offline_schedule(name, **_parameters(settings))))
    else:
        say_json(instance_file(example(name, **_parameters(settings))))


def _list(as_json: bool) -> None:
    if as_json:
        rows = [
            {"name": name, "parameters": entry.parameters, "description": entry.description}
            for name, entry in EXAMPLES.items()
        ]
        say_json({"format": "osd-examples/1", "examples": rows})
        return
    say_table(
        ["name", "parameters", "description"],
        (
            (name, " ".join(f"{k}={v}" for k, v in entry.parameters.items()), entry.description)
            for name, entry in EXAMPLES.items()
        ),
    )


def _parameters(settings: tuple[str, ...]) -> dict[str, int]:
    parameters = {}
    for setting in settings:
        if not (match := re.fullmatch(r"(\w+)=(-?[0-9]{1,18})", setting)):
            raise InputError(quoted(setting), "write a parameter and an integer, such as n=16")
        if match[1] in parameters:
            raise InputError(quoted(setting), "the parameter is given twice")
        parameters[match[1]] = int(match[2])
    return parameters
