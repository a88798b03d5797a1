"""What commands print to standard output, and what they return."""

import sys
from collections.abc import Iterable, Sequence
from enum import IntEnum

from osd import Cost
from osd.exact import Rational, approximate
from osd.formats import json_text
from osd_check.messages import printable


class Exit(IntEnum):
    FINE = 0
    VIOLATION = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    OUR_FAULT = 4
    INTERRUPTED = 130


def say(text: str = "") -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding))


def say_json(value: object) -> None:
    print(json_text.page(value))


def short(x: Rational) -> str:
    """`x` exactly if that is short, and otherwise rounded and marked so."""
    text = str(x)
    return text if len(text) <= 12 else f"~{approximate(x)}"


def both(x: Rational) -> str:
    """`x` exactly, and for a fraction rounded as well."""
    return str(x) if x.denominator == 1 else f"{x} (~{approximate(x)})"


def say_cost(cost: Cost) -> None:
    say(f"service  {both(cost.service)}")
    say(f"delay    {both(cost.delay)}")
    say(f"total    {both(cost.total)}")


def say_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from tabulate import tabulate

    cells = [[printable(str(cell)).replace("\n", "\\n") for cell in row] for row in rows]
    say(tabulate(cells, list(headers), disable_numparse=True))
