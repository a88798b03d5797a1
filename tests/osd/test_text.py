import pytest

from osd import rational
from osd.text import shown


@pytest.mark.parametrize(
    ("x", "digits", "text"),
    [
        ("1234567", 3, "1234567"),
        ("1e25", None, "~1e+25"),
        ("7/2", None, "7/2"),
        ("7/2", 6, "~3.5"),
        ("1000000/3000001", None, "~0.333333"),
        ("-2/3", 3, "~-0.667"),
        ("1700000000.1254", None, "~1700000000.125"),
    ],
)
def test_a_number_is_exact_or_marked(x, digits, text):
    assert shown(rational(x), digits) == text
