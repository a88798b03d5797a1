"""The explicit constants behind each O(·) for one server. docs/audit/accounting.md derives them."""

from osd import Rational
from osd.forwarding import Reading


def layer_factor(reading: Reading) -> Rational:
    """λ: what one call of Time-Forwarding(e) adds to a layer of X_e is at most λ ℓ(e) long."""
    return Rational(3 if reading == "paper" else 5, 2)


def tour_factor(h: int, reading: Reading) -> Rational:
    """2W: the tour of a key edge e, there and back, is at most 2W ℓ(e) long."""
    return layer_factor(reading) * h * (h + 1)


def service_factor(h: int, reading: Reading) -> Rational:
    """A, of Lemma 10: a phase moves at most A times the length of its key edges."""
    return 3 + tour_factor(h, reading)


def kappa(h: int, reading: Reading) -> Rational:
    """κ, of the potential and Lemma 11."""
    return 1 + tour_factor(h, reading)


def charge_factor(h: int, reading: Reading) -> Rational:
    """B: a phase's service and rise in Φ are at most B times its key edges of case (a)."""
    return 2 * (service_factor(h, reading) + 4 * kappa(h, reading))


def competitive_ratio(h: int, reading: Reading) -> Rational:
    """C, of Theorem 2."""
    return 2 * (kappa(h, reading) + (h + 1) * charge_factor(h, reading)) + 1
