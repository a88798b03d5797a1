"""Paging and weighted paging with delay (section 5)."""

from osd.paging.cache import Cache, Load
from osd.paging.lower_bound import OPPONENTS, Game, adversary
from osd.paging.online import NonClairvoyant, intervals, play
from osd.paging.policies import Policy
from osd.paging.problem import Outcome, Paging, price_loads
from osd.paging.reduction import POLICIES, classical_requests, reduction
from osd.paging.weighted import preemptive_paging

__all__ = [
    "OPPONENTS",
    "POLICIES",
    "Cache",
    "Game",
    "Load",
    "NonClairvoyant",
    "Outcome",
    "Paging",
    "Policy",
    "adversary",
    "classical_requests",
    "intervals",
    "play",
    "preemptive_paging",
    "price_loads",
    "reduction",
]
