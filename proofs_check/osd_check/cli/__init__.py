"""The command `osd`. Each subcommand is the `command` of the module of its name, loaded on use."""

import gc
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from importlib import import_module
from typing import Any, NoReturn, TextIO

import click

from osd import contracts
from osd.errors import InputError, quoted
from osd.progress import on_terminal
from osd.text import one_line
from osd_check.cli.output import Exit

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
    "compare",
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
    if click.get_current_context().invoked_subcommand in ("run", "verify"):
        gc.set_threshold(1_000_000)  # these keep nearly all that they make


class _Outlet:
    """A stream whose reader may leave. The text is then dropped, and the verdict still stands."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream or io.TextIOWrapper(io.BytesIO())

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._unless_closed():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._unless_closed():
            self._stream.flush()

    @contextmanager
    def _unless_closed(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            # Python flushes again on exit, so give it somewhere to flush to.
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())


def main(arguments: list[str] | None = None) -> NoReturn:
    """Run a subcommand, and exit with the code that it returns or that its error calls for."""
    gc.set_threshold(100_000)  # a long run's record is no garbage, but each collection walks it
    with redirect_stdout(_Outlet(sys.stdout)), redirect_stderr(_Outlet(sys.stderr)), on_terminal():
        code = _exit_code(sys.argv[1:] if arguments is None else arguments)
    sys.exit(int(code))


def _exit_code(arguments: list[str]) -> int:
    try:
        with osd.make_context("osd", list(arguments)) as context:
            code = osd.invoke(context) or Exit.FINE
        sys.stdout.flush()
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.ClickException as error:
        if type(error) in (click.UsageError, click.BadParameter):  # these repeat what was typed
            vars(error)["message"] = one_line(error.message)
        error.show()
        return Exit.BAD_INPUT
    except InputError as error:
        return _fail(f"error: {error}", Exit.BAD_INPUT)
    except BrokenPipeError:  # from writing bytes, which only commands without a verdict do
        sys.stdout.flush()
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
    click.echo(one_line(message), err=True)
    return code
