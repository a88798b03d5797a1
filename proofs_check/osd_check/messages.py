"""Text for people: notices, and users' names within a message."""

import sys
from collections.abc import Iterable


def printable(text: str) -> str:
    """`text` with its control characters escaped, so that a name cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def notice(text: str) -> None:
    print(f"notice: {printable(text)}", file=sys.stderr)


def some(items: Iterable[object], most: int) -> str:
    """The first items, and how many are left. A last one is named rather than counted."""
    names = [str(item) for item in items]
    if len(names) <= most + 1:
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {len(names) - most:,} more"
