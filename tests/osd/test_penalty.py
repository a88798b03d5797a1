import pytest
from hypothesis import given

from osd import InputError, Penalty, Request, rational
from osd.lazy.pieces import pieces
from osd.request import Moment
from osd_check.strategies import penalties

STEPPED = Penalty(points=[(2, 1), (2, 9), (4, 10)], rate=3, deadline=6)


@pytest.mark.parametrize(
    ("delay", "at", "after"),
    [
        (0, 0, 0),
        (1, 0.5, 0.5),
        (2, 1, 9),
        (3, 9.5, 9.5),
        (5, 13, 13),
        (6, 16, None),
        (7, None, None),
    ],
)
def test_a_penalty_is_left_continuous(delay, at, after):
    assert (STEPPED(rational(delay)), STEPPED.after(rational(delay))) == (at, after)


def test_a_jump_at_no_delay_is_not_paid_on_arrival():
    penalty = Penalty(points=[(0, 5)])
    assert (penalty(rational(0)), penalty.after(rational(0)), penalty(rational(1))) == (0, 5, 5)


@pytest.mark.parametrize(
    ("penalty", "limit"),
    [
        (Penalty(), 0),
        (Penalty(points=[(1, 2), (3, 7)]), 7),
        (Penalty(rate=1), None),
        (Penalty(deadline=0), None),
    ],
)
def test_the_limit(penalty, limit):
    assert penalty.limit == limit


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"rate": -1}, "rate: must not be negative"),
        ({"deadline": "-1/2"}, "deadline: must not be negative"),
        ({"points": [(1, 2), (2, 1)]}, r"points\[1\]: .*falls from 2 to 1"),
        ({"points": [(2, 1), (1, 2)]}, r"points\[1\]: delays must not decrease"),
    ],
)
def test_a_bad_penalty_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        Penalty(**fields)


@pytest.mark.parametrize(
    ("time", "theta", "poured", "jumping"),
    [
        (12, 0, 1, True),
        (12, 3, 4, True),
        (12, 8, 9, False),
        (12, 20, 9, False),
        (16, 99, 115, True),
    ],
)
def test_a_jump_is_poured_at_unit_rate(time, theta, poured, jumping):
    request, moment = Request("r", "a", 10, STEPPED), Moment(rational(time), rational(theta))
    assert (request.poured(moment), request.is_jumping(moment)) == (poured, jumping)


@given(penalties())
def test_the_linear_pieces_agree_with_the_definition(penalty):
    request = Request("r", "a", 3, penalty)
    start = Moment(request.time)
    for base, rate, jumping, end in pieces(request):
        for moment in filter(None, (start, end)):
            assert base + rate * moment.time + jumping * moment.theta == request.poured(moment)
        assert end is None or start < end
        start = end
    assert start is None
