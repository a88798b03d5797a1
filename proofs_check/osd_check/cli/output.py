"""What commands print to standard output, and what they return."""

import sys
from collections.abc import Iterable, Sequence
from enum import IntEnum

from osd import Cost
from osd.exact import Rational
from osd.formats import json_text
from osd.text import one_line, shown
from osd_check.verdict import Verdict


class Exit(IntEnum):
    FINE = 0
    VIOLATION = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    OUR_FAULT = 4
    INTERRUPTED = 130


def exit_for(verdict: Verdict, *, interrupted: bool = False) -> Exit:
    codes = {"violated": Exit.VIOLATION, "unknown": Exit.UNDECIDED}
    return Exit.INTERRUPTED if interrupted else codes.get(verdict, Exit.FINE)


def say(*lines: str) -> None:
    """Each argument is one line, whatever the names in it hold."""
    encoding = sys.stdout.encoding or "utf-8"
    print("\n".join(map(one_line, lines)).encode(encoding, "backslashreplace").decode(encoding))


def say_json(value: object) -> None:
    print(json_text.page(value))


def both(x: Rational) -> str:
    """`x` exactly, and for a fraction rounded as well."""
    return str(x) if x.denominator == 1 else f"{x} ({shown(x, 6)})"


def say_cost(cost: Cost) -> None:
    say(f"service  {both(cost.service)}")
    say(f"delay    {both(cost.delay)}")
    say(f"total    {both(cost.total)}")


def say_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from tabulate import tabulate

    cells = [[one_line(str(cell)) for cell in row] for row in rows]
    say(*tabulate(cells, [*map(one_line, headers)], disable_numparse=True).split("\n"))
