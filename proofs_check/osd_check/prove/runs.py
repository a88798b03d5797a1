"""The claims of the audit, on whole runs of all small instances, against the optimum."""

from collections.abc import Collection, Iterator, Mapping
from functools import partial
from itertools import combinations, combinations_with_replacement, product
from typing import NamedTuple

from osd import HST, Instance, Penalty, Request
from osd.examples import example
from osd.forwarding import Reading
from osd_check.claims import audit
from osd_check.claims.registry import claims_about
from osd_check.optimum import optimum
from osd_check.prove.check import Check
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


def _bursts(servers: int, leaves: int) -> Iterator[SmallInstance]:
    """The smallest witnesses of Lemmas 9 and 18 are among these."""
    for size in range(3, leaves + 1):
        names = [f"x{i}" for i in range(size)]
        tree = HST([("root", "home", 2), *(("root", name, 1) for name in names)])
        for chosen in combinations_with_replacement(_PENALTIES, size):
            requests = tuple((0, *pair) for pair in zip(names, chosen, strict=True))
            yield SmallInstance(tree, ("home",) * servers, requests)


def _shuttles(calls: int) -> Iterator[SmallInstance]:
    """Among these is the witness of Lemma 16, which tells `repaired` from `memoryless`."""
    witness = example("lagging-server")
    for times, leaves in product(combinations(range(1, 9), calls), product("ab", repeat=calls)):
        urgent = ((time, leaf, "deadline 0") for time, leaf in zip(times, leaves, strict=True))
        yield SmallInstance(witness.tree, witness.servers, ((0, "c", "rate 1"), *urgent))


def _domain(servers: int, level: int) -> Cases[SmallInstance]:
    edges, requests = _BOUNDS[level]
    edges, leaves = edges + 1 - servers, 6 + level
    bound = (
        f"stars with the start on an edge of length 2, and 3 to {leaves} edges of length 1 with a "
        f"request each at time 0; and HSTs of up to {edges} edges of lengths 1 and 2, "
        f"any start, and up to {requests} requests at time 0 or 2, the first at 0; "
        f"each request with {' or '.join(_PENALTIES)}"
    )
    cases = [*_bursts(servers, leaves), *_instances(servers, edges, requests)]
    if servers > 1:
        bound += f"; and `lagging-server` with {requests} urgent calls to a or b at times 1 to 8"
        cases += _shuttles(requests)
    return Cases(bound, cases)


def claims_hold(ids: Mapping[Reading, Collection[str]], case: SmallInstance) -> str | None:
    instance = case.instance()
    best = optimum(instance, seconds=None).schedule
    for reading, its in ids.items():
        for row in audit(instance, reading, against=best, claims=its).rows.values():
            if row.verdict in ("violated", "unknown"):
                return f"{row.id} is {row.verdict} under `{reading}` on {case}"
    return None


DOMAINS = {servers: partial(_domain, servers) for servers in (1, 2)}


def standing(reading: Reading, servers: int) -> list[str]:
    """The claims of section 3, or of section 4, that are not on record as false.

    No case here is long enough for a charge beneath a root, so the claims about that are left out.
    """
    numbers = (2, *range(5, 14)) if servers == 1 else range(15, 23)
    shared = (
        ["lemma-17-memoryless"] if servers == 1 else ["theorem-4-memoryless", "lemma-9-memoryless"]
    )
    return [
        claim.id
        for claim in claims_about(reading)
        if (claim.number in numbers or claim.id in shared)
        and not claim.known_to_fail(reading, servers)
        and not claim.id.endswith("-descent")
    ]


def _runs(id: str, servers: int) -> Check:
    """The twin is the unrepaired algorithm, so the cases can tell the two apart."""
    ids = standing("repaired", servers)
    more = [id for id in standing("memoryless", servers) if id not in ids]
    says = f"no `repaired` run violates {', '.join(ids)}; "
    says += f"no `memoryless` run violates those, or {', '.join(more)}"
    return exhaustive(
        id,
        DOMAINS[servers],
        (says, partial(claims_hold, {"repaired": ids, "memoryless": ids + more})),
        ("no `paper` run violates the first of these lists", partial(claims_hold, {"paper": ids})),
        printed=True,
    )


CHECKS = (_runs("one-server-runs", 1), _runs("two-server-runs", 2))
