"""The choices that the paper leaves free. Subclass `Choices` to make them another way."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from osd.exact import Rational
from osd.tree import Edge


class Trigger(NamedTuple):
    """A major edge of `server` with a critical request behind it."""

    server: int
    major: Edge


class Choices:
    """The canonical choices. Whatever an override returns, contracts check that it is legal."""

    def trigger(self, candidates: Sequence[Trigger]) -> Trigger:
        """Which major edge starts the phase? They come by server, then in canonical order."""
        return candidates[0]

    def descend(self, e: Edge) -> bool:
        """`e` is as long as the longest cut beneath it. Take that cut for the key edges?"""
        return True

    def order(self, siblings: Sequence[Edge]) -> Sequence[Edge]:
        """In which order does a depth-first search take these? They come in canonical order."""
        return siblings

    def subset(self, e: Edge, g: Sequence[Edge], length: Rational) -> Sequence[Edge]:
        """Which edges of `g`, of total `length`, are H(e)?

        This is Lemma 6, constructively. Taken by falling length, each edge divides what is still
        missing, so the sum cannot step over `length`.
        """
        chosen = []
        for edge in sorted(g, key=lambda x: x.length, reverse=True):
            if edge.length <= length:
                chosen.append(edge)
                length -= edge.length
        return chosen


CANONICAL = Choices()


class RandomChoices(Choices):
    """Choices drawn from a seed. Every legal choice can come up."""

    def __init__(self, seed: int) -> None:
        self._random = Random(seed)

    def trigger(self, candidates: Sequence[Trigger]) -> Trigger:
        return self._random.choice(candidates)

    def descend(self, e: Edge) -> bool:
        return bool(self._random.getrandbits(1))

    def order(self, siblings: Sequence[Edge]) -> Sequence[Edge]:
        return self._random.sample(siblings, len(siblings))

    def subset(self, e: Edge, g: Sequence[Edge], length: Rational) -> Sequence[Edge]:
        enough, missing = [], length
        for edge in self.order(g):
            if missing > 0:
                enough.append(edge)
                missing -= edge.length
        return super().subset(e, enough, length)
