"""The algebra of the paper's proofs: Lemmas 10 and 15, the path bounds, and Theorem 25."""

from collections.abc import Iterator
from functools import partial

from sympy import Function, Limit, Rational, Sum, Symbol, oo, rsolve, sympify

from osd.forwarding import READINGS
from osd_check.claims.constants import layer_factor, tour_factor
from osd_check.prove.symbolic import Expression, Fact, positive, symbolic, whole

h, i, q, W, phases = whole("h i q W phases")
length, d, kappa = positive("ℓ d κ")

k = q + whole("k−q+1") - 1
"""Any number of servers of which q are active."""
r_i = Symbol("r_i")
"""How many servers are behind active server i."""


def _over_active_servers(term: Expression) -> Expression:
    """The sum of a term that is linear in r_i. Each inactive server is behind one active server."""
    slope, constant = term.as_poly(r_i).all_coeffs()
    return slope * (k - q) + Sum(constant, (i, 1, q))


def pair_distances(share_of_pair: Expression) -> Iterator[Fact]:
    """Two active servers get nearer by 2d, and each of them is counted for a share of that."""
    of_one_server = r_i - (k - r_i - q) - 2 * share_of_pair * (q - 1)
    printed = _over_active_servers(2 * r_i - k + 1)
    yield Fact(_over_active_servers(of_one_server), "=", printed)
    yield Fact(printed, "=", 2 * (k - q) - k * q + q)
    yield Fact(2 * (k - q) - k * q + q, "=", 2 * k - q - k * q)


def toward_opt(fall: Expression) -> Iterator[Fact]:
    """In the matching, one active server nears its partner, and the others may leave theirs."""
    matching = k * ((q - 1) - 1)
    yield Fact(matching, "=", k * q - 2 * k)
    yield Fact(d * kappa * (matching + _over_active_servers(2 * r_i - k + 1)), "=", -fall)


def away_from_opt(most: Expression) -> Iterator[Fact]:
    rise = d * kappa * (k * q + _over_active_servers(2 * r_i - k + 1))
    yield Fact(rise, "=", kappa * (2 * k * d - q * d))
    yield Fact(rise, "≤", most)


def inductive_step(c: Expression) -> Iterator[Fact]:
    yield Fact(c * (h - 1) ** 2 + Rational(3, 2) * h, "≤", c * h**2)


def recurrence(scale: Expression) -> Iterator[Fact]:
    """The audit's own constant, called with a symbol, against the solution of the recurrence."""
    edges = Function("edges")
    for reading in READINGS:
        layer = sympify(layer_factor(reading))
        solution = rsolve(edges(h) - edges(h - 1) - layer * h, edges(h), {edges(0): 0})
        yield Fact(scale * solution, "=", tour_factor(h, reading))
        yield Fact(2 * h + tour_factor(h - 1, reading), "≤", tour_factor(h, reading))


def _halving(first: Expression) -> Expression:
    """The longest path of h edges in an HST whose longest edge has length `first`."""
    return Sum(first * Rational(1, 2) ** i, (i, 0, h - 1))


def one_way(factor: Expression) -> Iterator[Fact]:
    yield Fact(_halving(length), "=", 2 * length - 2 * length / 2**h)
    yield Fact(_halving(length), "<", factor * length)


def across(factor: Expression) -> Iterator[Fact]:
    """Up to the major edge on edges that are no longer, over it, and down on shorter ones."""
    yield Fact(_halving(length) + length + _halving(length / 2), "<", factor * length)


def lower_bound(ratio: Expression) -> Iterator[Fact]:
    yield Fact(Limit(phases * W**2 / (2 * phases * W + W**2), phases, oo), "=", ratio)


CHECKS = (
    symbolic(
        "lemma-10-step",
        ("C(h − 1)² + 3h/2 ≤ Ch² with C = 3/2", partial(inductive_step, Rational(3, 2))),
        ("the same with C = 7/5", partial(inductive_step, Rational(7, 5))),
    ),
    symbolic(
        "lemma-10-recurrence",
        (
            "W(h) = λh + W(h − 1) with W(0) = 0 is solved by half the audit's tour factor, "
            "and 2h + 2W(h − 1) ≤ 2W(h), in each reading",
            partial(recurrence, 2),
        ),
        ("it is solved by the whole tour factor", partial(recurrence, 1)),
    ),
    symbolic(
        "lemma-15-pairs",
        (
            "the distances among the servers change by d Σ(2r_i − k + 1) = d(2(k − q) − kq + q) "
            "= d(2k − q − kq), given Σr_i = k − q",
            partial(pair_distances, Rational(1, 2)),
        ),
        ("the same if each active server counts all 2d of a pair", partial(pair_distances, 1)),
    ),
    symbolic(
        "lemma-15-toward",
        ("with the matching's dκ(kq − 2k), Φ falls by κqd", partial(toward_opt, kappa * q * d)),
        ("Φ falls by κkd", partial(toward_opt, kappa * k * d)),
    ),
    symbolic(
        "lemma-15-away",
        (
            "with the matching's dκkq, Φ rises by κ(2kd − qd) ≤ 2κkd",
            partial(away_from_opt, 2 * kappa * k * d),
        ),
        ("Φ rises by at most κkd", partial(away_from_opt, kappa * k * d)),
    ),
    symbolic(
        "geometric-sum",
        ("ℓ + ℓ/2 + ... with h terms is 2ℓ − 2ℓ/2^h < 2ℓ", partial(one_way, 2)),
        ("it is less than 7ℓ/4", partial(one_way, Rational(7, 4))),
    ),
    symbolic(
        "geometric-path",
        ("(ℓ + ℓ/2 + ...) + ℓ + (ℓ/2 + ℓ/4 + ...) < 4ℓ, as Theorem 2 needs", partial(across, 4)),
        ("it is less than 3ℓ", partial(across, 3)),
    ),
    symbolic(
        "theorem-25-limit",
        ("kW² / (2kW + W²) tends to W/2 as the phases k grow", partial(lower_bound, W / 2)),
        ("it tends to W", partial(lower_bound, W)),
    ),
)
