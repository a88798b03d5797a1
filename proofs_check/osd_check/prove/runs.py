"""The claims of the audit, on whole runs of all small instances, against the optimum."""

import math
from collections.abc import Collection, Iterator
from functools import partial
from itertools import combinations_with_replacement, product
from typing import NamedTuple

from osd import HST, Instance, Penalty, Request
from osd_check.claims import CLAIMS, Evidence, audit
from osd_check.prove.exhaustive import Cases, exhaustive
from osd_check.prove.small_trees import describe, small_trees

_PENALTIES = {
    "rate 1": Penalty(rate=1),
    "deadline 0": Penalty(deadline=0),
    "a jump to 3 after 1": Penalty(points=[(1, 0), (1, 3)]),
}
_TIMES = (0, 2)
_BOUNDS = {1: (3, 2), 2: (3, 3), 3: (4, 3), 4: (4, 4)}
"""The most edges and requests at each level."""


class SmallInstance(NamedTuple):
    tree: HST
    servers: tuple[str, ...]
    requests: tuple[tuple[int, str, str], ...]
    """Each has its time, its leaf and the name of its penalty."""

    def __str__(self) -> str:
        requests = "; ".join(f"{at} at time {t} with {name}" for t, at, name in self.requests)
        return f"{describe(self.tree)}, from {' and '.join(self.servers)}: {requests}"

    def instance(self) -> Instance:
        rows = enumerate(self.requests)
        requests = [Request(f"r{i}", at, t, _PENALTIES[name]) for i, (t, at, name) in rows]
        return Instance(self.tree, self.servers, requests)


def _instances(servers: int, edges: int, requests: int) -> Iterator[SmallInstance]:
    for size, tree in product(range(1, requests + 1), small_trees(edges, 2)):
        possible = list(product(_TIMES, tree.leaves, _PENALTIES))
        for chosen in combinations_with_replacement(possible, size):
            if chosen[0][0] == 0:
                for starts in combinations_with_replacement(tree.vertices, servers):
                    yield SmallInstance(tree, starts, chosen)


def one_server(level: int) -> Cases[SmallInstance]:
    return _domain(1, *_BOUNDS[level])


def two_servers(level: int) -> Cases[SmallInstance]:
    edges, requests = _BOUNDS[level]
    return _domain(2, edges - 1, requests)


def _domain(servers: int, edges: int, requests: int) -> Cases[SmallInstance]:
    bound = (
        f"HSTs of up to {edges} edges of lengths 1 and 2, any start, and up to {requests} requests "
        f"at time 0 or 2, the first at 0, each with {' or '.join(_PENALTIES)}"
    )
    return Cases(bound, list(_instances(servers, edges, requests)))


def claims_hold(ids: Collection[str], case: SmallInstance) -> str | None:
    for row in audit(case.instance(), "repaired", claims=ids, seconds=math.inf).rows.values():
        if row.verdict in ("violated", "unknown"):
            return f"{row.id} is {row.verdict} on {case}"
    return None


def twice_the_optimum(case: SmallInstance) -> str | None:
    evidence = Evidence(case.instance(), "repaired", seconds=math.inf)
    cost, best = evidence.run.cost.total, evidence.comparator.cost.total
    return f"{cost} against {best} on {case}" if cost > 2 * best else None


def _standing(numbers: Collection[int], servers: int) -> list[str]:
    return [
        claim.id
        for claim in CLAIMS.values()
        if claim.number in numbers and not claim.known_to_fail("repaired", servers)
    ]


_ONE = _standing((2, *range(5, 14)), 1)
_TWO = _standing(range(15, 23), 2)

CHECKS = (
    exhaustive(
        "one-server-runs",
        one_server,
        (f"no `repaired` run violates {', '.join(_ONE)}", partial(claims_hold, _ONE)),
        ("none violates lemma-12", partial(claims_hold, ["lemma-12"])),
        printed=True,
    ),
    exhaustive(
        "two-server-runs",
        two_servers,
        (f"no `repaired` run violates {', '.join(_TWO)}", partial(claims_hold, _TWO)),
        ("none costs more than twice the optimum", twice_the_optimum),
    ),
)
