"""A run as a small table, which a notebook shows in place of the record's long `repr`."""

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING

from osd.exact import Rational, approximate

if TYPE_CHECKING:
    from osd.record import Run

_ROWS = 12
_NAMES = 3


def run_as_html(run: "Run") -> str:
    cost, served = run.cost, sum(time is not None for time in run.served_at.values())
    caption = (
        f"Reading {run.reading}: cost {_number(cost.total)} = service {_number(cost.service)} + "
        f"delay {_number(cost.delay)}. Served: {served:,} of {len(run.served_at):,}."
    )
    if run.embedded:
        caption += f" The phases are on the tree embedded with seed {run.embedded.seed}."
    if len(run.phases) > _ROWS:
        caption += f" These are the first {_ROWS} of {len(run.phases):,} phases."
    rows = [_row("th", ["phase", "time", "major edge", "key edges", "served", "moved", "servers"])]
    for number, phase in enumerate(run.phases[:_ROWS]):
        service = phase.service
        cells = [str(number), _number(phase.moment.time), str(service.major)]
        cells += [_some(service.key_edges), _some(phase.served), _number(service.distance)]
        rows.append(_row("td", [*cells, _some(service.servers)]))
    # The classes keep a notebook from reading a name with dollar signs as mathematics.
    table = '<table class="tex2jax_ignore mathjax_ignore">'
    return f"{table}<caption>{escape(caption)}</caption>{''.join(rows)}</table>"


def _row(tag: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"


def _number(x: Rational) -> str:
    return str(x) if len(str(x)) <= 12 else f"~{approximate(x)}"


def _some(items: Sequence[object]) -> str:
    more = f" and {len(items) - _NAMES:,} more" if len(items) > _NAMES else ""
    return ", ".join(map(str, items[:_NAMES])) + more
