"""`osd compare`."""

import functools
import shlex
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from osd import InputError, Instance, write_instance
from osd.formats.instance_json import instance_file
from osd.formats.trace_json import trace_cost
from osd_check.campaign import Runner
from osd_check.cli.campaign_options import jobs_option
from osd_check.cli.case_options import shrink_time_option, source_options, timeout_option
from osd_check.cli.conformance_options import tolerance_option
from osd_check.cli.files import instances_argument, require_no_input
from osd_check.cli.options import (
    count_option,
    folder_option,
    is_given,
    json_option,
    seconds_option,
    steps_option,
)
from osd_check.cli.output import Exit, exit_for, say, say_json, say_table
from osd_check.compare import job
from osd_check.compare.comparison import Comparison
from osd_check.compare.contender import Failure
from osd_check.compare.costs import ALGORITHMS, PROGRAM, Result
from osd_check.compare.page import page
from osd_check.compare.tables import tables
from osd_check.conformance.differential.cases import Source
from osd_check.conformance.differential.program import Program
from osd_check.conformance.differential.testing import TIMEOUT_SECONDS
from osd_check.conformance.differential.trial import line_of
from osd_check.system import interrupts
from osd_check.system.messages import notice
from osd_check.system.writing import failure_folder, write_file, write_folder

_CMD = "osd.compare.cmd"
_FOR_FILES = "tree points distances graph norm time_unit start"
_FOR_DRAWING = "cases penalties depth stars edges requests tidy metrics rounding"


class _Compare(click.Command):
    """What follows `--` is a command. `--servers` is one option, for files and for drawn cases."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        for_files, for_drawing = (p for p in self.params if p.name == "servers")
        self.params.remove(for_drawing)
        next(p for p in self.params if p.name == "requests").default = job.SHAPE.max_requests
        assert isinstance(for_files, click.Option)
        for_files.help = (
            f"Draw at most K servers, {job.SHAPE.max_servers} by default; "
            "or their number, for a file that names none."
        )

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        end = args.index("--") if "--" in args else len(args)
        if end == len(args) - 1:
            raise click.UsageError("a command must follow --", ctx)
        ctx.meta[_CMD] = args[end + 1 :]
        return super().parse_args(ctx, args[:end])

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return [*super().collect_usage_pieces(ctx), "[-- CMD...]"]


def _servers_to_draw(command: Callable[..., Exit]) -> Callable[..., Exit]:
    @functools.wraps(command)
    def with_servers(**options: Any) -> Exit:
        most = click.get_current_context().params["servers"] or job.SHAPE.max_servers
        return command(servers=most, **options)

    return with_servers


@click.command("compare", cls=_Compare)
@instances_argument
@_servers_to_draw
@count_option("--cases", 1, 10**6, job.CASES, "Without FILE, draw N instances.")
@source_options
@tolerance_option
@seconds_option("each optimum", told=f"{job.SECONDS:g} for a file, else a fixed number of steps")
@steps_option("each optimum")
@click.option(
    "--worst",
    type=click.Choice(ALGORITHMS),
    is_flag=False,
    flag_value=PROGRAM,
    help="Search for the instance on which this algorithm, or else CMD, has its worst ratio.",
)
@count_option("--tries", 1, None, job.TRIES, "How many instances that search tries.")
@timeout_option
@shrink_time_option
@click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="PAGE",
    help="Also write an HTML page with a plot.",
)
@folder_option(
    "--save",
    text="Where a witness or the worst instance is saved.",
    told="osd-failure-HASH, for a witness only",
)
@jobs_option
@json_option
def command(
    instances: dict[str, Instance],
    cases: int,
    source: Source,
    tolerance: str,
    seconds: float | None,
    steps: int | None,
    worst: str | None,
    tries: int,
    timeout: float,
    shrink_time: float,
    output: Path | None,
    save: Path | None,
    jobs: int | None,
    as_json: bool,
) -> Exit:
    """Compare our algorithms and CMD with the optimum, on each FILE or on drawn instances.

    CMD is kept running, reads one instance a line, and answers {"moves": [...]} on one line. Exit
    with 1 if a schedule is infeasible, or if its past moves change with the future.
    """
    context = click.get_current_context()
    cmd: list[str] = context.meta[_CMD]
    _refuse_idle_options(context, cmd)
    names = [*instances] or [f"case {i}" for i in range(cases)]
    source = replace(source, own=tuple(map(line_of, instances.values())))
    program = Program(cmd, timeout) if cmd else None
    asked = job.Job(program, source, names, tolerance, seconds, steps, worst, tries, shrink_time)
    with interrupts.raised():
        comparison = job.carry_out(asked, Runner(jobs, progress=True))
    failure = comparison.failure
    if failure and failure.cause == "cannot-start":
        raise InputError("", failure.message)

    flags = [f"--tolerance={tolerance}"] * (tolerance != "0")
    flags += [f"--timeout={timeout:g}"] * (timeout != TIMEOUT_SECONDS)
    saved = {}
    try:
        saved = _save(comparison, save, [*flags, "--", *cmd])
    except (InputError, OSError) as error:
        notice(f"the instance is not saved: {error}")
    if as_json:
        say_json(_fields(comparison) | saved)
    else:
        _say_comparison(comparison, saved, each=bool(instances))
    if output:
        write_file(output, page(comparison, each=bool(instances)))
    verdict = comparison.verdict or ("holds" if comparison.ending == "complete" else "unknown")
    return exit_for(verdict, interrupted=comparison.ending == "interrupted")


def _refuse_idle_options(context: click.Context, cmd: list[str]) -> None:
    given = set(filter(is_given, context.params))
    if context.params["files"] and (idle := sorted(given & {*_FOR_DRAWING.split()})):
        raise click.UsageError(f"--{idle[0]} is for drawn instances, and excludes FILE")
    if not context.params["files"] and (idle := sorted(given & {*_FOR_FILES.split()})):
        raise click.UsageError(f"--{idle[0].replace('_', '-')} needs FILE")
    if "tries" in given and "worst" not in given:
        raise click.UsageError("--tries needs --worst")
    if context.params["worst"] == PROGRAM and not cmd:
        raise click.UsageError("--worst needs the name of an algorithm, or a command after --")
    if output := context.params["output"]:
        require_no_input(output)


def _save(comparison: Comparison, folder: Path | None, arguments: list[str]) -> dict[str, str]:
    if failure := comparison.failure:
        texts = {"instance.json": write_instance(failure.instance), "reply.json": failure.reply}
        if failure.other:
            texts["other.json"] = write_instance(failure.other)
            texts["other.reply.json"] = failure.other_reply
        folder = folder or failure_folder(texts, arguments)
    elif comparison.worst and folder:
        texts = {"worst.json": write_instance(comparison.worst.instance)}
    else:
        return {}
    write_folder(folder, texts)
    again = shlex.join(["osd", "compare", str(folder / "instance.json"), *arguments])
    return {"saved": str(folder)} | ({"replay": again} if failure else {})


def _say_comparison(comparison: Comparison, saved: Mapping[str, str], *, each: bool) -> None:
    say(comparison.headline)
    if comparison.failure:
        say(*_told(comparison.failure))
        if len(comparison.failure.instance.servers) > 1 and not each:
            say("hint: if your algorithm has only one server, pass --servers 1")
    else:
        for title, headers, rows in tables(comparison, each=each):
            say("", f"{title}:")
            say_table(headers, rows)
        if comparison.worst:
            say("", *_listing("instance", comparison.worst.instance))
    for name, value in saved.items():
        say(f"{name}: {value}")


def _listing(title: str, instance: Instance) -> list[str]:
    return f"{title}: {write_instance(instance)}".split("\n")


def _told(failure: Failure) -> Iterator[str]:
    yield from _listing("instance", failure.instance)
    if failure.other:
        yield from _listing("the other", failure.other)
    elif failure.reply:
        yield f"reply: {failure.reply:.1000}"
    yield from failure.end_of_log()


def _fields(comparison: Comparison) -> dict[str, object]:
    fields: dict[str, object] = {
        "format": "osd-compare/1",
        "verdict": comparison.verdict,
        "message": comparison.headline,
        "ending": comparison.ending,
        "algorithms": [
            row._asdict() | {"median": row.median._asdict(), "worst": row.worst._asdict()}
            for row in comparison.summaries
        ],
        "instances": [_result_fields(result) for result in comparison.results],
    }
    if worst := comparison.worst:
        found = {"algorithm": worst.algorithm, "instance": instance_file(worst.instance)}
        fields["worst"] = found | _result_fields(worst.result)
    if failure := comparison.failure:
        fields |= {"cause": failure.kind, "reply": failure.reply, "log": failure.log}
        fields["instance"] = instance_file(failure.instance)
        if failure.other:
            fields |= {"other": instance_file(failure.other), "other_reply": failure.other_reply}
    return fields


def _result_fields(result: Result) -> dict[str, object]:
    lower, upper = result.lower, result.upper
    return {
        "name": result.name,
        "optimum": {"proven": lower == upper, "lower": lower, "upper": upper},
        "costs": {name: trace_cost(cost) for name, cost in result.costs.items()},
        "ratio_bounds": {name: result.ratio(name)._asdict() for name in result.costs},
    }
