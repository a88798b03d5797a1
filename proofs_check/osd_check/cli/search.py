"""`osd search`."""

import os
import re
import shlex
from collections.abc import Sequence
from pathlib import Path

import click

from osd import InputError, Instance, Rational, write_instance
from osd.exact import approximate
from osd.formats import json_text
from osd.formats.instance_json import instance_file
from osd.formats.schedule_json import schedule_file
from osd.formats.trace_json import trace_moves
from osd.forwarding import Reading
from osd.text import shown
from osd_check.campaign import ENDLESS, Runner
from osd_check.claims import Claim
from osd_check.claims.own import load_claims
from osd_check.claims.registry import claim_named, claims_about
from osd_check.claims.summary import on_record
from osd_check.cli.campaign_options import campaign_options
from osd_check.cli.options import (
    count_option,
    json_option,
    load_option,
    reading_option,
    seconds_option,
    seed_option,
)
from osd_check.cli.output import Exit, exit_for, say, say_json, say_table
from osd_check.search import Count, Fault, SearchResult, Witness, search
from osd_check.system.writing import write_file

_CASES = 20_000
_FAULT = ""
"""In place of the id of a claim, which is never empty."""
_CUT_SHORT = {
    "out-of-time": "The time ran out.",
    "interrupted": "The search was interrupted.",
    "worker-lost": "The search lost a worker.",
}


@click.command("search")
@click.argument("names", nargs=-1, metavar="CLAIM...")
@load_option
@reading_option
@seed_option
@count_option(
    "--cases", 1, ENDLESS, None, "How many to try.", f"{_CASES}, or with --seconds no limit"
)
@seconds_option("the search")
@click.option(
    "--output",
    "-o",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Where the counterexample goes; for a sweep, a directory.  "
    "[default: CLAIM-counterexample.json, or counterexamples]",
)
@click.option(
    "--ignore-known", is_flag=True, help="Count violations that are on record, and look for others."
)
@count_option("--requests max_requests", 1, 24, 24, "The most requests in a case. Few are quicker.")
@click.option("--unguided", is_flag=True, help="Draw every case at random, with no mutation.")
@json_option
@campaign_options
def command(
    names: tuple[str, ...],
    files: tuple[Path, ...],
    reading: Reading,
    seed: int,
    cases: int | None,
    seconds: float | None,
    output: Path | None,
    ignore_known: bool,
    max_requests: int,
    unguided: bool,
    as_json: bool,
    runner: Runner,
) -> Exit:
    """Hunt for a counterexample to CLAIM, such as lemma-9, and shrink it.

    Several claims, or `all`, are swept together. With --load and no CLAIM, it takes those loaded.
    Exit with 1 if one is found, with 0 if all the cases were tried and none was, and with 3 if
    the search was cut short or the claim never applied.
    """
    claims = _chosen(names, files, reading)
    sweep, stems = len(claims) > 1, _file_stems([claim.id for claim in claims])
    only = None if sweep else claims[0].id
    output = output or Path(f"{stems[only]}-counterexample.json" if only else "counterexamples")
    _require_writable(output, directory=sweep)
    if runner.resume and runner.resume.resolve() == output.resolve():
        raise InputError("--output", f"{output} is the checkpoint too")
    result = search(
        claims,
        reading,
        cases=cases or (_CASES if seconds is None else ENDLESS),
        seconds=seconds,
        seed=seed,
        guided=not unguided,
        ignore_known=ignore_known,
        max_requests=max_requests,
        runner=runner,
    )
    options = ["--reading", reading, *(x for file in files for x in ("--load", _argument(file)))]
    paths = {id: output / f"{stems[id]}.json" if sweep else output for id in result.witnesses}
    replays = {id: _save(w, paths[id], options, id) for id, w in result.witnesses.items()}
    if result.fault:
        paths[_FAULT] = output / "fault.json" if sweep else output.with_suffix(".fault.json")
        replays[_FAULT] = _save(result.fault, paths[_FAULT], options, only)
    if as_json:
        head = {"format": "osd-search/1", "reading": reading, "seed": seed}
        say_json({**head, **_document(result, paths, replays)})
    else:
        say(f"reading: {reading}, seed: {seed}, cases tried: {result.cases:,}")
        (_say_sweep if sweep else _say_hunt)(result, replays)
        _say_troubles(result, replays)
    return _exit(result)


def _chosen(names: Sequence[str], files: Sequence[Path], reading: Reading) -> list[Claim]:
    if not (names or files):
        raise click.UsageError("name a CLAIM, such as lemma-9, or `all`")
    own = load_claims(files)
    ids = [claim.id for claim in own]
    if "all" in names and "all" not in ids:
        everything = [claim.id for claim in claims_about(reading)] + ids
        names = everything + [name for name in names if name != "all"]
    claims = [claim_named(id, own) for id in dict.fromkeys(names or ids)]
    for claim in claims if len(claims) == 1 else ():
        if claim.reading not in (None, reading):
            raise InputError(claim.id, f"needs --reading {claim.reading}")
    return claims


def _file_stems(ids: Sequence[str]) -> dict[str, str]:
    """A name for each claim's files. An id may be any text, and no two may share a file."""
    stems, taken = {}, {"fault"}
    for id in ids:
        stem = re.sub(r"[^\w-]+", "-", id)[:50].strip("-") or "claim"
        while stem.casefold() in taken:
            stem += "_"
        taken.add(stem.casefold())
        stems[id] = stem
    return stems


def _exit(result: SearchResult) -> Exit:
    verdict, interrupted = result.verdict, result.ending == "interrupted"
    if result.fault and not interrupted:
        return Exit.OUR_FAULT if result.fault.ours else Exit.BAD_INPUT
    return Exit.FINE if verdict == "not-found" else exit_for(verdict, interrupted=interrupted)


def _require_writable(output: Path, *, directory: bool) -> None:
    """Before the search, so that a long one is not lost."""
    if str(output) == "-":
        raise InputError("--output", "has to be a file; --json prints the counterexample")
    if output.exists() and output.is_dir() != directory:
        raise InputError("--output", f"{output} is {'not ' if directory else ''}a directory")
    folder = output if output.is_dir() else output.parent
    if not (output.is_char_device() or (folder.is_dir() and os.access(folder, os.W_OK))):
        raise InputError("--output", f"{folder} is not a directory that can be written to")


def _save(found: Witness | Fault, path: Path, options: list[str], claim: str | None) -> str:
    """Write the instance, and its comparator if it needs one. Return the audit that shows it."""
    path.parent.mkdir(exist_ok=True)
    write_file(path, write_instance(found.instance) + "\n")
    words = ["osd", "audit", _argument(path), *options]
    if found.schedule is not None and path.is_file():
        beside = path.with_name(f"{path.stem}.schedule.json")
        write_file(beside, json_text.page(schedule_file(found.schedule)) + "\n")
        words += ["--against", _argument(beside)]
    return shlex.join([*words, "--claim", claim] if claim else words)


def _argument(path: Path) -> str:
    return f"./{path}" if str(path).startswith("-") else str(path)


def _document(
    result: SearchResult, paths: dict[str, Path], replays: dict[str, str]
) -> dict[str, object]:
    def saved(name: str, found: Witness | Fault) -> dict[str, object]:
        return {
            "file": str(paths[name]),
            "command": replays[name],
            "instance": instance_file(found.instance),
            "moves": None if found.schedule is None else trace_moves(found.schedule),
        }

    def row(id: str, count: Count) -> dict[str, object]:
        found = result.witnesses.get(id)
        return {
            "id": id,
            "cases": count.cases,
            "applied": count.applied,
            "unknown": count.unknown,
            "known_violations": count.known,
            "new_violations": count.new,
            "slack": count.slack,
            "witness": found and saved(id, found),
        }

    fault = result.fault
    return {
        "verdict": result.verdict,
        "ending": result.ending,
        "cases": result.cases,
        "claims": [row(id, count) for id, count in result.counts.items()],
        "fault": fault and {"cases": result.faults, "error": fault.error, **saved(_FAULT, fault)},
    }


def _say_hunt(result: SearchResult, replays: dict[str, str]) -> None:
    ((id, count),) = result.counts.items()
    say(f"cases in which {id} applied: {count.cases:,}, with comparisons: {count.applied:,}")
    if found := result.witnesses.get(id):
        say()
        _say_witness(id, found, replays[id])
    elif count.slack is None:
        say("The claim never applied, so nothing was tested.")
    elif count.known:
        say(f"No new violation was found. Cases that violate it as on record: {count.known:,}.")
    else:
        say(f"No violation was found, which is no proof. The least slack was {shown(count.slack)}.")


def _say_sweep(result: SearchResult, replays: dict[str, str]) -> None:
    say()
    say_table(
        ["claim", "cases", "comparisons", "known violations", "new violations", "least slack"],
        (
            [id, *(f"{n:,}" for n in (c.cases, c.applied, c.known, c.new)), _slack(c.slack)]
            for id, c in result.counts.items()
        ),
    )
    for id, found in sorted(result.witnesses.items(), key=lambda x: x[1].row.known_to_fail):
        say()
        _say_witness(id, found, replays[id])
    say()
    news = [id for id, count in result.counts.items() if count.new]
    say(f"New findings: {', '.join(news)}" if news else "No new finding, which is no proof.")
    if idle := [id for id, count in result.counts.items() if not count.applied]:
        say(f"Never applied, so not tested: {', '.join(idle)}")


def _slack(slack: Rational | None) -> str:
    return "" if slack is None else approximate(slack, 3)


def _say_witness(id: str, found: Witness, replay: str) -> None:
    at = found.row.tightest
    assert at
    say(f"{id} is violated ({'a known' if found.row.known_to_fail else 'a NEW'} finding)")
    say(f"  claimed: {at.what}")
    say(f"  found:   {shown(Rational(at.left))} against {shown(Rational(at.right))}")
    needs = "" if found.schedule is None else "; against a saved schedule"
    say(f"  witness: {_size(found.instance)}{needs}")
    if finding := on_record(found.row):
        say(f"  finding: {finding.kind}, see {finding.page}")
    say(f"  confirm: {replay}")


def _size(instance: Instance) -> str:
    space = instance.space
    places = f"edges {len(space.hst.rows)}" if space.hst else f"points {len(space.names)}"
    return f"requests {len(instance.requests)}, {places}, servers {len(instance.servers)}"


def _say_troubles(result: SearchResult, replays: dict[str, str]) -> None:
    for id, count in result.counts.items():
        if count.unknown:
            say(f"Cases that left {id} undecided: {count.unknown:,}")
    if result.fault:
        whose = "A fault of osd-reference" if result.fault.ours else "An error in a loaded claim"
        say(f"{whose}, in {result.faults:,} of the cases: {result.fault.error}")
        say(f"  confirm: {replays[_FAULT]}")
    if result.ending in _CUT_SHORT:
        say(_CUT_SHORT[result.ending])
