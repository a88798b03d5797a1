"""What a check answers."""

from collections.abc import Iterable
from typing import Literal, TypeAlias

Verdict: TypeAlias = Literal["holds", "violated", "not-applicable", "unknown"]
"""What a budget cut short is `unknown`. Only a claim can be `not-applicable`."""

WORST_FIRST: tuple[Verdict, ...] = ("violated", "unknown", "holds", "not-applicable")


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return min(verdicts, key=WORST_FIRST.index, default="not-applicable")
