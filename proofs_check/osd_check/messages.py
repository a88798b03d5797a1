"""Text for people: notices, and users' names within a message."""

import sys
from collections.abc import Iterable


def printable(text: str) -> str:
    """`text` with its control characters escaped, so that a name cannot steer a terminal."""
    return "\n".join(map(one_line, text.split("\n")))


def one_line(text: str) -> str:
    """`text` with its control characters escaped: a name in it cannot forge a line of output."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def notice(text: str) -> None:
    print(f"notice: {one_line(text)}", file=sys.stderr)


def some(items: Iterable[object], most: int) -> str:
    """The first items, and how many are left. A last one is named rather than counted."""
    names = [one_line(str(item)) for item in items]
    if len(names) <= most + 1:
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {len(names) - most:,} more"
