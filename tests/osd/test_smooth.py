import subprocess
import sys

import pytest
import sympy
from sympy.abc import s, t

from osd import InputError, Rational
from osd.smooth import sample_penalty


def test_a_square_has_exact_corners_and_its_true_error():
    penalty, error = sample_penalty(t**2, until=4, pieces=4)
    assert (penalty.points, penalty.rate) == (((1, 1), (2, 4), (3, 9), (4, 16)), 7)
    assert error == Rational(1, 4) == penalty(Rational(1, 2)) - Rational(1, 4)


@pytest.mark.parametrize(
    ("c", "bounded"),
    [
        (sympy.sqrt(t), False),
        (sympy.log(1 + t) / 10**30, False),
        (sympy.exp(t) - 1, False),
        (t**3 - 3 * t**2 + 3 * t, False),
        (1 - sympy.exp(-t), True),
        (t / (1 + t), True),
    ],
    ids=str,
)
def test_the_error_is_a_bound_and_only_a_bounded_expression_is_bounded(c, bounded):
    penalty, error = sample_penalty(c, until="5/2", pieces=3)
    delays = [Rational(i, 22) for i in range(56)]
    worst = max(abs(c.subs(t, str(x)) - sympy.Rational(str(penalty(x)))).evalf() for x in delays)
    assert worst <= sympy.Rational(str(error)) <= 2 * worst
    assert (penalty.limit is not None) == bounded


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("t**2", 4), "must be a sympy expression"),
        ((s * t, 4), "in one symbol"),
        ((0.5 * t, 4), "not exact"),
        ((t + 1, 4), "0 at 0"),
        ((sympy.sin(t), 4), "never falls"),
        ((t + sympy.sin(8 * t) / 4, 4), "never falls"),
        ((t / (1 - t), 4), "continuous"),
        ((sympy.floor(t), 4), "continuous"),
        ((sympy.Piecewise((t, t < 1), (t - 1, True)), 4), "continuous"),
        ((1 - sympy.exp(-t) + t / 10**30, 200), "level"),
        ((t, 0), "must be positive"),
        ((t, 1, 0), "whole number"),
    ],
)
def test_what_is_no_penalty_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        sample_penalty(*arguments)


def test_sympy_is_imported_only_when_it_is_used():
    code = "import sys, osd.smooth; sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
