"""The command `osd`. Each subcommand is the `command` of the module of its name, loaded on use."""

import os
import sys
from importlib import import_module
from typing import NoReturn

import click

from osd import contracts
from osd.errors import InputError, quoted
from osd_check.cli.output import Exit, printable

COMMANDS = (
    "run",
    "serve",
    "example",
    "paging",
    "story",
    "opt",
    "audit",
    "prove",
    "search",
    "verify",
    "diff",
    "vectors",
    "report",
)


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"{__name__}.{cmd_name}").command
        return command


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
    epilog="Exit codes: 0 fine, 1 a violation or mismatch, 2 bad input or usage, "
    "3 undecided within the budget, 4 a fault of our own.",
)
@click.version_option(package_name="osd-reference")
def osd() -> None:
    """The executable specification of the paper Online Service with Delay."""
    if contracts.LEVEL not in contracts.LEVELS:
        raise InputError("OSD_CONTRACTS", f"must be off, on or slow, not {quoted(contracts.LEVEL)}")


def main(arguments: list[str] | None = None) -> NoReturn:
    """Run a subcommand, and exit with the code that it returns or that its error calls for."""
    sys.exit(int(_exit_code(sys.argv[1:] if arguments is None else arguments)))


def _exit_code(arguments: list[str]) -> int:
    try:
        with osd.make_context("osd", list(arguments)) as context:
            code = osd.invoke(context) or Exit.FINE
        sys.stdout.flush()
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.ClickException as error:
        error.show()
        return Exit.BAD_INPUT
    except InputError as error:
        return _fail(f"error: {error}", Exit.BAD_INPUT)
    except BrokenPipeError:
        # Python flushes again on exit, so give it somewhere to flush to.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.FINE
    except OSError as error:
        return _fail(f"error: {error.filename or 'output'}: {error.strerror}", Exit.BAD_INPUT)
    except KeyboardInterrupt:
        return _fail("interrupted", Exit.INTERRUPTED)
    except Exception as error:
        kind = "broken contract" if isinstance(error, contracts.ContractError) else "internal error"
        return _fail(f"{kind}, a fault of osd-reference: {error!r:.2000}", Exit.OUR_FAULT)
    return code


def _fail(message: str, code: Exit) -> Exit:
    if os.environ.get("OSD_TRACEBACK"):
        sys.excepthook(*sys.exc_info())
    click.echo(printable(message), err=True)
    return code
