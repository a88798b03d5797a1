"""A smooth penalty, such as t², as an exact piecewise linear one with a stated error."""

from itertools import pairwise
from typing import Any, NamedTuple

from osd.errors import InputError, quoted
from osd.exact import ZERO, Number, Rational, rational
from osd.penalty import Penalty

_DIGITS = 12
"""An irrational value is rounded to this many significant digits."""
_PROBES = 32
"""The error is bounded on this many parts of each piece."""
_PIECES = 10_000


class Sampled(NamedTuple):
    penalty: Penalty
    error: Rational
    """Up to the delay `until`, the penalty is within this of the expression."""


def sample_penalty(expression: Any, until: Number, pieces: int = 16) -> Sampled:
    """The chords of a sympy `expression` in the delay, on equal `pieces` from 0 to `until`.

    After `until` the last chord goes on, so the penalty has no bound. Only if sympy finds that the
    expression has a finite limit does it stay level there.
    """
    import sympy

    end = rational(until, "until")
    if end <= 0:
        raise InputError("until", f"must be positive, not {end}")
    if type(pieces) is not int or not 1 <= pieces <= _PIECES:
        raise InputError("pieces", f"must be a whole number from 1 to {_PIECES:,}")
    t = sympy.Symbol("t", positive=True)
    c = _checked(expression, t, sympy.Rational(str(end)))

    step = end / pieces
    probes = [
        c.subs(t, sympy.Rational(str(step * i / _PROBES))) for i in range(pieces * _PROBES + 1)
    ]
    values = [rational(str(x if x.is_Rational else x.evalf(_DIGITS)), "expression") for x in probes]
    if values != sorted(values):
        raise InputError("expression", f"a penalty must not decrease, but {c} does before {end}")
    corners = values[::_PROBES]
    rate = ZERO if _is_bounded(c, t) else (corners[-1] - corners[-2]) / step
    if not (rate or _is_bounded(c, t)):
        raise InputError(
            "until", f"{c} has no bound, but is level just before {end}; sample further"
        )

    # Both functions rise, so between two probes neither gets past the other's later value.
    chords = [a + (b - a) * i / _PROBES for a, b in pairwise(corners) for i in range(_PROBES)]
    parts = zip(pairwise(values), pairwise([*chords, corners[-1]]), strict=True)
    error = max(max(high - start, stop - low) for (low, high), (start, stop) in parts)
    if not all(x.is_Rational for x in probes):
        error += values[-1] / 10 ** (_DIGITS - 2)
    elif c.is_polynomial(t) and all(a.is_Rational for a in sympy.Poly(c, t).coeffs()):
        terms = sympy.Poly(c.diff(t, 2), t).terms()
        bend = sum((abs(rational(str(a))) * end**power for (power,), a in terms), ZERO)
        error = min(error, bend * step**2 / 8)
    points = [(step * i, value) for i, value in enumerate(corners) if i]
    return Sampled(Penalty(points=points, rate=rate), error)


def _checked(expression: Any, t: Any, end: Any) -> Any:
    """`expression` in `t`, if sympy can show that it is a continuous penalty up to `end`."""
    import sympy
    from sympy.calculus.util import continuous_domain

    if not isinstance(expression, sympy.Expr) or len(expression.free_symbols) != 1:
        raise InputError(
            "expression", f"must be a sympy expression in one symbol, not {quoted(expression)}"
        )
    if expression.has(sympy.Float):
        raise InputError("expression", "a float is not exact; write it with sympy.Rational")
    c = expression.subs(*expression.free_symbols, t)
    if (start := c.subs(t, 0)) != 0:
        raise InputError("expression", f"a penalty is 0 at 0, but {c} is {start}")
    inside, slope = sympy.Interval.Lopen(0, end), c.diff(t)
    try:
        continuous = continuous_domain(c, t, inside) == inside and sympy.limit(c, t, 0) == 0
        rising = slope.is_nonnegative or sympy.solveset(slope < 0, t, inside).is_empty
    except (NotImplementedError, TypeError, ValueError):
        continuous = rising = False
    if not (continuous and rising):
        raise InputError(
            "expression",
            f"sympy cannot show that {c} is continuous and never falls up to {end}; "
            "give the points to Penalty yourself",
        )
    return c


def _is_bounded(c: Any, t: Any) -> bool:
    import sympy

    try:
        limit = sympy.limit(c, t, sympy.oo)
    except (NotImplementedError, sympy.PoleError):
        return False
    return bool(limit.is_comparable and limit.is_finite)
