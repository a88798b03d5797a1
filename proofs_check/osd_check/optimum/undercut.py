"""Every feasible schedule that we come across is a test of our lower bounds."""

from osd import InfeasibleError, Instance, Rational, price
from osd.contracts import ContractError
from osd.schedule import Schedule


class UndercutError(ContractError):
    """A lower bound on the optimum is false. That is our fault, whoever made the schedule."""


def check_lower_bound(instance: Instance, lower: Rational, schedule: Schedule, name: str) -> None:
    """Raise if `schedule` is feasible and costs less than `lower`, even with contracts off."""
    if not lower:
        return
    try:
        cost = price(instance, schedule).total
    except InfeasibleError:
        return
    if cost < lower:
        raise UndercutError(f"{name} costs {cost}, but our lower bound on the optimum is {lower}")
