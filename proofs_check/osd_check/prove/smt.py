"""For arithmetic: z3 seeks numbers that meet the premises and break a conclusion."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple, TypeAlias

from osd_check.prove.check import Answer, Check, Settings, Statement

Term: TypeAlias = Any
_MOST_SECONDS = 60


class Implication(NamedTuple):
    premises: Sequence[Term]
    conclusions: Sequence[Term]


Builder: TypeAlias = Callable[[], Implication]


def smt(
    id: str, statement: tuple[str, Builder], twin: tuple[str, Builder], *, printed: bool = False
) -> Check:
    true, false = (Statement(says, partial(_decide, build)) for says, build in (statement, twin))
    return Check(id, "smt", true, false, printed)


def _decide(build: Builder, settings: Settings) -> Answer:
    if find_spec("z3") is None:
        return Answer("unknown", 'z3 is missing; install it with pip install ".[smt]"')
    import z3

    premises, conclusions = build()
    solver = z3.Solver()
    solver.set(timeout=max(1, int(1000 * min(settings.budget.seconds, _MOST_SECONDS))))
    solver.add(*premises)
    if solver.check() != z3.sat:
        return Answer("unknown", "z3 finds no numbers that meet the premises")
    solver.add(z3.Not(z3.And(*conclusions)))
    result = solver.check()
    if result == z3.unsat:
        return Answer("holds", "proved for all values")
    if result == z3.sat:
        model = solver.model()
        return Answer("violated", ", ".join(sorted(f"{x} = {model[x]}" for x in model)))
    return Answer("unknown", f"z3 gave up: {solver.reason_unknown()}")
