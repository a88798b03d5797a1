"""The constants behind each O(·) of section 4. docs/audit/accounting.md derives them."""

from osd import Rational
from osd.forwarding import Reading
from osd_check.claims import constants as one_server


def tour_factor(h: int, reading: Reading) -> Rational:
    """T, of Lemma 18. It is twice that of one server, as a segment's budget is rounded up."""
    return 2 * one_server.tour_factor(h, reading)


def kappa(h: int, reading: Reading) -> Rational:
    """κ: a move of ℓ(e) toward OPT pays for itself and for the tour of e."""
    return 1 + tour_factor(h, reading)


def branch_factor(k: int, h: int, reading: Reading) -> Rational:
    """B, of Lemma 21."""
    return k * (1 + 2 * kappa(h, reading)) * (2 * h + 3) + tour_factor(h, reading)


def competitive_ratio(k: int, h: int, reading: Reading) -> Rational:
    """C, as the ledger of Lemma 22 gives it."""
    return 2 * (k * kappa(h, reading) + (h + 1) * branch_factor(k, h, reading)) + 1


def final_ratio(k: int, h: int, reading: Reading) -> Rational:
    """The ratio that Lemma 22 and its theorems are held to. For `memoryless`, Coq proves it."""
    if reading == "memoryless":
        return 3 * k * kappa(h, reading) * (12 * h + 13) + 1
    return competitive_ratio(k, h, reading)
