import pytest

from osd import run
from osd.examples import example
from osd_check.optimum.undercut import UndercutError, check_lower_bound


def test_only_a_feasible_schedule_below_the_bound_is_a_fault():
    instance = example("turnaround")
    result = run(instance)
    cost = result.cost.total
    check_lower_bound(instance, cost, result.schedule, "the run")
    check_lower_bound(instance, cost, [], "a schedule that serves nothing")
    with pytest.raises(UndercutError, match=f"the run costs {cost}, but .* is {cost + 1}"):
        check_lower_bound(instance, cost + 1, result.schedule, "the run")
