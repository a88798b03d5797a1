"""Theorems 1, 3, 4 and 14, which speak of general metrics and so of expectations.

An expectation is sampled. A mean within its bound is reported as such; one past it refutes
nothing, and the verdict is then `unknown`.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from random import Random

import osd
from osd import Rational, Run
from osd.embedding import depth_bound, distortion_bound
from osd.exact import total
from osd.space import Space
from osd_check.claims import constants as one_server
from osd_check.claims.claim import (
    WITH_HISTORY,
    Comparison,
    Finding,
    LeftOut,
    claim,
    sampled,
    within_factor,
)
from osd_check.claims.evidence import Evidence
from osd_check.claims.k_servers.charging import (
    WITHIN_ADDITIVE_TERM,
    additive_term,
    cost_at_most_opt,
)
from osd_check.claims.k_servers.constants import final_ratio
from osd_check.claims.k_servers.scope import k_claim

_TREES = 4
"""The size of a sample. Each tree costs an embedding and a run."""
_PAIRS = 2000
"""Theorem 3 is checked on all pairs of points up to this many, and otherwise on so many draws."""
_ON_A_TREE = "it is about general metrics"


def sampled_runs(evidence: Evidence) -> list[Run]:
    """The run that is audited, and those with the next seeds."""
    seeds = range(evidence.seed + 1, evidence.seed + _TREES)
    return [evidence.given_run, *(osd.run(evidence.given, evidence.reading, seed=s) for s in seeds)]


def _mean(values: Sequence[Rational]) -> Rational:
    return total(values) / len(values)


def _competitive_in_the_mean(
    evidence: Evidence, what: str, costs: Sequence[Rational], factor: Rational
) -> Iterator[Finding]:
    opt = evidence.given_comparator
    yield from sampled(f"{_TREES} trees", within_factor(what, _mean(costs), factor, *opt.bounds))
    if opt.source == "given":
        yield from opt.caveats


@claim("theorem-1", one_server=True)
def competitive_on_metric(evidence: Evidence) -> Iterator[Finding]:
    """On a metric of n points, the expected cost is at most O(log⁴ n) times the optimum."""
    if (metric := evidence.given.space).hst:
        yield _ON_A_TREE
        return
    n = len(metric.names)
    factor = one_server.competitive_ratio(depth_bound(n), evidence.reading) * distortion_bound(n)
    costs = [run.cost.total for run in evidence.derived(sampled_runs)]
    yield from _competitive_in_the_mean(evidence, "mean of ALG ≤ C · D · OPT", costs, factor)


@claim("theorem-3", needs_requests=False)
def embedding_is_shallow_and_faithful(evidence: Evidence) -> Iterator[Finding]:
    """Each tree has depth O(log n) and shrinks no distance; the expected stretch is O(log n)."""
    if (metric := evidence.given.space).hst:
        yield _ON_A_TREE
        return
    n, runs = len(metric.names), evidence.derived(sampled_runs)
    trees = [run.embedded.embedding for run in runs if run.embedded]
    for tree, _ in trees:
        yield Comparison("depth ≤ ⌊log₂ n⌋", tree.depth, depth_bound(n))
    if n * (n - 1) > 2 * _PAIRS:
        yield LeftOut(f"all but {_PAIRS:,} pairs of points, drawn at random")
    factor, means = distortion_bound(n), []
    for a, b in _pairs(metric, evidence.seed):
        given, embedded = metric.between(a, b), [tree.between(a, b) for tree in trees]
        yield Comparison(f"d({a}, {b}) ≤ that in each tree", given, min(embedded))
        what = f"mean distance of {a} and {b} in the trees ≤ D · d"
        means.append(Comparison(what, _mean(embedded), factor * given))
    yield from sampled(f"{_TREES} trees", means)


def _pairs(metric: Space, seed: int) -> Iterable[Sequence[str]]:
    names, random = metric.names, Random(seed)
    if len(names) * (len(names) - 1) <= 2 * _PAIRS:
        return combinations(names, 2)
    return (random.sample(names, 2) for _ in range(_PAIRS))


@k_claim("theorem-4", fails=WITH_HISTORY)
def k_servers_are_competitive(evidence: Evidence) -> Iterator[Finding]:
    """k servers are O(kh⁴)-competitive on an HST, and O(k log⁵ n) in expectation on a metric."""
    if (metric := evidence.given.space).hst:
        yield from cost_at_most_opt.check(evidence)
        yield LeftOut("the corollaries for metrics and for paging")
        return
    k, n, reading = len(evidence.given.servers), len(metric.names), evidence.reading
    factor = final_ratio(k, depth_bound(n), reading) * distortion_bound(n)
    costs = [
        run.cost.total - additive_term(run.on_tree.instance, reading)
        for run in evidence.derived(sampled_runs)
    ]
    yield from _competitive_in_the_mean(evidence, "mean of ALG − A ≤ C · D · OPT", costs, factor)
    if max(costs) <= 0:
        yield WITHIN_ADDITIVE_TERM


@k_claim("theorem-14", fails=WITH_HISTORY)
def k_servers_are_competitive_restated(evidence: Evidence) -> Iterator[Finding]:
    """Theorem 4, which section 4 states again."""
    yield from k_servers_are_competitive.check(evidence)
