import json
import statistics
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from osd import InputError, Rational, as_fraction, rational
from osd.exact import approximate, is_power_of_two, power_of_two_above, power_of_two_below, total


@pytest.mark.parametrize(
    ("given_as", "value"),
    [
        (3, Fraction(3)),
        ("7/2", Fraction(7, 2)),
        ("-7/2", Fraction(-7, 2)),
        ("+010/04", Fraction(5, 2)),
        (" 0.1 ", Fraction(1, 10)),
        (".5", Fraction(1, 2)),
        ("-2.", Fraction(-2)),
        ("1.25E+2", Fraction(125)),
        ("1e-3", Fraction(1, 1000)),
        (Decimal("0.3"), Fraction(3, 10)),
        (Fraction(1, 3), Fraction(1, 3)),
    ],
)
def test_a_number_is_read_exactly(given_as, value):
    assert rational(given_as) == value
    assert type(rational(given_as)) is Rational


@pytest.mark.parametrize(
    ("given_as", "cause"),
    [
        (0.1, "not exact"),
        ("1/0", "divides by zero"),
        ("1e999999999", "past the limit"),
        ("1e-999999999", "past the limit"),
        pytest.param("1" * 10_001, "at most 10,000 digits", id="long"),
        *(
            (bad, "not a number")
            for bad in (True, None, [], "", ".", "NaN", "inf", "0x10", "1_0", "+-1", "1e+-1", "٣")
        ),
    ],
)
def test_what_is_not_an_exact_number_is_refused(given_as, cause):
    with pytest.raises(InputError, match=f"^here: .*{cause}"):
        rational(given_as, "here")


@given(st.fractions(min_value=Fraction(1, 10**6)).map(rational))
def test_the_powers_of_two_on_either_side(x):
    below, above = power_of_two_below(x), power_of_two_above(x)
    assert is_power_of_two(below) and is_power_of_two(above)
    assert x / 2 < below <= x <= above < 2 * x


def test_which_numbers_are_powers_of_two():
    numbers = ["1/4", "1", "8", "0", "-2", "3", "2/3", "3/2"]
    assert [x for x in numbers if is_power_of_two(rational(x))] == ["1/4", "1", "8"]


@pytest.mark.parametrize(
    ("x", "text"),
    [("0", "0"), ("100", "100"), ("13/3", "4.33333"), ("1e-9", "1e-9"), ("2e9000", "2e+9000")],
)
def test_rounding_for_people_works_at_any_size(x, text):
    assert approximate(rational(x)) == text


@pytest.mark.parametrize("n", [0, 1, 127, 128, 1001])
def test_a_sum_of_any_length(n):
    assert total(Rational(1, i * (i + 1)) for i in range(1, n + 1)) == Rational(n, n + 1)


@given(st.fractions())
def test_a_result_goes_safely_to_a_fraction_to_text_and_to_json(given_as):
    x = rational(given_as)
    fraction = as_fraction(x)
    assert type(fraction.numerator) is type(fraction.denominator) is int
    assert x == fraction == given_as == statistics.mean([fraction, fraction])
    assert (x + fraction, hash(x)) == (2 * given_as, hash(given_as))
    assert rational(json.loads(json.dumps(x, default=str))) == x == rational(Fraction(x))
    assert approximate(fraction) == approximate(x)


def test_the_conversions_refuse_bad_input():
    for convert in as_fraction, approximate:
        with pytest.raises(InputError, match="not exact"):
            convert(0.1)
    with pytest.raises(InputError, match="digits"):
        approximate(1, digits=0)
