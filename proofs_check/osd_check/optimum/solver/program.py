"""An integer program with exact costs, and how much of a floating-point answer we accept."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from osd.exact import ZERO, Rational
from osd_check.optimum.budget import Budget
from osd_check.optimum.solver import highs

Variable: TypeAlias = int
Sum: TypeAlias = Sequence[Variable]

UNITS = 10**8
"""The solver sees whole costs, and the best schedule known costs at most this many units."""
_MARGIN = 0.25
"""The units by which the solver's bound may be too high. Its tolerances are 1e-7 and 1e-6."""
_ENTRY_BYTES = 800
"""What an entry of the matrix takes, here and in the solver together."""


class Solution(NamedTuple):
    lower: Rational
    values: Sequence[int] | None


class Program:
    """Variables are whole numbers from 0 on, and no cost is negative."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._costs: list[Rational] = []
        self._most: list[int] = []
        self._rows: list[tuple[list[tuple[Variable, int]], float, float]] = []

    def variable(self, most: int, cost: Rational = ZERO) -> Variable:
        self.budget.spend(holding=_ENTRY_BYTES)
        self._costs.append(cost)
        self._most.append(most)
        return len(self._costs) - 1

    def at_most(self, left: Sum, right: Sum, plus: int = 0) -> None:
        """Σ left ≤ Σ right + plus."""
        self._rows.append((self._terms(left, right), -math.inf, plus))

    def equal(self, left: Sum, right: Sum, plus: int = 0) -> None:
        """Σ left = Σ right + plus."""
        self._rows.append((self._terms(left, right), plus, plus))

    def _terms(self, left: Sum, right: Sum) -> list[tuple[Variable, int]]:
        factors = Counter(left)
        factors.subtract(right)
        self.budget.spend(holding=_ENTRY_BYTES * len(factors))
        return list(factors.items())

    def solve(self, upper: Rational) -> Solution:
        """Costs are capped at `upper` and rounded down to whole units, so bounds stay sound."""
        capped = [min(cost, upper) for cost in self._costs]
        unit = _unit({*capped}, upper)
        costs = [int(cost // unit) for cost in capped]
        nodes = int(min(self.budget.steps, 2**31 - 1))
        task = highs.Task(costs, self._most, self._rows, self.budget.seconds, nodes)
        answer = highs.solve(task)
        return Solution(math.ceil(answer.bound - _MARGIN) * unit, answer.values)


def _unit(costs: Iterable[Rational], upper: Rational) -> Rational:
    """The largest number that divides all costs, unless `upper` is then more than `UNITS`."""
    unit, finest = upper, upper / UNITS
    for cost in costs:
        unit /= (cost / unit).denominator
        if unit < finest:
            return finest
    return unit
