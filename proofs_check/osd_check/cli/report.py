"""`osd report`."""

import sys
from pathlib import Path

import click
from click.core import ParameterSource

from osd import Instance, read_trace
from osd.forwarding import Reading
from osd_check.cli.files import (
    against_option,
    instance_argument,
    read_comparator,
    read_file,
    write_file,
)
from osd_check.cli.options import reading_option, seed_option
from osd_check.cli.output import notice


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
@click.option("--tolerance", default="0", metavar="X", help="For TRACE, as in `osd verify`.")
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

    foreign = None
    if trace is not None:
        stated = read_file(trace, read_trace)
        if click.get_current_context().get_parameter_source("reading") is ParameterSource.DEFAULT:
            reading = stated.reading
        foreign = stated, verify(instance, stated, reading, tolerance=tolerance)
    output = output or Path("osd-report.html" if sys.stdout.isatty() else "-")
    audited = audit(instance, reading, against=read_comparator(against, instance), seed=seed)
    write_file(output, page(audited, foreign, first))
    if str(output) != "-":
        notice(f"wrote {output}")
