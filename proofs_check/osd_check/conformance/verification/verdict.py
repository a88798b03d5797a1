"""The rules that a trace can break, and what verification answers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from osd import Rational, Run, rational
from osd.exact import approximate
from osd.forwarding import Reading
from osd.text import one_line, some
from osd_check.verdict import Verdict

RULES: Mapping[str, str] = {
    "embedding": "the tree of a metric instance is an HST in which no distance shrinks",
    "waiting-phase": "a phase starts exactly when a path is saturated up to its major edge",
    "pending": "a phase serves pending requests, each once, and all of those at a leaf",
    "shortest-edge": "under `memoryless`, a shortest saturated major edge starts the phase",
    "relevant-subtree": "a phase serves only the relevant subtree of one saturated major edge",
    "critical-service": "a phase serves every critical request of its major edge",
    "time-forwarding": "a phase serves what turns critical in Time-Forwarding, and nothing else",
    "subset-h": "Time-Forwarding recurses on a subset H(e) of G(e) of total length ℓ(e)",
    "prefix": "except under `paper`, H(e) lies in a shortest depth-first prefix of G(e)",
    "end-position": "the servers end where the visit to the last key edge leaves them",
    "service": "`service` is the distance that all servers move in the phase",
    "trigger": "`theta`, `server` and `major_edge` say what started the phase",
    "key-edges": "`key_edges` is a maximum cut, in the order of the visits",
    "calls": "`forwarding` has every call of Time-Forwarding",
    "moves": "`moves` are the moves of the run",
    "canonical": "the choices are the canonical ones, where that is demanded",
    "served-at": "`served_at` has every request, with the time of its service or null",
    "cost": "`cost` is the distance moved, the penalties paid, and their sum",
    "reading": "`reading` names the reading that was asked for",
}
"""In the order in which they are checked."""

BUDGET = 200_000
"""The default number of search steps for one phase."""


@dataclass(frozen=True)
class Verification:
    """`holds` if the trace is a legal run, `violated` if not, `unknown` if the budget ran out."""

    verdict: Verdict
    reading: Reading
    message: str
    phase: int | None = None
    """The first phase, counted from 0, that no legal run has. None if no phase is at fault."""
    rule: str | None = None
    """The key in `RULES` of the rule that is broken."""
    allowed: str | None = None
    run: Run | None = field(default=None, repr=False, compare=False)
    """A whole legal run that has the trace's phases before `phase`, or all of them."""

    def __str__(self) -> str:
        where = "" if self.phase is None else f" at phase {self.phase}"
        lines = [f"{self.verdict}{where}: {self.message}"]
        if self.rule:
            lines.append(f"rule {self.rule}: {RULES[self.rule]}")
        if self.allowed:
            lines.append(f"allowed: {self.allowed}")
        return "\n".join(map(one_line, lines))


class Mismatch(NamedTuple):
    """Why a trace does not fit one way of making the choices."""

    rule: str
    message: str
    allowed: str


def furthest(mismatches: Iterable[Mismatch]) -> Mismatch:
    """The mismatch of the attempt that met the most rules."""
    order = list(RULES)
    return max(mismatches, key=lambda mismatch: order.index(mismatch.rule))


def as_written(x: Rational) -> str:
    """A stated number for a message. What a program printed as a float stays a decimal."""
    decimal = approximate(x, 20)
    return decimal if 1_000 < x.denominator < 10**40 and rational(decimal) == x else str(x)


def listed(items: Iterable[object], most: int = 8) -> str:
    """Some items for a message, in their own order."""
    return f"[{some(items, most)}]"
