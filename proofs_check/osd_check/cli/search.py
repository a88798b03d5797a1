"""`osd search`."""

import os
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

import click

from osd import HST, InputError, Instance, Rational, write_instance
from osd.exact import approximate
from osd.formats import json_text
from osd.formats.instance_json import instance_file
from osd.formats.schedule_json import schedule_file
from osd.formats.trace_json import trace_moves
from osd.forwarding import Reading
from osd_check.campaign import ENDLESS, Runner
from osd_check.cli.campaign_options import campaign_exit, campaign_options
from osd_check.cli.options import TIME_LIMIT, json_option, reading_option, seed_option
from osd_check.cli.output import Exit, say, say_json, say_table, short
from osd_check.writing import write_file

if TYPE_CHECKING:
    from osd_check.search import Count, Fault, SearchResult, Witness

_CASES = 20_000
_CUT_SHORT = {
    "out-of-time": "The time ran out.",
    "interrupted": "The search was interrupted.",
    "worker-lost": "The search lost a worker.",
}


@click.command("search")
@click.argument("claim")
@reading_option
@seed_option
@click.option(
    "--cases",
    type=click.IntRange(1, ENDLESS),
    metavar="N",
    help=f"How many cases to try.  [default: {_CASES}, or with --seconds no limit]",
)
@click.option("--seconds", type=TIME_LIMIT, metavar="S", help="The time limit.")
@click.option(
    "--output",
    "-o",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Where the counterexample goes; for `all`, a directory.  "
    "[default: CLAIM-counterexample.json, or counterexamples]",
)
@click.option(
    "--ignore-known", is_flag=True, help="Count violations that are on record, and look for others."
)
@click.option("--unguided", is_flag=True, help="Draw every case at random, with no mutation.")
@json_option
@campaign_options
def command(
    claim: str,
    reading: Reading,
    seed: int,
    cases: int | None,
    seconds: float | None,
    output: Path | None,
    ignore_known: bool,
    unguided: bool,
    as_json: bool,
    runner: Runner,
) -> Exit:
    """Hunt for a counterexample to CLAIM, such as lemma-9, and shrink it. `all` sweeps every claim.

    Exit with 1 if one is found, with 0 if all the cases were tried and none was, and with 3 if
    the search was cut short or the claim never applied.
    """
    from osd_check.claims import CLAIMS, claim_named
    from osd_check.search import search

    sweep = claim == "all"
    ids = list(CLAIMS) if sweep else [claim_named(claim).id]
    output = output or Path("counterexamples" if sweep else f"{claim}-counterexample.json")
    _require_writable(output, directory=sweep)
    if runner.resume and runner.resume.resolve() == output.resolve():
        raise InputError("--output", f"{output} is the checkpoint too")
    result = search(
        ids,
        reading,
        cases=cases or (_CASES if seconds is None else ENDLESS),
        seconds=seconds,
        seed=seed,
        guided=not unguided,
        ignore_known=ignore_known,
        runner=runner,
    )
    paths = {id: output / f"{id}.json" if sweep else output for id in result.witnesses}
    replays = {id: _save(w, paths[id], reading, id) for id, w in result.witnesses.items()}
    if result.fault:
        paths["fault"] = output / "fault.json" if sweep else output.with_suffix(".fault.json")
        replays["fault"] = _save(result.fault, paths["fault"], reading, None if sweep else claim)
    if as_json:
        head = {"format": "osd-search/1", "reading": reading, "seed": seed}
        say_json({**head, **_document(result, paths, replays)})
    else:
        say(f"reading: {reading}, seed: {seed}, cases tried: {result.cases:,}")
        (_say_sweep if sweep else _say_hunt)(result, replays)
        _say_troubles(result, replays)
    return _exit(result)


def _exit(result: "SearchResult") -> Exit:
    code = campaign_exit(result.ending, found=bool(result.witnesses))
    if result.fault and code != Exit.INTERRUPTED:
        return Exit.OUR_FAULT
    return Exit.UNDECIDED if code == Exit.FINE and result.verdict == "unknown" else code


def _require_writable(output: Path, *, directory: bool) -> None:
    """Before the search, so that a long one is not lost."""
    if str(output) == "-":
        raise InputError("--output", "has to be a file; --json prints the counterexample")
    if output.exists() and output.is_dir() != directory:
        raise InputError("--output", f"{output} is {'not ' if directory else ''}a directory")
    folder = output if output.is_dir() else output.parent
    if not (output.is_char_device() or (folder.is_dir() and os.access(folder, os.W_OK))):
        raise InputError("--output", f"{folder} is not a directory that can be written to")


def _save(found: "Witness | Fault", path: Path, reading: Reading, claim: str | None) -> str:
    """Write the instance, and its comparator if it needs one. Return the audit that shows it."""
    path.parent.mkdir(exist_ok=True)
    write_file(path, write_instance(found.instance) + "\n")
    words = ["osd", "audit", _argument(path), "--reading", reading]
    if found.schedule is not None and path.is_file():
        beside = path.with_name(f"{path.stem}.schedule.json")
        write_file(beside, json_text.page(schedule_file(found.schedule)) + "\n")
        words += ["--against", _argument(beside)]
    return shlex.join([*words, "--claim", claim] if claim else words)


def _argument(path: Path) -> str:
    return f"./{path}" if str(path).startswith("-") else str(path)


def _document(
    result: "SearchResult", paths: dict[str, Path], replays: dict[str, str]
) -> dict[str, object]:
    def saved(name: str, found: "Witness | Fault") -> dict[str, object]:
        return {
            "file": str(paths[name]),
            "command": replays[name],
            "instance": instance_file(found.instance),
            "moves": None if found.schedule is None else trace_moves(found.schedule),
        }

    def row(id: str, count: "Count") -> dict[str, object]:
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
        "fault": fault and {"cases": result.faults, "error": fault.error, **saved("fault", fault)},
    }


def _say_hunt(result: "SearchResult", replays: dict[str, str]) -> None:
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
        say(f"No violation was found, which is no proof. The least slack was {short(count.slack)}.")


def _say_sweep(result: "SearchResult", replays: dict[str, str]) -> None:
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


def _say_witness(id: str, found: "Witness", replay: str) -> None:
    at = found.row.tightest
    assert at
    say(f"{id} is violated ({'a known' if found.row.known_to_fail else 'a NEW'} finding)")
    say(f"  claimed: {at.what}")
    say(f"  found:   {short(Rational(at.left))} against {short(Rational(at.right))}")
    needs = "" if found.schedule is None else "; against a saved schedule"
    say(f"  witness: {_size(found.instance)}{needs}")
    say(f"  confirm: {replay}")


def _size(instance: Instance) -> str:
    space = instance.space
    places = f"edges {len(space.rows)}" if isinstance(space, HST) else f"points {len(space.names)}"
    return f"requests {len(instance.requests)}, {places}, servers {len(instance.servers)}"


def _say_troubles(result: "SearchResult", replays: dict[str, str]) -> None:
    for id, count in result.counts.items():
        if count.unknown:
            say(f"Cases that left {id} undecided: {count.unknown:,}")
    if result.fault:
        say(f"A fault of osd-reference, in {result.faults:,} of the cases: {result.fault.error}")
        say(f"  confirm: {replays['fault']}")
    if result.ending in _CUT_SHORT:
        say(_CUT_SHORT[result.ending])
