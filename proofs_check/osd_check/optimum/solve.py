"""The offline optimum: which methods run, and what their answers add up to."""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from time import monotonic
from typing import Literal, NamedTuple, TypeAlias, get_args

from osd import Cost, InfeasibleError, InputError, Instance, Move, price
from osd.contracts import ContractError
from osd.errors import quoted
from osd.exact import ZERO, Rational
from osd_check.optimum.flow import by_flow, unfit_for_flow
from osd_check.optimum.heuristic import greedy_schedules, on_arrival
from osd_check.optimum.improve import by_local_search
from osd_check.optimum.periods import Periods
from osd_check.optimum.problem import Found, Problem
from osd_check.optimum.search import by_search
from osd_check.optimum.solver.model import by_solver, solver_installed
from osd_check.optimum.undercut import check_lower_bound
from osd_check.system.budget import Budget, OutOfBudgetError, clock_shown
from osd_check.system.child import ChildDiedError
from osd_check.system.messages import notice

Method: TypeAlias = Literal["auto", "search", "flow", "solver"]
METHODS: tuple[Method, ...] = get_args(Method)

_FEW_REQUESTS = 8
"""Up to here the search is done before a library has loaded."""
_FIRST_STEPS = 300_000
"""The search needs no trust in floats, so it gets a short try before the solver starts."""
_SEARCH_STEPS_PER_LOCAL = 10
"""A step of the local search takes about as long as so many of the other methods'."""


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
    run: Callable[[Problem, Rational, Budget], Iterator[Found]] | None
    """None is the local search."""
    steps: float
    share: float = 1
    """Of the time that is left."""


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
    with clock_shown(seconds) if len(instance.requests) > _FEW_REQUESTS else nullcontext():
        return deque(optimum_so_far(instance, method, seconds, steps), maxlen=1).pop()


def optimum_so_far(
    instance: Instance, method: Method, seconds: float | None, steps: int | None
) -> Generator[Optimum, None, None]:
    """What `optimum` would return if it were stopped, again and again as it works."""
    until = Budget.lasting(seconds).until
    problem = Problem(instance)
    attempts = list(_attempts(problem, method, steps))
    for best in _first_schedules(problem, attempts[0].method, until):
        yield best
    for credited, run, allowed, share in attempts:
        if best.proven:
            return
        try:
            with Budget(until, allowed).part(share) as budget:
                for found in (
                    run(problem, best.cost.total, budget)
                    if run
                    else by_local_search(problem, best.schedule, budget)
                ):
                    yield (best := _joined(instance, best, found, credited))
        except ChildDiedError as error:
            notice(f"{error}; what it had found by then is kept")


def _joined(instance: Instance, best: Optimum, found: Found, method: Method) -> Optimum:
    if found.schedule is not None:
        try:
            cost = price(instance, found.schedule)
        except InfeasibleError as error:
            raise ContractError(f"a method for the optimum is wrong: {error}") from None
        if cost.total < best.cost.total:
            best = replace(best, schedule=tuple(found.schedule), cost=cost)
    if found.lower > best.lower:
        best = replace(best, lower=found.lower, method=method)
    if best.cost.total < best.lower:
        check_lower_bound(instance, best.lower, best.schedule, "our own best schedule")
    return best


def _first_schedules(problem: Problem, method: Method, until: float) -> Iterator[Optimum]:
    """The best greedy schedule so far, while there is time to make and to price another."""
    began, plain = monotonic(), on_arrival(problem)
    best = Optimum(tuple(plain), price(problem.instance, plain), ZERO, method)
    budget = Budget(until - (monotonic() - began))
    yield best
    with suppress(OutOfBudgetError):
        for schedule in greedy_schedules(problem, budget):
            if (cost := price(problem.instance, schedule)).total <= best.cost.total:
                yield (best := replace(best, schedule=tuple(schedule), cost=cost))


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
        periods = Periods(problem)
        yield _Attempt("search", periods.by_search, allowed, share=3 / 4)
        if allowed > _FIRST_STEPS:
            yield _Attempt("search", by_search, _FIRST_STEPS, share=1 / 10)
        yield _Attempt("search", None, allowed / _SEARCH_STEPS_PER_LOCAL, share=1 / 4)
        if steps is None and solver_installed():
            yield _Attempt("solver", periods.by_solver, allowed)
            yield _Attempt("solver", by_solver, allowed)
    if method == "solver":
        yield _Attempt("solver", by_solver, allowed)
    if method in ("auto", "search"):
        yield _Attempt("search", by_search, allowed)
