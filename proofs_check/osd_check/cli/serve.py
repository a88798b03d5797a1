"""`osd serve`."""

import sys

import click

from osd import InputError, contracts, read_instance, run, trace_of
from osd.formats import json_text
from osd.formats.decoding import decode_line, lines_of
from osd.formats.trace_json import solo_trace
from osd.forwarding import Reading
from osd.lazy.solo import suits_solo
from osd_check.cli.options import literal_option, reading_option, seed_option
from osd_check.system.messages import notice


@click.command("serve")
@reading_option
@literal_option
@seed_option
@click.option("--detail", is_flag=True, help="Add the optional detail to each phase.")
def command(reading: Reading, literal: bool, seed: int, detail: bool) -> None:
    """Read one instance a line, and write one trace a line.

    A bad line is answered with {"error": ...}. An empty line is skipped.
    """
    if sys.stdin is None:
        raise InputError("standard input", "is closed")
    # The default contracts check a run's record, which the short loop does not keep.
    may_go_solo = contracts.LEVEL != "on" and not (literal or detail)
    for number, line in enumerate(lines_of(sys.stdin.buffer), start=1):
        if not line.strip():
            continue
        try:
            instance = read_instance(decode_line(line))
            for text in instance.notices:
                notice(f"line {number}: {text}")
            if may_go_solo and suits_solo(instance):
                trace = solo_trace(instance, reading)
            else:
                trace = trace_of(run(instance, reading, seed=seed, literal=literal), detail=detail)
            answer = json_text.line(trace)
        except InputError as error:
            answer = json_text.line({"error": str(error)})
            if number == 1 and line.strip() == b"{":
                notice("an instance must be on one line here; `osd run` reads any layout")
        sys.stdout.buffer.write(answer.encode() + b"\n")
        sys.stdout.buffer.flush()
