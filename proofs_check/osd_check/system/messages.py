"""Text for people: notices, and numbers and users' names within a message."""

import sys
from collections.abc import Iterable

from osd.exact import Rational, approximate


def one_line(text: str) -> str:
    """`text` with its control characters escaped: no name can forge a line or steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def notice(text: str) -> None:
    print(f"notice: {one_line(text)}", file=sys.stderr)


def short(x: Rational) -> str:
    """`x` exactly if that is short, and otherwise rounded and marked so.

    A number as large as a timestamp keeps three decimals, so that two times can be told apart.
    """
    text, whole = str(x), len(str(abs(x.numerator) // x.denominator))
    if len(text) <= (20 if x.denominator == 1 else 12):
        return text
    return f"~{approximate(x, whole + 3 if 6 < whole <= 20 else 6)}"


def some(items: Iterable[object], most: int) -> str:
    """The first items, and how many are left. A last one is named rather than counted."""
    names = [one_line(str(item)) for item in items]
    if len(names) <= most + 1:
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {len(names) - most:,} more"
