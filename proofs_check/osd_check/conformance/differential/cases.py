"""Which instances a program is tried on, and which may stand in for one while it is shrunk."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from random import Random

from osd import HST, InputError, Instance, Rational, Request, read_instance
from osd.exact import ZERO
from osd_check.conformance.differential.spaces import on_a_metric, with_odd_lengths
from osd_check.conformance.differential.untidy import VARIATIONS, Variation, variations_in, varied
from osd_check.generators import PENALTY_KINDS, Shape, random_instance

SHAPE = Shape(max_depth=4, max_edges=24, max_requests=20, max_servers=3)
_MIX = (
    *("plain", "ties", "backlog", "recursion", "bursts", "shuttle", "aftermath"),
    *("recursion", "bursts", "bursts", "bursts", "shuttle"),
)
"""The families that reach the rarest branches come up more often."""


@dataclass(frozen=True)
class Source:
    """Where cases come from. A case depends on its number alone."""

    seed: int = 0
    shape: Shape = SHAPE
    tidy: tuple[Variation, ...] = ()
    """What is not varied."""
    metrics: bool = False
    rounding: bool = False
    own: tuple[str, ...] = ()
    """The user's instances, as lines of JSON. If there are any, they are the cases."""

    def __post_init__(self) -> None:
        if not {*self.tidy} <= {*VARIATIONS}:
            raise InputError("tidy", f"must be a list of some of {', '.join(VARIATIONS)}")

    def instance(self, case: int, tolerance: Rational = ZERO) -> Instance:
        """The first cases are the smallest. Every other one has as few servers as it may.

        With a `tolerance`, it is one that a program in floating point can get right.
        """
        if self.own:
            return read_instance(self.own[case])
        rng, shape = Random(f"{self.seed}/{case}"), self.shape
        fewest = min(shape.min_servers + case % 2, shape.max_servers)
        shape = replace(
            shape,
            max_edges=min(shape.max_edges, case + 2),
            max_requests=min(shape.max_requests, case + 1),
            min_servers=fewest,
            max_servers=shape.max_servers if case % 2 else fewest,
        )
        kinds = [kind for kind in VARIATIONS if kind not in self.tidy]
        instance = varied(rng, random_instance(rng, shape, _MIX), kinds, tolerance)
        others = [*[on_a_metric] * self.metrics, *[with_odd_lengths] * self.rounding]
        return rng.choice(others)(rng, instance) if others and rng.randint(0, 1) else instance

    def stand_ins(self, case: Instance) -> Callable[[Instance], bool]:
        """A test for instances that may replace `case`: they ask nothing new of the program."""
        shape = _shape_of(case) if self.own else self.shape
        tidy = {*(VARIATIONS if self.own else self.tidy)} - variations_in(case)
        return lambda x: shape.admits(_on_plain_tree(x)) and not (tidy and tidy & variations_in(x))


def as_priced(instance: Instance) -> Instance:
    """With the lengths of its tree already rounded: costs are on those."""
    if (tree := instance.space.hst) and tree.given:
        return Instance(HST(tree.rows), instance.servers, instance.requests)
    return instance


def _on_plain_tree(instance: Instance) -> Instance:
    """A shape speaks of trees with powers of two. To it, a metric is a star of two edges."""
    if instance.space.hst:
        return as_priced(instance)
    requests = [Request(r.id, "a", r.time, r.penalty) for r in instance.requests]
    star = HST([("root", "a", 1), ("root", "b", 1)])
    return Instance(star, ["b"] * len(instance.servers), requests)


def _shape_of(instance: Instance) -> Shape:
    """Its size, and as few kinds of penalty as it can do with."""
    plain = _on_plain_tree(instance)
    edges, requests = max(2, len(plain.tree.rows)), max(1, len(plain.requests))
    shape = Shape(plain.tree.depth, edges, requests, 1, len(plain.servers))
    for kind in reversed(PENALTY_KINDS):
        kinds = tuple(other for other in shape.penalties if other != kind)
        if kinds and (fewer := replace(shape, penalties=kinds)).admits(plain):
            shape = fewer
    return shape
