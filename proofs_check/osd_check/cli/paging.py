"""`osd paging`."""

import click

from osd import Penalty, Request
from osd.exact import non_negative
from osd.formats.pages import read_page_requests, read_page_weights
from osd.formats.timestamps import TimeUnit
from osd.formats.trace_json import trace_cost
from osd.forwarding import Reading
from osd.paging import POLICIES, Outcome, Paging, preemptive_paging, reduction
from osd.text import shown
from osd_check.cli.files import (
    encoding_option,
    read_file,
    require_one_standard_input,
    time_unit_option,
)
from osd_check.cli.options import json_option, reading_option, seed_option
from osd_check.cli.output import both, say, say_json, say_table
from osd_check.system.messages import notice


@click.command("paging")
@click.argument("file")
@click.option("--cache", type=click.IntRange(min=1), required=True, metavar="K", help="Its size.")
@click.option(
    "--policy",
    type=click.Choice([*POLICIES, "preemptive"]),
    help="A policy for the reduction to classical paging, or preemptive service on a star. "
    "[default: lru, or with --weights preemptive]",
)
@click.option("--weights", metavar="FILE", help="Rows of page and weight. Evictions cost weight.")
@click.option("--rate", metavar="R", help="For requests with no penalty: R per unit of delay.")
@click.option("--deadline", metavar="D", help="For requests with no penalty: the longest delay.")
@click.option(
    "--page-column",
    metavar="COLUMN",
    help="Where the pages are: a heading, a number from 1, or `whole` for each line as it is.",
)
@click.option("--schedule", is_flag=True, help="List every load too.")
@time_unit_option
@encoding_option
@reading_option
@seed_option
@json_option
def command(
    file: str,
    cache: int,
    policy: str | None,
    weights: str | None,
    rate: str | None,
    deadline: str | None,
    page_column: str | None,
    schedule: bool,
    time_unit: TimeUnit | None,
    reading: Reading,
    seed: int,
    as_json: bool,
) -> None:
    """Paging with delay on the requests in FILE, which may be -. The cache starts empty.

    FILE is a table of requests with times and penalties, or has one page a line. Such pages are
    one unit of time apart, and are served at once unless --rate or --deadline gives a penalty.
    """
    require_one_standard_input()
    default = _default_penalty(rate, deadline)
    requests = read_file(
        file,
        lambda text: read_page_requests(
            text, default, column=page_column, time_unit=time_unit, notify=notice
        ),
    )
    problem = _problem(requests, cache, weights)
    policy = policy or ("lru" if weights is None else "preemptive")
    if policy == "preemptive":
        outcome = preemptive_paging(problem, reading)
    else:
        if weights is not None:
            notice("with weights this is the threshold reduction, which is not competitive")
        outcome = reduction(problem, policy, seed=seed)
    (_say_json if as_json else _say_text)(problem, policy, outcome, schedule)


def _default_penalty(rate: str | None, deadline: str | None) -> Penalty | None:
    if rate is None and deadline is None:
        return None
    return Penalty(
        rate=0 if rate is None else non_negative(rate, "--rate"),
        deadline=None if deadline is None else non_negative(deadline, "--deadline"),
    )


def _problem(requests: list[Request], size: int, weights: str | None) -> Paging:
    def weighted(text: str) -> Paging:
        return Paging(requests, size, weights=read_page_weights(text, notify=notice))

    return Paging(requests, size) if weights is None else read_file(weights, weighted)


def _counts(outcome: Outcome) -> dict[str, int]:
    return {
        "requests": len(outcome.served_at),
        "unserved": sum(time is None for time in outcome.served_at.values()),
        "loads": len(outcome.loads),
        "evictions": sum(load.evicted is not None for load in outcome.loads),
    }


def _say_json(problem: Paging, policy: str, outcome: Outcome, schedule: bool) -> None:
    fields = {"format": "osd-paging/1", "policy": policy, "cache": problem.size}
    fields |= {**_counts(outcome), "cost": trace_cost(outcome.cost)}
    if schedule:
        fields["schedule"] = [load._asdict() for load in outcome.loads]
        fields["served_at"] = dict(outcome.served_at)
    say_json(fields)


def _say_text(problem: Paging, policy: str, outcome: Outcome, schedule: bool) -> None:
    say(f"policy {policy}, cache of {problem.size:,}")
    if schedule:
        say()
        rows = ((shown(time), page, evicted or "") for time, page, evicted in outcome.loads)
        say_table(["time", "loaded", "evicted"], rows)
        say()
    for name, count in _counts(outcome).items():
        say(f"{name:<10} {count}")
    unit = "1 for each load" if problem.weights is None else "the weight of evicted pages"
    say(f"service    {both(outcome.cost.service)}: {unit}")
    say(f"delay      {both(outcome.cost.delay)}")
    say(f"total      {both(outcome.cost.total)}")
