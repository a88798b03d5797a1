"""A case: an instance, and the opponent whose feasible schedule stands for OPT."""

from random import Random
from typing import NamedTuple

from osd import Instance
from osd.forwarding import Reading
from osd.schedule import Schedule
from osd_check.claims import Evidence
from osd_check.claims.opponents import OPPONENTS

BEST = "best"
"""The opponent that plays the optimum. Its limit is in steps, the same on every machine."""
TINY = 6
"""The most requests for which the optimum is cheap."""


class Case(NamedTuple):
    instance: Instance
    opponent: str
    seed: int
    """Of the opponent."""

    def schedule(self, instance: Instance) -> Schedule:
        """For this case's instance, or for one that a claim derives from it."""
        return OPPONENTS[self.opponent](instance, Random(self.seed))

    def evidence(self, reading: Reading) -> Evidence:
        return Evidence(self.instance, reading, self.schedule)


def case_of(rng: Random, instance: Instance) -> Case:
    """Half of the tiny instances meet the optimum, and the rest any other opponent."""
    optimal = len(instance.requests) <= TINY and rng.randint(0, 1)
    opponent = BEST if optimal else rng.choice([name for name in OPPONENTS if name != BEST])
    return Case(instance, opponent, rng.getrandbits(32))
