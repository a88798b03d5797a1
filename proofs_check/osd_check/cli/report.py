"""`osd report`."""

import sys
from pathlib import Path

import click

from osd import InputError, Instance, read_trace
from osd.forwarding import Reading
from osd_check.claims import audit
from osd_check.cli.conformance_options import tolerance_option
from osd_check.cli.files import (
    against_option,
    instance_argument,
    read_comparator,
    read_file,
    require_no_input,
)
from osd_check.cli.options import (
    count_option,
    is_given,
    reading_option,
    seconds_option,
    seed_option,
    steps_option,
)
from osd_check.conformance import verify
from osd_check.report.page import page
from osd_check.system.messages import notice
from osd_check.system.writing import write_file


@click.command("report")
@instance_argument
@reading_option
@seed_option
@against_option
@seconds_option("each optimum", 2)
@steps_option("each optimum")
@click.option(
    "--trace",
    metavar="TRACE",
    help="Also show where this trace first differs from a legal run. It sets the default reading.",
)
@tolerance_option
@count_option("--from-phase first", 0, None, 0, "Of a long run, show a stretch from this phase.")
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
    seconds: float,
    steps: int | None,
    trace: str | None,
    tolerance: str,
    first: int,
    output: Path | None,
) -> None:
    """Write the run on FILE as one HTML page that works offline.

    The exit code is 0 once the page is written, whatever verdicts it shows.
    """
    if trace is None and is_given("tolerance"):
        raise click.UsageError("--tolerance needs --trace")
    output = output or Path("osd-report.html" if sys.stdout.isatty() else "-")
    if output.suffix.lower() == ".svg":
        raise InputError("--output", "the page is HTML; open it, and press Save as SVG")
    require_no_input(output)
    foreign = None
    if trace is not None:
        stated = read_file(trace, read_trace)
        if not is_given("reading"):
            reading = stated.reading
        foreign = stated, verify(instance, stated, reading, tolerance=tolerance)
    given = read_comparator(against, instance)
    audited = audit(instance, reading, against=given, seed=seed, seconds=seconds, steps=steps)
    write_file(output, page(audited, foreign, first))
    if str(output) != "-":
        notice(f"wrote {output}")
