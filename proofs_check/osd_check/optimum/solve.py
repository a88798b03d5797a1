"""The offline optimum: which methods run, and what their answers add up to."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from time import monotonic
from typing import Literal, NamedTuple, TypeAlias, get_args

from osd import Cost, InputError, Instance, Move, price
from osd.contracts import ensure
from osd.errors import quoted
from osd.exact import ZERO, Rational
from osd_check.optimum.budget import Budget, OutOfBudgetError, clock_after
from osd_check.optimum.flow import by_flow, unfit_for_flow
from osd_check.optimum.heuristic import greedy_schedules, on_arrival
from osd_check.optimum.periods import by_periods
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


class _Attempt(NamedTuple):
    method: Method
    run: Callable[[Problem, Rational, Budget], Found]
    steps: float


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
    until = clock_after(seconds)
    problem = Problem(instance)
    attempts = list(_attempts(problem, method, steps))
    schedule, cost = _first_schedule(problem, until)
    lower, credited = ZERO, attempts[0].method
    for attempt in attempts:
        if lower == cost.total:
            break
        found = attempt.run(problem, cost.total, Budget(until, attempt.steps))
        if found.schedule is not None:
            its_cost = price(instance, found.schedule)
            if its_cost.total < cost.total:
                schedule, cost = tuple(found.schedule), its_cost
        if found.lower > lower:
            lower, credited = found.lower, attempt.method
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


def _attempts(problem: Problem, method: Method, steps: int | None) -> Iterator[_Attempt]:
    """What to try in turn."""
    allowed = math.inf if steps is None else steps
    if allowed < 0:
        raise InputError("steps", f"must not be negative, but is {steps}")
    if method not in METHODS:
        raise InputError("method", f"must be one of {', '.join(METHODS)}, not {quoted(method)}")
    if method == "flow" and (error := unfit_for_flow(problem)):
        raise error
    if method == "solver" and not solver_installed():
        raise InputError("method", 'solver needs HiGHS; install it with pip install ".[solver]"')

    auto = method == "auto" and len(problem.requests) > _FEW_REQUESTS
    if method == "flow" or (auto and not unfit_for_flow(problem)):
        yield _Attempt("flow", by_flow, allowed)
    if auto:
        yield _Attempt("search", by_periods, allowed)
    if auto and steps is None and solver_installed():
        yield _Attempt("search", by_search, _FIRST_STEPS)
        yield _Attempt("solver", by_solver, allowed)
    if method == "solver":
        yield _Attempt("solver", by_solver, allowed)
    if method in ("auto", "search"):
        yield _Attempt("search", by_search, allowed)
