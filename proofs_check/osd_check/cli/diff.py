"""`osd diff`."""

import re
import shlex
from collections.abc import Iterator
from pathlib import Path

import click

from osd import InputError, Instance, load_instance, rational, read_instance, write_trace
from osd.exact import non_negative
from osd.formats import json_text
from osd.formats.instance_json import instance_file
from osd.forwarding import Reading
from osd_check.campaign import Runner
from osd_check.cli.campaign_options import campaign_options
from osd_check.cli.case_options import shrink_time_option, source_options, timeout_option
from osd_check.cli.conformance_options import canonical_option, tolerance_option
from osd_check.cli.files import read_file
from osd_check.cli.options import (
    count_option,
    folder_option,
    json_option,
    reading_option,
    seconds_option,
    steps_option,
)
from osd_check.cli.output import Exit, exit_for, say, say_json, say_table
from osd_check.conformance.differential import testing
from osd_check.conformance.differential.cases import Source
from osd_check.conformance.differential.program import Program
from osd_check.conformance.differential.report import Report, counters_at, expected_trace
from osd_check.conformance.differential.trial import Failure, Settings
from osd_check.conformance.verification import BUDGET
from osd_check.generators.branches import BRANCHES
from osd_check.system import interrupts
from osd_check.system.messages import notice
from osd_check.system.writing import failure_folder, write_folder

_CASES = f"{testing.CASES}, or all of --instances"


@click.command("diff", context_settings={"allow_interspersed_args": False})
@click.argument("cmd", nargs=-1, required=True, metavar="-- CMD...")
@reading_option
@count_option("--cases", 1, None, None, "Try N instances, or up to the first failure.", _CASES)
@click.option(
    "--keep-going", is_flag=True, help="Go on, and report a failure for each broken rule."
)
@canonical_option
@tolerance_option
@click.option("--tick", default="0", metavar="TIME", help="CMD looks at its counters this often.")
@source_options
@click.option(
    "--instances",
    multiple=True,
    metavar="FILE",
    help="Try your own instances: one a line, or a file that `osd run` reads. May be repeated.",
)
@click.option("--replay", metavar="FILE", help="Try just the instance in FILE, and do not shrink.")
@seconds_option("trying the cases")
@steps_option("verifying each phase", BUDGET)
@timeout_option
@shrink_time_option
@folder_option(
    "--output",
    "-o",
    text="Where a failure is saved. Further ones go into folders within.",
    told="osd-failure-HASH",
)
@json_option
@campaign_options
def command(
    cmd: tuple[str, ...],
    reading: Reading,
    cases: int | None,
    keep_going: bool,
    canonical: bool,
    tolerance: str,
    tick: str,
    source: Source,
    instances: tuple[str, ...],
    replay: str | None,
    seconds: float | None,
    steps: int,
    timeout: float,
    shrink_time: float,
    output: Path | None,
    as_json: bool,
    runner: Runner,
) -> Exit:
    """Test a program that speaks as `osd serve` does.

    CMD is kept running and is sent generated instances, one a line. Each trace that it writes is
    verified. The first failure is shrunk and saved. Tell CMD the reading yourself.
    """
    if replay is not None and instances:
        raise click.UsageError("give --replay or --instances, not both")
    step = non_negative(tick, "--tick")
    given = [instance for file in instances for instance in _instances_in(file)]
    if replay is not None:
        given = [read_file(replay, read_instance)]
    settings = Settings(
        reading,
        source.seed,
        source.shape,
        canonical,
        rational(tolerance),
        step,
        source.tidy,
        source.metrics,
        source.rounding,
        testing.own_lines(given, step) if given else (),
        steps,
    )
    program, cases = Program(cmd, timeout), cases or len(given) or testing.CASES
    with interrupts.raised():
        if replay is None:
            report = testing.diff(
                program,
                settings,
                cases,
                runner,
                shrink_time,
                keep_going=keep_going,
                seconds=seconds,
            )
        else:
            report = testing.replay(program, settings)

    started = not report.failure or report.failure.cause != "cannot-start"
    saved = []
    if started and (replay is None or output):
        arguments = [*_flags(settings, tolerance, tick, timeout), "--", *cmd]
        try:
            saved = _save_all(report, output, arguments)
        except (InputError, OSError) as error:
            notice(f"the failure is not saved: {error}")
    if as_json:
        say_json(_fields(report, saved))
    else:
        _say_report(report, saved)
    code = exit_for(report.verdict, interrupted=report.ending == "interrupted")
    return code if started or code == Exit.INTERRUPTED else Exit.BAD_INPUT


def _instances_in(file: str) -> list[Instance]:
    instances = read_file(file, _json_instances) or [load_instance(file)]
    for text in dict.fromkeys(text for instance in instances for text in instance.notices):
        notice(text)
    return instances


def _json_instances(text: str) -> list[Instance]:
    """One a line, a list of them, or a single one. Empty if `text` is not JSON."""
    if not json_text.is_json(text):
        return []
    lines = enumerate(re.split(r"\r\n?|\n", text), start=1)
    parts = {f"line {number}": line for number, line in lines if line.strip()}
    if text.lstrip().startswith("["):
        parts = {f"[{i}]": json_text.line(x) for i, x in enumerate(json_text.parse(text))}
    elif not next(iter(parts.values())).rstrip().endswith("}"):
        parts = {"": text}
    instances = []
    for place, part in parts.items():
        try:
            instances.append(read_instance(part))
        except InputError as error:
            raise InputError(place, str(error).removeprefix("line 1, " if place else "")) from None
    return instances


def _flags(settings: Settings, tolerance: str, tick: str, timeout: float) -> Iterator[str]:
    """Those that bear on a replay."""
    yield f"--reading={settings.reading}"
    if settings.canonical:
        yield "--canonical"
    if settings.tolerance:
        yield f"--tolerance={tolerance}"
    if settings.tick:
        yield f"--tick={tick}"
    if settings.steps != BUDGET:
        yield f"--steps={settings.steps}"
    if timeout != testing.TIMEOUT_SECONDS:
        yield f"--timeout={timeout:g}"


def _save_all(report: Report, folder: Path | None, arguments: list[str]) -> list[dict[str, str]]:
    if not (first := report.failure or report.doubtful):
        return []
    folder = folder or failure_folder(first.line, first.reply, arguments)
    places = [(first, folder), *((f, folder / f.kind) for f in report.further_failures)]
    return [_save(failure, report.settings, place, arguments) for failure, place in places]


def _save(
    failure: Failure, settings: Settings, folder: Path, arguments: list[str]
) -> dict[str, str]:
    again = shlex.join(["osd", "diff", f"--replay={folder / 'instance.json'}", *arguments])
    texts = {
        "instance.json": failure.line,
        "expected.trace.json": write_trace(expected_trace(failure, settings)),
        "actual.trace.json": failure.reply,
        "replay.sh": f"cd {shlex.quote(str(Path.cwd()))} &&\n{again}",
    }
    write_folder(folder, texts)
    return {"saved": str(folder), "replay": again}


def _fields(report: Report, saved: list[dict[str, str]]) -> dict[str, object]:
    fields: dict[str, object] = {
        "format": "osd-diff/1",
        "verdict": report.verdict,
        "reading": report.settings.reading,
        "seed": report.settings.seed,
        "cases": report.cases,
        "passed": report.passed,
        "moved": report.moved,
        "set_aside": report.set_aside,
        "undecided": report.undecided,
        "ending": report.ending,
        "branches": report.branches,
        "not_reached": report.not_reached,
        "not_covered": report.not_covered,
        "hints": report.hints,
    }
    failures = [report.doubtful] if report.doubtful else report.failures
    told = [
        _failure_fields(failure, report.settings) | (saved[i] if saved else {})
        for i, failure in enumerate(failures)
    ]
    if report.doubtful:
        return fields | {"doubtful": told[0]}
    return fields | told[0] | {"further_failures": told[1:]} if told else fields


def _failure_fields(failure: Failure, settings: Settings) -> dict[str, object]:
    told = ("cause", "message", "phase", "rule", "allowed", "reply", "log")
    return {name: getattr(failure, name) for name in told} | {
        "counters": counters_at(failure, settings),
        "instance": instance_file(failure.instance),
        "expected": expected_trace(failure, settings),
    }


def _say_report(report: Report, saved: list[dict[str, str]]) -> None:
    say(*str(report).split("\n"))
    for name, value in (field for fields in saved for field in fields.items()):
        say(f"{name}: {value}")
    if not (report.failure or report.doubtful):
        say()
        rows = [(name, f"{n:,}", BRANCHES[name]) for name, n in report.branches.items() if n]
        say_table(("branch", "cases", "meaning"), rows)
        say(f"not reached: {', '.join(report.not_reached) or 'none'}")
        say("not covered:", *(f"  {text}" for text in report.not_covered))
