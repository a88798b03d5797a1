"""New instances from the general generators, in each setting that a claim can be about."""

from collections.abc import Iterable
from random import Random
from typing import Literal, NamedTuple

from osd import HST, Instance, MatrixMetric, PointMetric
from osd.space import Space
from osd_check.claims import Claim
from osd_check.generators import Shape, random_instance
from osd_check.generators.absences import excursion, relapse
from osd_check.generators.edits import relocated
from osd_check.search.cases import TINY

MOST_REQUESTS = 24
MOST_EDGES = 28
MOST_SERVERS = 4

_SIZES = [(7, TINY), (7, TINY), (12, 10), (12, 10), (20, 16)]
"""Bounds on edges and requests. Small instances are cheap, and mutations make them grow."""

ABSENCES = {"relapse": relapse, "excursion": excursion}
"""The families that are meant for an opponent that stays at home."""


class Setting(NamedTuple):
    space: Literal[
        "tree", "relapse", "excursion", "star", "uniform star", "uniform metric", "plane"
    ]
    several_servers: bool


_SHARES = {
    Setting("tree", False): 36,
    Setting("tree", True): 30,
    Setting("relapse", False): 5,
    Setting("relapse", True): 7,
    Setting("excursion", False): 5,
    Setting("excursion", True): 1,
    Setting("star", False): 5,
    Setting("star", True): 5,
    Setting("uniform star", False): 1,
    Setting("uniform star", True): 1,
    Setting("uniform metric", False): 1,
    Setting("uniform metric", True): 1,
    Setting("plane", False): 1,
    Setting("plane", True): 1,
}


def settings_for(claims: Iterable[Claim]) -> dict[Setting, int]:
    """The settings that some of `claims` may be about, each with its share of new instances."""
    one = all(claim.one_server for claim in claims)
    return {s: share for s, share in _SHARES.items() if not (one and s.several_servers)}


def new_instance(rng: Random, setting: Setting, max_requests: int = MOST_REQUESTS) -> Instance:
    """Only a `relapse` can have more than `max_requests`."""
    if setting.space in ABSENCES:
        k = rng.choice((2, 2, 3)) if setting.several_servers else 1
        shape = Shape(
            rng.randint(2, 3), rng.randint(6, 10), min(rng.randint(6, 12), max_requests), k, k
        )
        return ABSENCES[setting.space](rng, shape)
    edges, requests = rng.choice(_SIZES if setting.space in ("tree", "star") else _SIZES[:1])
    shape = Shape(
        max_depth=4 if setting.space == "tree" else 1,
        max_edges=edges,
        max_requests=min(requests, max_requests),
        min_servers=2 if setting.several_servers else 1,
        max_servers=rng.randint(2, MOST_SERVERS) if setting.several_servers else 1,
    )
    instance = random_instance(rng, shape)
    if setting.space == "tree" or (setting.space == "star" and rng.randint(0, 1)):
        return instance
    # A cache holds pages, and a metric has no centre: the servers start at leaves.
    star = instance.tree
    moved = relocated(instance, {star.root: rng.choice(star.leaves)}, _space(rng, setting, star))
    assert moved
    return moved


def _space(rng: Random, setting: Setting, star: HST) -> Space:
    """A space whose points are the leaves of `star`."""
    names = star.leaves
    match setting.space:
        case "uniform star":
            return HST((star.root, name, 1) for name in names)
        case "uniform metric":
            return MatrixMetric(names, [[int(a != b) for b in names] for a in names])
        case "plane":
            spans = [2 ** rng.randint(1, 6) for _ in names]
            points = [(rng.randint(0, span), rng.randint(0, span)) for span in spans]
            return PointMetric(dict(zip(names, points, strict=True)), "manhattan")
    return star
