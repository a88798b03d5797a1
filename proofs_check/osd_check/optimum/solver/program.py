"""An integer program with exact costs, and how much of a floating-point answer we accept."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from osd.contracts import ContractError
from osd.exact import ZERO, Rational
from osd_check.optimum.solver import highs
from osd_check.system.budget import Budget

Variable: TypeAlias = int
Sum: TypeAlias = Sequence[Variable]

UNITS = 10**8
"""The solver sees whole costs, and the best schedule known costs at most this many units."""
_MARGIN = 0.25
"""The units by which the solver's bound may be too high. Its tolerances are 1e-7 and 1e-6."""
_DUAL_SCALE = 2**30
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

    def running(self, parts: Iterable[Sum]) -> list[Sum]:
        """For each t, the total of the parts before t."""
        totals: list[Sum] = [[]]
        for part in parts:
            if terms := [x for x in part if self._most[x]]:
                terms += totals[-1]
                totals.append([self.variable(sum(self._most[x] for x in terms))])
                self.equal(totals[-1], terms)
            else:
                totals.append(totals[-1])
        return totals

    def _terms(self, left: Sum, right: Sum) -> list[tuple[Variable, int]]:
        factors = Counter(left)
        factors.subtract(right)
        self.budget.spend(holding=_ENTRY_BYTES * len(factors))
        return [(x, factor) for x, factor in factors.items() if factor]

    def solve(self, upper: Rational, *, relaxed: bool) -> Iterator[Solution]:
        """Costs are capped at `upper` and rounded down to whole units, so bounds stay sound."""
        capped = [min(cost, upper) for cost in self._costs]
        unit = _unit({*capped}, upper)
        costs = [int(cost // unit) for cost in capped]
        nodes = int(min(self.budget.steps, 2**31 - 1))
        task = highs.Task(costs, self._most, self._rows, self.budget.seconds, nodes, relaxed)
        for answer in highs.solve(task):
            if answer.status == "kInfeasible" and not relaxed:
                raise ContractError("the solver finds no solution, though there is a schedule")
            bound = self._dual_bound(costs, answer.duals) if relaxed else answer.bound - _MARGIN
            yield Solution(max(0, math.ceil(bound)) * unit, answer.values)

    def _dual_bound(self, costs: Sequence[int], duals: Sequence[float]) -> Rational:
        """Weak duality, in whole numbers. It holds for any multipliers, however they were found."""
        reduced, bound = [cost * _DUAL_SCALE for cost in costs], 0
        for (terms, low, high), dual in zip(self._rows, duals, strict=False):
            side = low if dual > 0 else high
            if math.isfinite(side * dual) and (multiplier := round(dual * _DUAL_SCALE)):
                bound += multiplier * int(side)
                for x, factor in terms:
                    reduced[x] -= multiplier * factor
        bound += sum(min(cost, 0) * most for cost, most in zip(reduced, self._most, strict=True))
        return Rational(bound, _DUAL_SCALE)


def _unit(costs: Iterable[Rational], upper: Rational) -> Rational:
    """The largest number that divides all costs, unless `upper` is then more than `UNITS`."""
    unit, finest = upper, upper / UNITS
    for cost in costs:
        unit /= (cost / unit).denominator
        if unit < finest:
            return finest
    return unit
