"""What commands print to standard output, and what they return."""

import sys
from collections.abc import Iterable, Sequence
from enum import IntEnum

from osd import Cost
from osd.exact import Rational, approximate
from osd.formats import json_text
from osd_check.messages import one_line, printable


class Exit(IntEnum):
    FINE = 0
    VIOLATION = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    OUR_FAULT = 4
    INTERRUPTED = 130


def say(*lines: str) -> None:
    """Each argument is one line, whatever the names in it hold."""
    encoding = sys.stdout.encoding or "utf-8"
    print("\n".join(map(printable, lines)).encode(encoding, "backslashreplace").decode(encoding))


def say_json(value: object) -> None:
    print(json_text.page(value))


def short(x: Rational) -> str:
    """`x` exactly if that is short, and otherwise rounded and marked so.

    A number as large as a timestamp keeps three decimals, so that two times can be told apart.
    """
    text, whole = str(x), len(str(abs(x.numerator) // x.denominator))
    if len(text) <= (20 if x.denominator == 1 else 12):
        return text
    return f"~{approximate(x, whole + 3 if 6 < whole <= 20 else 6)}"


def both(x: Rational) -> str:
    """`x` exactly, and for a fraction rounded as well."""
    return str(x) if x.denominator == 1 else f"{x} (~{approximate(x)})"


def say_cost(cost: Cost) -> None:
    say(f"service  {both(cost.service)}")
    say(f"delay    {both(cost.delay)}")
    say(f"total    {both(cost.total)}")


def say_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from tabulate import tabulate

    cells = [[one_line(str(cell)) for cell in row] for row in rows]
    say(*tabulate(cells, [*map(one_line, headers)], disable_numparse=True).split("\n"))
