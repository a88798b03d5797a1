from collections import deque

from hypothesis import given
from hypothesis import strategies as st

from osd import HST, Penalty, Rational, Request, run
from osd.accrual import accrue
from osd.instance import Instance
from osd.request import Moment
from osd_check.strategies import penalties


@given(st.lists(st.tuples(st.integers(0, 4), penalties()), max_size=6), st.integers(-1, 5))
def test_the_amount_is_reached_when_the_waiting_phase_saturates_an_edge_that_long(rows, exponent):
    requests = [Request(f"r{i}", "leaf", *row) for i, row in enumerate(rows)]
    amount = Rational(2) ** exponent
    instance = Instance(HST([("root", "leaf", amount)]), ["root"], requests)
    phases = run(instance).phases
    moment, taken = accrue(deque(instance.arrivals()), amount)
    assert moment == (phases[0].moment if phases else None)
    assert {r.id for r in taken} == ({*phases[0].served} if phases else {r.id for r in requests})


def test_jumps_pour_side_by_side_until_the_small_one_is_spent():
    small, endless = Penalty(points=[(1, 0), (1, 1)]), Penalty(deadline=1)
    arrivals = deque([Request("a", "p", 0, small), Request("b", "p", 0, endless)])
    assert accrue(arrivals, Rational(5)).moment == Moment(1, 4)
