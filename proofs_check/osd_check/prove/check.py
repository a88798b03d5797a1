"""A check is a statement and its false twin, which one machine must tell apart."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias, get_args

from osd_check.campaign import Runner
from osd_check.system.budget import Budget
from osd_check.verdict import Verdict

Kind: TypeAlias = Literal["symbolic", "smt", "exhaustive"]
KINDS: tuple[Kind, ...] = get_args(Kind)

LEVELS = 4
"""Each level raises the bounds of the exhaustive checks."""


@dataclass(frozen=True)
class Settings:
    level: int
    budget: Budget
    runner: Runner


class Answer(NamedTuple):
    verdict: Verdict
    evidence: str
    """For which inputs it holds, a counterexample, or why it is not known."""
    interrupted: bool = False


class Statement(NamedTuple):
    says: str
    decide: Callable[[Settings], Answer]


class Check(NamedTuple):
    id: str
    kind: Kind
    statement: Statement
    twin: Statement
    printed: bool
    """Is the false twin what the paper prints?"""


@dataclass(frozen=True)
class Row:
    """The outcome of one check."""

    check: Check
    answer: Answer
    twin_answer: Answer

    @property
    def verdict(self) -> Verdict:
        """A machine that has not refuted the twin is not believed when it says yes."""
        if self.answer.verdict == "holds" and self.twin_answer.verdict != "violated":
            return "unknown"
        return self.answer.verdict

    @property
    def interrupted(self) -> bool:
        return self.answer.interrupted or self.twin_answer.interrupted


def judge(check: Check, settings: Settings) -> Row:
    answer = _decide(check.statement, settings)
    return Row(check, answer, answer if answer.interrupted else _decide(check.twin, settings))


def _decide(statement: Statement, settings: Settings) -> Answer:
    if settings.budget.seconds <= 0:
        return Answer("unknown", "out of time")
    try:
        return statement.decide(settings)
    except KeyboardInterrupt:
        return Answer("unknown", "interrupted", interrupted=True)
