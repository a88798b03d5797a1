"""Theorems 25 and 26: weighted paging with delay. docs/audit/paging.md derives the constants."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import zip_longest

from osd.exact import total
from osd.paging import OPPONENTS, NonClairvoyant, Paging, adversary, play
from osd.paging.weighted import follow
from osd_check.claims.claim import Comparison, Finding, LeftOut, claim
from osd_check.claims.evidence import Evidence
from osd_check.claims.k_servers.charging import cost_at_most_opt
from osd_check.claims.ledger import competitive_on_hst

_PHASES = 2
_LARGEST_W = 32


@claim("theorem-25")
def non_clairvoyance_costs_w(evidence: Evidence) -> Iterator[Finding]:
    """In each phase the adversary makes a non-clairvoyant algorithm pay W², and OPT 2W."""
    star = evidence.given.space.hst
    lengths = star.length.values() if star and star.depth == 1 else ()
    if len({*lengths}) < 2:
        yield "it is about stars whose edges differ"
        return
    W = min(int(max(lengths) / min(lengths)), _LARGEST_W)
    for name, opponent in OPPONENTS.items():
        yield from _game(name, opponent, W)
    yield LeftOut("this instance's requests, and all but a few algorithms")
    yield f"it plays the adversary's own game, at W = {W}, against {', '.join(OPPONENTS)}"


@cache
def _game(name: str, opponent: Callable[[], NonClairvoyant], W: int) -> tuple[Comparison, ...]:
    game = adversary(opponent(), W, _PHASES)
    online, offline = game.online, game.offline.cost
    allowed = 2 * _PHASES * W + W**2
    again = play(game.problem, opponent())
    differing = sum(a != b for a, b in zip_longest(online.loads, again.loads))
    return (
        Comparison(f"phases · W² ≤ {name}", _PHASES * W**2, online.cost.total),
        Comparison(f"offline ≤ 2 · phases · W + W², for {name}", offline.total, allowed),
        Comparison(f"offline delay = 0, for {name}", offline.delay, 0, equal=True),
        Comparison(f"loads of {name} that differ in a replay = 0", differing, 0, equal=True),
    )


@claim("theorem-26", fails=("paper",), fails_with_k=("paper",))
def weighted_paging_is_competitive(evidence: Evidence) -> Iterator[Finding]:
    """On a star the algorithm is O(k)-competitive, and so is the cache that follows its servers."""
    if not (star := evidence.given.space.hst) or star.depth > 1:
        yield "it is about stars"
        return
    run, servers = evidence.run, evidence.instance.servers
    yield from (competitive_on_hst if len(servers) == 1 else cost_at_most_opt).check(evidence)
    yield LeftOut("that the bound is tight")

    start = [v for v in servers if star.is_leaf(v)]
    if len({*start}) == len(start):
        weights = {page: 2 * star.length[page] for page in star.leaves}
        problem = Paging(run.instance.requests, len(servers), start=start, weights=weights)
        allowed = run.cost.total + total(star.length[page] for page in start)
        what = "the cache's cost ≤ ALG + half the weight that it starts with"
        yield Comparison(what, follow(problem, run).cost.total, allowed)
