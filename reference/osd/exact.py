"""Exact rationals. Every number enters the model through `rational`, which refuses floats."""

import numbers
import re
from collections.abc import Iterable
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from typing import TypeAlias

from gmpy2 import mpq, mpz

from osd import limits
from osd.errors import InputError, quoted

Rational: TypeAlias = mpq
"""GMP's rational. Turn one into a `Fraction` with `as_fraction`, never with `Fraction(x)`."""

Number: TypeAlias = Rational | Fraction | Decimal | int | str
"""What `rational` accepts."""

ZERO = Rational(0)
ONE = Rational(1)

_RATIO = re.compile(r"(?:\+(?!-))?(-?[0-9]+(?:/[0-9]+)?)")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE](?:\+(?!-))?(-?[0-9]+))?")


def rational(value: object, place: str = "", *, digits: int = limits.DIGITS) -> Rational:
    """The rational that `value` stands for: 3, "7/2", "0.1", "1e-3", a Fraction or a Decimal."""
    if type(value) is Rational:
        return value
    if type(value) is int:
        return Rational(value)
    if isinstance(value, (str, Decimal)):
        return _parse(str(value).strip(), place, digits)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, float):
        raise InputError(place, f"the float {value} is not exact; give it as a string or Fraction")
    raise InputError(place, f'{quoted(value)} is not a number; write one as 3, "7/2" or "0.1"')


def as_fraction(value: Number) -> Fraction:
    """`value` as a `Fraction` of plain integers, which is safe in all of the standard library.

    `Fraction(x)` keeps GMP's integers inside, and gmpy2 raises `SystemError` when it meets them.
    """
    number = rational(value)
    return Fraction(int(number.numerator), int(number.denominator))


def non_negative(value: object, place: str) -> Rational:
    number = rational(value, place)
    if number < 0:
        raise InputError(place, f"must not be negative, but is {number}")
    return number


def _parse(text: str, place: str, digits: int) -> Rational:
    if len(text) > digits:
        raise InputError(place, f"a number may have at most {digits:,} digits")
    if ratio := _RATIO.fullmatch(text):
        try:
            return Rational(ratio[1])
        except ZeroDivisionError:
            raise InputError(place, f"{quoted(text)} divides by zero") from None
    if decimal := _DECIMAL.fullmatch(text):
        sign, whole, fraction, exponent = decimal.groups("")
        if abs(mpz(exponent or 0)) > digits:
            raise InputError(place, f"the exponent of {quoted(text)} is past the limit, {digits:,}")
        scale = Rational(10) ** (int(mpz(exponent or 0)) - len(fraction))
        return mpz(whole + fraction) * (-scale if sign == "-" else scale)
    raise InputError(place, f'{quoted(text)} is not a number; write one as 3, "7/2" or "0.1"')


def total(values: Iterable[Rational]) -> Rational:
    """The sum. A long one is taken in halves, or its growing denominator makes it quadratic."""
    terms = list(values)
    half = len(terms) // 2
    return sum(terms, ZERO) if half < 64 else total(terms[:half]) + total(terms[half:])


def is_power_of_two(x: Rational) -> bool:
    return x > 0 and (x.numerator * x.denominator).bit_count() == 1


def power_of_two_below(x: Rational) -> Rational:
    """The largest power of two that is at most `x`, which is positive."""
    power = Rational(2) ** (x.numerator.bit_length() - x.denominator.bit_length())
    return power if power <= x else power / 2


def power_of_two_above(x: Rational) -> Rational:
    """The smallest power of two that is at least `x`, which is positive."""
    return x if is_power_of_two(x) else 2 * power_of_two_below(x)


def approximate(x: Number, digits: int = 6) -> str:
    """`x` rounded to significant digits, for people to read. It works at any size."""
    if digits < 1:
        raise InputError("digits", f"must be at least 1, not {digits}")
    x = rational(x)
    context = Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN)
    value = context.divide(Decimal(str(x.numerator)), Decimal(str(x.denominator)))
    value = value.normalize(context)
    return format(value, "f" if -5 < value.adjusted() < 12 else "e")
