"""The machine for algebra: sympy proves a fact for all values, or a small value refutes it."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import product
from typing import Any, Literal, NamedTuple, TypeAlias

import sympy

from osd_check.prove.check import Answer, Check, Settings, Statement

Expression: TypeAlias = Any
_TRIED = range(1, 7)


def whole(names: str) -> Any:
    """Symbols for the whole numbers from 1 on."""
    return sympy.symbols(names, integer=True, positive=True)


def positive(names: str) -> Any:
    """Symbols for positive reals."""
    return sympy.symbols(names, positive=True)


class Fact(NamedTuple):
    """A relation that sympy has not yet looked at. Its sides may hold sums and limits."""

    left: Expression
    relation: Literal["=", "≤", "<"]
    right: Expression


Facts: TypeAlias = Callable[[], Iterable[Fact]]


def symbolic(
    id: str, statement: tuple[str, Facts], twin: tuple[str, Facts], *, printed: bool = False
) -> Check:
    true, false = (Statement(says, partial(_decide, facts)) for says, facts in (statement, twin))
    return Check(id, "symbolic", true, false, printed)


def _decide(facts: Facts, _: Settings) -> Answer:
    answer = Answer("holds", "proved for all values")
    for fact in facts():
        left, right = (sympy.sympify(side, strict=True).doit() for side in (fact.left, fact.right))
        if not _proved(Fact(left, fact.relation, right)):
            if counterexample := _counterexample(Fact(left, fact.relation, right)):
                return Answer("violated", counterexample)
            answer = Answer("unknown", f"sympy cannot decide {left} {fact.relation} {right}")
    return answer


def _proved(fact: Fact) -> bool:
    """Write each whole number as 1 + one that is not negative. Then signs can be read off."""
    gap = fact.right - fact.left
    shifted = {
        x: 1 + sympy.Dummy(integer=True, nonnegative=True) for x in gap.free_symbols if x.is_integer
    }
    gap = sympy.expand(sympy.simplify(gap.subs(shifted)))
    return {"=": gap.is_zero, "≤": gap.is_nonnegative, "<": gap.is_positive}[fact.relation] is True


def _counterexample(fact: Fact) -> str | None:
    symbols = sorted(fact.left.free_symbols | fact.right.free_symbols, key=str)
    relation = {"=": sympy.Eq, "≤": sympy.Le, "<": sympy.Lt}[fact.relation]
    for values in product(_TRIED, repeat=len(symbols)):
        point = dict(zip(symbols, values, strict=True))
        left, right = fact.left.subs(point), fact.right.subs(point)
        if relation(left, right) is sympy.false:
            where = "".join(f"{x} = {value}, " for x, value in point.items())
            return f"{where}it would need {left} {fact.relation} {right}"
    return None
