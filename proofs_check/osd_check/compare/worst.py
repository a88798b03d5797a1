"""The search for the instance on which one algorithm has its worst ratio."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from random import Random
from typing import NamedTuple

from osd import Instance, Rational
from osd_check.compare.contender import Contender
from osd_check.compare.costs import PROGRAM, STEPS, our_schedule, result_of, rising
from osd_check.conformance.differential.cases import Source
from osd_check.search.cases import BEST, Case
from osd_check.search.mutations import mutated
from osd_check.shrink import shrink
from osd_check.system.budget import Budget, OutOfBudgetError

CLIMB = 250
"""The tries of one climb. The first tenth are new instances, and the rest are mutants."""
_SMALL = range(1, 8)
"""Cases with these numbers are small enough for the optimum to be quick."""


class Found(NamedTuple):
    instance: Instance
    ratio: Rational | None
    """To the best schedule that is known, so the true ratio is no less. None is infinity."""


def worse(a: Found | None, b: Found | None) -> Found | None:
    """The later of two that are as bad, so that a climb drifts across plateaus."""
    return max(filter(None, (b, a)), key=lambda found: rising(found.ratio), default=None)


@dataclass(frozen=True)
class Hunt:
    """`start` is the worst instance so far. With the user's own instances, every climb has it."""

    algorithm: str
    contender: Contender | None
    source: Source
    start: Instance

    def climb(self, tries: range) -> Found | None:
        rng, best = Random(f"{self.source.seed}/worst/{tries.start}"), None
        admits = self.source.stand_ins(self.start)
        for instance in self._starts(rng, tries):
            best = worse(best, self._judge(instance))
        for _ in tries[len(tries) // 10 :]:
            if best is None or best.ratio is None:
                break
            mutant = mutated(rng, Case(best.instance, BEST, 0)).instance
            if mutant != best.instance and admits(mutant):
                best = worse(best, self._judge(mutant))
        return best

    def shrunk(self, found: Found, seconds: float) -> Instance:
        """A small instance with a ratio no less, after about `seconds` or an interrupt."""
        best, budget, admits = found, Budget.lasting(seconds), self.source.stand_ins(self.start)

        def as_bad(instance: Instance) -> bool:
            nonlocal best
            budget.spend()
            if admits(instance):
                best = worse(best, self._judge(instance)) or best
            return best.instance is instance

        with suppress(OutOfBudgetError, KeyboardInterrupt):
            shrink(found.instance, as_bad)
        return best.instance

    def _starts(self, rng: Random, tries: range) -> Iterator[Instance]:
        tolerance = self.contender.tolerance if self.contender else Rational(0)
        if self.source.own or tries.start == 0:
            yield self.start
        for _ in () if self.source.own else range(len(tries) // 10):
            source = replace(self.source, seed=rng.getrandbits(64))
            yield source.instance(rng.choice(_SMALL), tolerance)

    def _judge(self, instance: Instance) -> Found | None:
        """None if the algorithm is not defined on `instance`."""
        if self.algorithm == PROGRAM:
            assert self.contender
            schedule = self.contender.schedule(instance)
        elif (ours := our_schedule(self.algorithm, instance, self.source.seed)) is None:
            return None
        else:
            schedule = ours
        result = result_of("", instance, {self.algorithm: schedule}, None, STEPS)
        return Found(instance, result.ratio(self.algorithm).lower)
