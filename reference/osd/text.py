"""Numbers, names and tables as text for people. JSON is always exact, and uses none of this."""

from collections.abc import Iterable, Sequence
from html import escape

from osd.exact import Rational, approximate


def shown(x: Rational, digits: int | None = None) -> str:
    """A whole number or a short fraction exactly; else a rounded decimal, which `~` marks.

    With `digits`, every fraction is rounded to so many. Without, a number as large as a timestamp
    keeps three decimals, so that two times can be told apart.
    """
    text, whole = str(x), len(str(abs(x.numerator) // x.denominator))
    if len(text) <= (20 if x.denominator == 1 else 0 if digits else 12):
        return text
    return f"~{approximate(x, digits or (whole + 3 if 6 < whole <= 20 else 6))}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def one_line(text: str) -> str:
    """`text` with its control characters escaped: no name can forge a line or steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def some(items: Iterable[object], most: int) -> str:
    """The first items, and how many are left. A last one is named rather than counted."""
    names = [one_line(str(item)) for item in items]
    if len(names) <= most + 1:
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {len(names) - most:,} more"


def html_table(caption: str, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Its classes keep a notebook from reading a name with dollar signs as mathematics."""

    def row(cells: Sequence[str], tag: str = "td") -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><caption>{escape(caption)}</caption>'
        f"{row(headers, 'th')}{''.join(map(row, rows))}</table>"
    )
