"""A comparison as one HTML page without scripts: a plot of the ratios, and the tables."""

import math
from collections.abc import Iterator, Sequence
from html import escape
from importlib import resources

from osd import Rational, write_instance
from osd_check.compare.comparison import Comparison
from osd_check.compare.costs import PROGRAM
from osd_check.compare.tables import Table, between, number, tables

_LEFT, _WIDTH, _ROW = 110, 720, 56
_BEYOND = 50
"""How far beyond the end of the axis infinity is drawn."""
_MOST_MARKS = 500
"""In one row. Of more instances, marks at even steps from the worst are drawn."""


def page(comparison: Comparison, *, each: bool) -> str:
    style = (resources.files("osd_check.report") / "assets" / "style.css").read_text("utf-8")
    parts = [f"<p><strong>{escape(comparison.headline)}</strong></p>"]
    if failure := comparison.failure:
        shown = {"The instance": failure.instance, "The other instance": failure.other}
    else:
        shown = {
            "The worst instance found": comparison.worst.instance if comparison.worst else None
        }
        if comparison.results:
            parts += ["<h2>Ratio to the optimum</h2>", *_plot(comparison)]
        parts += map(_table, tables(comparison, each=each))
    parts += (
        f"<h2>{title}</h2><pre>{escape(write_instance(instance))}</pre>"
        for title, instance in shown.items()
        if instance
    )
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            '<meta http-equiv="Content-Security-Policy"',
            " content=\"default-src 'none'; style-src 'unsafe-inline'\">",
            "<title>Online service with delay: a comparison</title>",
            f"<style>{style} body {{ max-width: 960px; }} pre {{ overflow: auto; }}</style>",
            "<h1>Online service with delay: a comparison</h1>",
            *parts,
            "</html>\n",
        ]
    )


def _table(table: Table) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    rows = "\n".join([row("th", table.headers), *(row("td", cells) for cells in table.rows)])
    return f"<h2>{escape(table.title)}</h2>\n<table>\n{rows}\n</table>"


def _log2(x: Rational) -> float:
    return math.log2(int(x.numerator)) - math.log2(int(x.denominator))


def _plot(comparison: Comparison) -> Iterator[str]:
    """A row for each algorithm, and in it a mark for each instance, on a logarithmic axis."""
    results = [*comparison.results, *([comparison.worst.result] if comparison.worst else [])]
    rows = {
        summary.algorithm: sorted(
            ((r.name, r.ratio(summary.algorithm)) for r in results if summary.algorithm in r.costs),
            key=lambda mark: -_log2(mark[1].lower) if mark[1].lower else -math.inf,
        )
        for summary in comparison.summaries
    }
    ends = [x for marks in rows.values() for _, bounds in marks for x in bounds]
    top = max(1, math.ceil(max((_log2(x) for x in ends if x), default=0)))
    height = _ROW * len(rows)

    def across(x: Rational | None) -> int:
        return _LEFT + (round(_WIDTH * _log2(x) / top) if x else _WIDTH + _BEYOND)

    yield f'<svg class="chart" viewBox="0 0 {_LEFT + _WIDTH + 2 * _BEYOND} {height + 24}"'
    yield ' font-size="13" role="img" aria-label="The ratios of each algorithm">'
    ticks: list[Rational | None] = [Rational(2) ** i for i in range(0, top + 1, top // 9 + 1)]
    for tick in ticks + [None] * (None in ends):
        x = across(tick)
        yield f'<path d="M{x} 0V{height}" stroke="#d8dde3"/>'
        yield f'<text x="{x}" y="{height + 16}" text-anchor="middle">{number(tick, 3)}</text>'
    for i, (algorithm, marks) in enumerate(rows.items()):
        middle, colour = _ROW * i + _ROW // 2, "#c2410c" if algorithm == PROGRAM else "#0b5fb0"
        yield f'<text y="{middle + 4}">{algorithm}</text><g fill="{colour}" stroke="{colour}">'
        for j, (name, bounds) in enumerate(marks[:: len(marks) // _MOST_MARKS + 1]):
            low, high, y = *map(across, bounds), middle + (j * 13 + 16) % 33 - 16
            yield f"<g><title>{escape(name)}: {between(bounds)}</title>"
            yield f'<path d="M{low} {y}H{high}" opacity=".2"/>' * (high > low)
            yield f'<circle cx="{low}" cy="{y}" r="3" opacity=".6"/></g>'
        yield "</g>"
    yield "</svg>"
    yield (
        '<p class="note">Each dot is one instance, and the axis is logarithmic. Where the optimum '
        "is not proven, the ratio is at least that of the dot and at most the end of its line.</p>"
    )
