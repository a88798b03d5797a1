"""Sums and limits of the example families, and the tie between their closed forms and real runs."""

from collections.abc import Iterator
from functools import partial

from sympy import Limit, Rational, Sum, floor, oo

from osd_check.prove import closed_forms as forms
from osd_check.prove.closed_forms import Sample, W, c, m, n, rounds
from osd_check.prove.exhaustive import Cases, exhaustive
from osd_check.prove.symbolic import Expression, Fact, symbolic, whole

i, t = whole("i t")


def next_ball(base: Expression) -> Iterator[Fact]:
    """p_i has rate base^(i+1), and its ball reaches p0 when it has grown to W + 1."""
    time = (W + 1) / base ** (i + 1)
    yield Fact(base**i * time, "<", 1)


def star_ratios(growth: Expression) -> Iterator[Fact]:
    def ratio(cost: Expression) -> Expression:
        return (cost / forms.STAR_OFFLINE).subs(n, 2 * W)

    yield Fact(2 * W + Sum(2, (i, 1, n - 1)), "=", forms.STAR_OFFLINE)
    yield Fact(Sum(2 * (W + 1), (i, 1, n - 1)), "=", forms.STAR_BALLS)
    yield Fact(Limit(ratio(forms.STAR_BALLS) / W, W, oo), "=", growth)
    yield Fact(Limit(ratio(forms.FIGURE_1_TIED_BALLS) / W, W, oo), "=", growth)
    tied = forms.FIGURE_2_TIED_BALLS.subs(floor((n - 1) / 2), W - 1)
    yield Fact(ratio(forms.FIGURE_2_TIED_BALLS), "=", ratio(tied))
    yield Fact(Limit(ratio(tied) / W, W, oo), "=", growth / 2)
    yield Fact(Limit(ratio(forms.FIGURE_2_PREEMPTIVE), W, oo), "=", Rational(4, 3))


_FIGURE_3_EDGES = Sum(m + Sum(1, (t, 1, m)), (i, 1, m))


def figure_3_ratios() -> Iterator[Fact]:
    yield Fact(2 * _FIGURE_3_EDGES + 4 * (2 * c * m), "=", forms.FIGURE_3_OFFLINE)
    yield Fact(Limit(forms.FIGURE_3_PREEMPTIVE / forms.FIGURE_3_OFFLINE, m, oo), "=", 2)
    balls = forms.FIGURE_3_BALLS / forms.FIGURE_3_OFFLINE
    yield Fact(Limit(balls / m, m, oo), "=", 2 * c + Rational(1, 2))


def figure_3_is_linear() -> Iterator[Fact]:
    yield Fact(Limit(_FIGURE_3_EDGES.doit() / m, m, oo), "<", oo)


def burst_ratio(growth: Expression) -> Iterator[Fact]:
    """Offline, the request of round t at leaf i waits until n − 1/2."""
    rate = (1 + (i - 1) / (4 * n**2)) / (100 * n**3)
    delay = Sum(rate * (n - Rational(1, 2) - (t - 1)), (i, 1, n), (t, 1, n))
    yield Fact(delay, "=", forms.BURST_DELAY)
    yield Fact(Limit(forms.BURST_PAPER / forms.BURST_OFFLINE / n, n, oo), "=", growth)


def star_burst_ratios(repaired: Expression) -> Iterator[Fact]:
    def ratio(cost: Expression) -> Expression:
        return (cost / forms.STAR_BURST_OFFLINE).subs(n, 3 * rounds)

    yield Fact(Limit(ratio(forms.STAR_BURST_PAPER) / rounds, rounds, oo), "=", Rational(1, 2))
    yield Fact(Limit(ratio(forms.STAR_BURST_REPAIRED), rounds, oo), "=", repaired)


def two_pages_gap(offline: Expression) -> Iterator[Fact]:
    yield Fact(Limit(forms.PAGES_THRESHOLD / offline / W, W, oo), "=", Rational(1, 3))
    yield Fact(Limit(forms.PAGES_THRESHOLD / forms.PAGES_LINEAR_OFFLINE, W, oo), "=", 2)


def _members(level: int) -> Cases[Sample]:
    most = 4 * (level + 1)
    bound = f"n or rounds from 3 to {most}, and W and m that are powers of two up to {most}"
    return Cases(bound, list(forms.samples(most)))


def form_is_the_run(sample: Sample) -> str | None:
    predicted, measured = sample.predicted(), sample.measured()
    if predicted == measured:
        return None
    given = " ".join(f"{name}={value}" for name, value in sample.parameters.items())
    return f"on {sample.family} {given}, {sample.who} costs {measured}, not {predicted}"


def ties_change_nothing(sample: Sample) -> str | None:
    tied = sample.form in (forms.FIGURE_1_TIED_BALLS, forms.FIGURE_2_TIED_BALLS)
    return form_is_the_run(sample._replace(form=forms.STAR_BALLS) if tied else sample)


CHECKS = (
    symbolic(
        "figure-1-balls",
        (
            "at rates (W + 2)^(i+1), the next ball is short of the centre when one reaches p0",
            partial(next_ball, W + 2),
        ),
        ("the same at the rates (W + 1)^(i+1) of Figure 1", partial(next_ball, W + 1)),
        printed=True,
    ),
    symbolic(
        "figures-1-2-limits",
        (
            "by the closed forms with n = 2W, the ratio of ball growing grows as 2W/3, or as W/3 "
            "with the ties of Figure 2, where that of preemptive service tends to 4/3",
            partial(star_ratios, Rational(2, 3)),
        ),
        ("the ratio of ball growing is o(W)", partial(star_ratios, 0)),
    ),
    symbolic(
        "figure-3-limits",
        (
            "the subtree is 2m² long; by the closed forms, the ratio of ball growing grows as "
            "(2c + 1/2)m, and that of preemptive service tends to 2",
            figure_3_ratios,
        ),
        ("the whole subtree of Figure 3 can be crossed at cost O(m)", figure_3_is_linear),
        printed=True,
    ),
    symbolic(
        "burst-limit",
        (
            "the offline delay is (8n² + n − 1)/1600n²; by the closed forms, the ratio of the "
            "reading `paper` grows as n/6",
            partial(burst_ratio, Rational(1, 6)),
        ),
        ("that ratio is o(n)", partial(burst_ratio, 0)),
    ),
    symbolic(
        "star-burst-limits",
        (
            "by the closed forms with n = 3 · rounds, the ratio of `paper` grows as rounds/2, "
            "and that of `repaired` tends to 7/6",
            partial(star_burst_ratios, Rational(7, 6)),
        ),
        ("that of `repaired` tends to 1", partial(star_burst_ratios, 1)),
    ),
    symbolic(
        "two-pages-limits",
        (
            "by the closed forms, the threshold reduction's ratio to serving the light page once "
            "in W grows as W/3 with capped penalties, and tends to 2 with linear ones",
            partial(two_pages_gap, forms.PAGES_CAPPED_OFFLINE),
        ),
        ("it grows as W/3 with linear ones", partial(two_pages_gap, forms.PAGES_LINEAR_OFFLINE)),
    ),
    exhaustive(
        "closed-forms",
        _members,
        ("each closed form of a family is the cost of a real run", form_is_the_run),
        (
            "ball growing makes a round trip for each leaf of Figures 1 and 2, ties and all",
            ties_change_nothing,
        ),
        printed=True,
    ),
)
