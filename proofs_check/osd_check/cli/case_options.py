"""The options of commands that try a program on cases."""

import functools
from collections.abc import Callable, Collection, Sequence
from typing import Any, TypeVar

import click

from osd_check.cli.options import WAIT, F, count_option, seed_option
from osd_check.conformance.differential.cases import SHAPE, Source
from osd_check.conformance.differential.testing import SHRINK_SECONDS, TIMEOUT_SECONDS
from osd_check.conformance.differential.untidy import VARIATIONS
from osd_check.generators import PENALTY_KINDS, Shape

T = TypeVar("T")


def _some_of(flag: str, kinds: Collection[str], text: str) -> Callable[[F], F]:
    def chosen(_: click.Context, __: click.Parameter, lists: Sequence[str]) -> tuple[str, ...]:
        names = {name.strip() for text in lists for name in text.split(",")}
        if not names <= {*kinds, "all"}:
            raise click.BadParameter(f"must be all, or some of {','.join(kinds)}")
        return tuple(kind for kind in kinds if kind in names or "all" in names)

    text = f"{text} {','.join(kinds)}."
    return click.option(flag, multiple=True, callback=chosen, metavar="KINDS", help=text)


def source_options(command: Callable[..., T]) -> Callable[..., T]:
    """Give a command the flags that say which cases are drawn. It gets `source` in their place."""

    @seed_option
    @_some_of("--penalties", PENALTY_KINDS, "Only these of")
    @count_option(
        "--servers", 1, 32, SHAPE.max_servers, "At most N servers. Give 1 if CMD has one."
    )
    @count_option("--depth", 1, 12, SHAPE.max_depth, "Trees of depth at most N.")
    @click.option("--stars", is_flag=True, help="Only stars, which is depth 1.")
    @count_option("--edges", 2, 1000, SHAPE.max_edges, "At most N edges.")
    @count_option("--requests", 1, 1000, SHAPE.max_requests, "At most N requests.")
    @_some_of("--tidy", VARIATIONS, "Do not vary all, or these of")
    @click.option("--metrics", is_flag=True, help="Also draw instances on general metrics.")
    @click.option("--rounding", is_flag=True, help="Also draw lengths that are no powers of two.")
    @functools.wraps(command)
    def with_source(**options: Any) -> T:
        take = options.pop
        depth, penalties = take("depth"), take("penalties") or PENALTY_KINDS
        depth = 1 if take("stars") else depth
        shape = Shape(depth, take("edges"), take("requests"), 1, take("servers"), penalties)
        source = Source(take("seed"), shape, take("tidy"), take("metrics"), take("rounding"))
        return command(source=source, **options)

    return with_source


def _wait(flag: str, default: float, text: str) -> Callable[[F], F]:
    return click.option(flag, type=WAIT, default=default, metavar="S", help=text)


timeout_option = _wait("--timeout", TIMEOUT_SECONDS, "The wait for one reply; twice for the first.")
shrink_time_option = _wait("--shrink-time", SHRINK_SECONDS, "The time limit for shrinking.")
