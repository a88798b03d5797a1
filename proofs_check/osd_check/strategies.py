"""Hypothesis strategies for trees, penalties and instances. All that they draw can be shrunk."""

from hypothesis import strategies as st

from osd import HST, InputError, Instance, Penalty, Rational
from osd_check import generators
from osd_check.generators import PENALTY_KINDS, PenaltyKind, Shape

__all__ = ["Shape", "instances", "penalties", "trees"]

_RANDOMS = st.randoms(use_true_random=False)
_DEFAULT = Shape()


def trees(shape: Shape = _DEFAULT) -> st.SearchStrategy[HST]:
    """HSTs within `shape`, loose and tight."""
    return st.builds(generators.random_tree, _RANDOMS, st.just(shape), tight=st.booleans())


def penalties(kinds: tuple[PenaltyKind, ...] = PENALTY_KINDS) -> st.SearchStrategy[Penalty]:
    """Penalties of these kinds."""
    return st.builds(
        generators.random_penalty, _RANDOMS, st.sampled_from(kinds), st.just(Rational(1))
    )


def instances(shape: Shape = _DEFAULT, family: str | None = None) -> st.SearchStrategy[Instance]:
    """Instances of one family of `osd_check.generators.FAMILIES`, or of all."""
    if family is not None and family not in generators.FAMILIES:
        raise InputError("family", f"must be one of {', '.join(generators.FAMILIES)}")
    generate = generators.FAMILIES[family] if family else generators.random_instance
    return st.builds(generate, _RANDOMS, st.just(shape))
