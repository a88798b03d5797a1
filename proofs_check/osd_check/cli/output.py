"""What commands print and return. Results go to standard output, notices to standard error."""

import sys
from collections.abc import Iterable, Sequence
from enum import IntEnum

from osd.exact import Rational, approximate
from osd.formats import json_text


class Exit(IntEnum):
    FINE = 0
    VIOLATION = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    OUR_FAULT = 4
    INTERRUPTED = 130


def printable(text: str) -> str:
    """`text` with its control characters escaped, so that a name cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def say(text: str = "") -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding))


def say_json(value: object) -> None:
    print(json_text.page(value))


def notice(text: str) -> None:
    print(f"notice: {printable(text)}", file=sys.stderr)


def short(x: Rational) -> str:
    """`x` exactly if that is short, and otherwise rounded and marked so."""
    text = str(x)
    return text if len(text) <= 12 else f"~{approximate(x)}"


def both(x: Rational) -> str:
    """`x` exactly, and for a fraction rounded as well."""
    return str(x) if x.denominator == 1 else f"{x} (~{approximate(x)})"


def say_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from tabulate import tabulate

    cells = [[printable(str(cell)).replace("\n", "\\n") for cell in row] for row in rows]
    say(tabulate(cells, list(headers), disable_numparse=True))
