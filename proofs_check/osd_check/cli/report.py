"""`osd report`."""

import sys
from pathlib import Path

import click
from click.core import ParameterSource

from osd import InputError, Instance, read_trace
from osd.forwarding import Reading
from osd_check.cli.conformance_options import tolerance_option
from osd_check.cli.files import (
    against_option,
    input_files,
    instance_argument,
    read_comparator,
    read_file,
)
from osd_check.cli.options import reading_option, seed_option
from osd_check.system.messages import notice
from osd_check.system.writing import write_file


@click.command("report")
@instance_argument
@reading_option
@seed_option
@against_option
@click.option(
    "--trace",
    metavar="TRACE",
    help="Also show where this trace first differs from a legal run. It sets the default reading.",
)
@tolerance_option
@click.option(
    "--from-phase",
    "first",
    type=click.IntRange(min=0),
    default=0,
    metavar="N",
    help="Of a long run, the page can step through a stretch of phases. Start it here.",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="The page to write.  [default: standard output, or osd-report.html on a terminal]",
)
def command(
    instance: Instance,
    reading: Reading,
    seed: int,
    against: str | None,
    trace: str | None,
    tolerance: str,
    first: int,
    output: Path | None,
) -> None:
    """Write the run on FILE as one HTML page that works offline.

    The exit code is 0 once the page is written, whatever verdicts it shows.
    """
    from osd_check.claims import audit
    from osd_check.conformance import verify
    from osd_check.report.page import page

    source = click.get_current_context().get_parameter_source
    if trace is None and source("tolerance") is not ParameterSource.DEFAULT:
        raise click.UsageError("--tolerance needs --trace")
    output = output or Path("osd-report.html" if sys.stdout.isatty() else "-")
    _require_a_page(output)
    foreign = None
    if trace is not None:
        stated = read_file(trace, read_trace)
        if source("reading") is ParameterSource.DEFAULT:
            reading = stated.reading
        foreign = stated, verify(instance, stated, reading, tolerance=tolerance)
    audited = audit(instance, reading, against=read_comparator(against, instance), seed=seed)
    write_file(output, page(audited, foreign, first))
    if str(output) != "-":
        notice(f"wrote {output}")


def _require_a_page(output: Path) -> None:
    if output.suffix.lower() == ".svg":
        raise InputError("--output", "the page is HTML; open it, and press Save as SVG")
    inputs = [Path(name) for name in input_files() if name != "-"]
    if output.is_file() and any(file.exists() and output.samefile(file) for file in inputs):
        raise InputError("--output", f"{output} is an input, and would be lost")
