"""Random instances on HSTs, in families that aim at the algorithm's branches.

Plain random instances hardly ever make Time-Forwarding recurse, tie or meet a jump. The other
families do, and `osd_check.generators.branches` measures it.
"""

from osd_check.generators.families import FAMILIES, random_instance
from osd_check.generators.penalties import random_penalty
from osd_check.generators.shape import PENALTY_KINDS, PenaltyKind, Shape
from osd_check.generators.trees import random_tree

__all__ = [
    "FAMILIES",
    "PENALTY_KINDS",
    "PenaltyKind",
    "Shape",
    "random_instance",
    "random_penalty",
    "random_tree",
]
