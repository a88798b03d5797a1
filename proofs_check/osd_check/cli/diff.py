"""`osd diff`."""

import hashlib
import shlex
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from osd import InputError, rational, read_instance, write_trace
from osd.formats.instance_json import instance_file
from osd.forwarding import Reading
from osd_check import interrupts
from osd_check.branches import BRANCHES
from osd_check.campaign import Runner
from osd_check.cli.campaign_options import campaign_options
from osd_check.cli.conformance_options import canonical_option, tolerance_option
from osd_check.cli.files import read_file
from osd_check.cli.options import json_option, reading_option, seed_option
from osd_check.cli.output import Exit, say, say_json, say_table
from osd_check.conformance.differential import testing
from osd_check.conformance.differential.program import Program
from osd_check.conformance.differential.report import Report
from osd_check.conformance.differential.trial import SHAPE, Settings
from osd_check.generators import PENALTY_KINDS, PenaltyKind, Shape
from osd_check.messages import notice
from osd_check.writing import write_file

F = TypeVar("F", bound=Callable[..., Any])

_DAY = 86_400


def _kinds(_: click.Context, __: click.Parameter, lists: Sequence[str]) -> tuple[PenaltyKind, ...]:
    names = [name.strip() for text in lists for name in text.split(",")]
    if not {*names} <= {*PENALTY_KINDS}:
        raise click.BadParameter(f"must be some of {','.join(PENALTY_KINDS)}")
    return tuple(kind for kind in PENALTY_KINDS if kind in names or not names)


def _seconds(_: click.Context, __: click.Parameter, seconds: float) -> float:
    if not 0 < seconds <= _DAY:
        raise click.BadParameter(f"must be more than 0 and at most {_DAY}")
    return seconds


def _limit(flag: str, least: int, most: int | None, default: int, text: str) -> Callable[[F], F]:
    numbers = click.IntRange(least, most)
    return click.option(flag, type=numbers, default=default, metavar="N", help=text)


@click.command("diff", context_settings={"allow_interspersed_args": False})
@click.argument("cmd", nargs=-1, required=True, metavar="-- CMD...")
@reading_option
@_limit("--cases", 1, None, testing.CASES, "Try N instances, or up to the first failure.")
@seed_option
@canonical_option
@tolerance_option
@click.option(
    "--penalties",
    multiple=True,
    callback=_kinds,
    metavar="KINDS",
    help=f"Only these of {','.join(PENALTY_KINDS)}.",
)
@_limit("--servers", 1, 32, SHAPE.max_servers, "At most N servers. Give 1 if CMD has only one.")
@_limit("--depth", 1, 12, SHAPE.max_depth, "Trees of depth at most N.")
@click.option("--stars", is_flag=True, help="Only stars, which is depth 1.")
@_limit("--edges", 2, 1000, SHAPE.max_edges, "At most N edges.")
@_limit("--requests", 1, 1000, SHAPE.max_requests, "At most N requests.")
@click.option(
    "--timeout",
    default=testing.TIMEOUT_SECONDS,
    callback=_seconds,
    metavar="SECONDS",
    help="The wait for one reply. The first reply gets twice as long.",
)
@click.option(
    "--shrink-time",
    default=testing.SHRINK_SECONDS,
    callback=_seconds,
    metavar="SECONDS",
    help="How long a failure is shrunk, at most.",
)
@click.option(
    "--output",
    "-o",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    show_default="osd-failure-HASH",
    help="Where a failure is saved.",
)
@click.option("--replay", metavar="FILE", help="Try just the instance in FILE.")
@json_option
@campaign_options
def command(
    cmd: tuple[str, ...],
    reading: Reading,
    cases: int,
    seed: int,
    canonical: bool,
    tolerance: str,
    penalties: tuple[PenaltyKind, ...],
    servers: int,
    depth: int,
    stars: bool,
    edges: int,
    requests: int,
    timeout: float,
    shrink_time: float,
    output: Path | None,
    replay: str | None,
    as_json: bool,
    runner: Runner,
) -> Exit:
    """Test a program that speaks as `osd serve` does.

    CMD is kept running and is sent generated instances, one a line. Each trace that it writes is
    verified. The first failure is shrunk and saved. Tell CMD the reading yourself.
    """
    shape = Shape(1 if stars else depth, edges, requests, 1, servers, penalties)
    settings = Settings(reading, seed, shape, canonical, rational(tolerance))
    program = Program(cmd, timeout)
    with interrupts.raised():
        if replay is None:
            report = testing.diff(program, settings, cases, runner, shrink_time)
        else:
            report = testing.replay(program, settings, read_file(replay, read_instance))

    saved: dict[str, str] = {}
    started = not report.failure or report.failure.cause != "cannot-start"
    if report.failure and started and (replay is None or output):
        try:
            saved = _save(report, output, [*_flags(settings, tolerance, timeout), "--", *cmd])
        except (InputError, OSError) as error:
            notice(f"the failure is not saved: {error}")
    if as_json:
        say_json(_fields(report) | saved)
    else:
        _say_report(report, saved)
    if report.ending == "interrupted":
        return Exit.INTERRUPTED
    if not started:
        return Exit.BAD_INPUT
    return {"holds": Exit.FINE, "violated": Exit.VIOLATION}.get(report.verdict, Exit.UNDECIDED)


def _flags(settings: Settings, tolerance: str, timeout: float) -> Iterator[str]:
    """Those that bear on a replay."""
    yield f"--reading={settings.reading}"
    if settings.canonical:
        yield "--canonical"
    if settings.tolerance:
        yield f"--tolerance={tolerance}"
    if timeout != testing.TIMEOUT_SECONDS:
        yield f"--timeout={timeout:g}"


def _save(report: Report, folder: Path | None, arguments: list[str]) -> dict[str, str]:
    failure, expected = report.failure, report.expected
    assert failure and expected
    digest = hashlib.sha256(ascii((failure.line, failure.reply, arguments)).encode()).hexdigest()
    folder = folder or Path(f"osd-failure-{digest[:8]}")
    again = shlex.join(["osd", "diff", f"--replay={folder / 'instance.json'}", *arguments])
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in {
        "instance.json": failure.line,
        "expected.trace.json": write_trace(expected),
        "actual.trace.json": failure.reply,
        "replay.sh": f"cd {shlex.quote(str(Path.cwd()))} &&\n{again}",
    }.items():
        write_file(folder / name, text + "\n")
    return {"saved": str(folder), "replay": again}


def _fields(report: Report) -> dict[str, object]:
    fields: dict[str, object] = {
        "format": "osd-diff/1",
        "verdict": report.verdict,
        "reading": report.settings.reading,
        "seed": report.settings.seed,
        "cases": report.cases,
        "passed": report.passed,
        "set_aside": report.set_aside,
        "undecided": report.undecided,
        "ending": report.ending,
        "branches": report.branches,
        "not_reached": report.not_reached,
        "hints": report.hints,
    }
    if failure := report.failure:
        told = ("cause", "message", "phase", "rule", "allowed", "reply", "log")
        fields |= {name: getattr(failure, name) for name in told}
        fields |= {"instance": instance_file(failure.instance), "expected": report.expected}
    return fields


def _say_report(report: Report, saved: dict[str, str]) -> None:
    say(str(report))
    for name, value in saved.items():
        say(f"{name}: {value}")
    if not report.failure:
        say()
        rows = [(name, f"{n:,}", BRANCHES[name]) for name, n in report.branches.items() if n]
        say_table(("branch", "cases", "meaning"), rows)
        say(f"not reached: {', '.join(report.not_reached) or 'none'}")
