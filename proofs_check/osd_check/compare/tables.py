"""A comparison as tables of text, for the terminal and for the page."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from osd import Rational
from osd.text import shown
from osd_check.compare.comparison import Comparison
from osd_check.compare.costs import ALGORITHMS, Bounds, Result


class Table(NamedTuple):
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]


def number(x: Rational | None, digits: int = 6) -> str:
    return "infinity" if x is None else shown(x, digits)


def between(bounds: Bounds, digits: int = 3) -> str:
    low, high = (number(x, digits) for x in bounds)
    return low if bounds.lower == bounds.upper else f"{low} to {high}"


def of_result(result: Result) -> Table:
    rows = [
        [name, *map(number, (cost.service, cost.delay, cost.total)), between(result.ratio(name))]
        for name in ALGORITHMS
        if (cost := result.costs.get(name))
    ]
    rows.append(["optimum", "", "", between(Bounds(result.lower, result.upper), 6), ""])
    return Table(result.name, ("algorithm", "service", "delay", "total", "ratio"), rows)


def tables(comparison: Comparison, *, each: bool) -> Iterator[Table]:
    """With `each`, one for each instance. Several instances also get a summary."""
    results = comparison.results
    yield from map(of_result, results if each else ())
    if len(results) > each:
        proven = sum(result.lower == result.upper for result in results)
        yield Table(
            f"all instances (the optimum is proven for {proven:,} of {len(results):,})",
            ("algorithm", "instances", "total cost", "median ratio", "worst ratio", "on"),
            [
                [name, f"{count:,}", number(cost), between(median), between(worst), worst_on]
                for name, count, cost, median, worst, worst_on in comparison.summaries
            ],
        )
    if worst := comparison.worst:
        title = f"the worst instance found for {worst.algorithm}"
        yield of_result(worst.result)._replace(title=title)
