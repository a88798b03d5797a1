"""The offline optimum: which methods run, and what their answers add up to."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from time import monotonic
from typing import Literal, TypeAlias, get_args

from osd import Cost, InputError, Instance, Move, price
from osd.contracts import ensure
from osd.errors import quoted
from osd.exact import ZERO, Rational
from osd_check.optimum.budget import Budget, OutOfBudgetError
from osd_check.optimum.flow import by_flow, unfit_for_flow
from osd_check.optimum.heuristic import greedy_schedules, on_arrival
from osd_check.optimum.problem import Found, Problem
from osd_check.optimum.search import by_search
from osd_check.optimum.solver.model import by_solver, solver_installed

Method: TypeAlias = Literal["auto", "search", "flow", "solver"]
METHODS: tuple[Method, ...] = get_args(Method)

_FEW_REQUESTS = 8
"""Up to here the search is done before a library has loaded."""
_FIRST_STEPS = 300_000
"""The search needs no trust in floats, so it gets about a second before the solver starts."""


@dataclass(frozen=True)
class Optimum:
    """The best schedule found, its price, and a bound that no schedule is cheaper than."""

    schedule: tuple[Move, ...]
    cost: Cost
    lower: Rational
    method: Method
    """The method that gave `lower`."""

    @property
    def proven(self) -> bool:
        """Is `schedule` optimal?"""
        return self.lower == self.cost.total


@ensure(lambda result: 0 <= result.lower <= result.cost.total)
def optimum(
    instance: Instance,
    *,
    method: Method = "auto",
    seconds: float | None = 60,
    steps: int | None = None,
) -> Optimum:
    """The cheapest schedule of `instance`, or bounds on its cost if the budget runs out.

    `steps` limits the work of each method, at a few microseconds a step. With `steps` and
    `seconds=None` the result is the same on every machine, and `auto` leaves the solver out.
    """
    for name, limit in ("seconds", seconds), ("steps", steps):
        if limit is not None and not limit >= 0:
            raise InputError(name, f"must be a number that is not negative, not {limit}")
    until = math.inf if seconds is None else monotonic() + seconds
    problem = Problem(instance)
    plan = list(_plan(problem, method, steps))
    schedule, cost = _first_schedule(problem, until)
    lower, credited = ZERO, plan[0][0]
    for tried, allowed in plan:
        if lower == cost.total:
            break
        found = _BY[tried](problem, cost.total, Budget(until, allowed))
        if found.schedule is not None:
            its_cost = price(instance, found.schedule)
            if its_cost.total < cost.total:
                schedule, cost = tuple(found.schedule), its_cost
        if found.lower > lower:
            lower, credited = found.lower, tried
    return Optimum(schedule, cost, lower, credited)


def _first_schedule(problem: Problem, until: float) -> tuple[tuple[Move, ...], Cost]:
    """The best greedy schedule that there is time to make and to price."""
    began, plain = monotonic(), on_arrival(problem)
    priced = [(tuple(plain), price(problem.instance, plain))]
    pricing = monotonic() - began
    with suppress(OutOfBudgetError):
        for schedule in greedy_schedules(problem, Budget(until - pricing)):
            priced.append((tuple(schedule), price(problem.instance, schedule)))
    return min(reversed(priced), key=lambda pair: pair[1].total)


def _plan(problem: Problem, method: Method, steps: int | None) -> Iterator[tuple[Method, float]]:
    """The methods to try in turn, each with its steps."""
    allowed = math.inf if steps is None else steps
    if method not in METHODS:
        raise InputError("method", f"must be one of {', '.join(METHODS)}, not {quoted(method)}")
    if method == "flow" and (error := unfit_for_flow(problem)):
        raise error
    if method == "solver" and not solver_installed():
        raise InputError("method", 'solver needs HiGHS; install it with pip install ".[solver]"')
    if method != "auto":
        yield method, allowed
        return
    if len(problem.requests) > _FEW_REQUESTS and not unfit_for_flow(problem):
        yield "flow", allowed
    if len(problem.requests) > _FEW_REQUESTS and steps is None and solver_installed():
        yield "search", _FIRST_STEPS
        yield "solver", allowed
    yield "search", allowed


_BY: dict[Method, Callable[[Problem, Rational, Budget], Found]] = {
    "search": by_search,
    "flow": by_flow,
    "solver": by_solver,
}
