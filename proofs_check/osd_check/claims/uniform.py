"""Lemma 23 and Theorem 24: paging with delay. docs/audit/paging.md derives the constants."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from osd import Instance, Move, Rational, Request
from osd.exact import ONE, total
from osd.forwarding import READINGS
from osd.paging import POLICIES, Outcome, Paging, intervals, reduction
from osd.space import Space
from osd_check.claims.claim import Comparison, Finding, LeftOut, claim, sampled, within_factor
from osd_check.claims.comparator import Comparator, comparator_for
from osd_check.claims.evidence import Evidence
from osd_check.generators.edits import scaled

_NOT_UNIFORM = "it is about the uniform metric"
_SAMPLES = 8


class Reduced(NamedTuple):
    """An instance on a uniform metric as paging, in units of one swap."""

    problem: Paging
    opt: Comparator
    outcomes: dict[str, Outcome]
    """By policy. Each one's loads are its cost in I′, and Belady's are the optimum there."""


def swap_cost(space: Space) -> Rational | None:
    """The distance between any two places for requests, if the space is uniform."""
    if tree := space.hst:
        lengths = {*tree.length.values()}
        return 2 * lengths.pop() if tree.depth == len(lengths) == 1 else None
    distances = (space.between(a, b) for a, b in combinations(space.names, 2))
    first = next(distances, None)
    return first if first and all(d == first for d in distances) else None


def as_paging(instance: Instance, swap: Rational) -> Paging:
    """A server at the centre of a star, or where another one is, becomes an empty slot."""
    start = (v for v in instance.servers if not instance.space.misplaced(v))
    requests = (
        Request(r.id, r.at, r.time, scaled(r.penalty, cost=1 / swap)) for r in instance.requests
    )
    return Paging(requests, len(instance.servers), start=dict.fromkeys(start))


def reduced(evidence: Evidence) -> Reduced | None:
    if not (swap := swap_cost(evidence.given.space)):
        return None
    problem = as_paging(evidence.given, swap)
    against = None if evidence.against is None else _on_star(evidence, problem)
    outcomes = {policy: reduction(problem, policy, seed=evidence.seed) for policy in POLICIES}
    comparator = comparator_for(problem.star(), against, evidence.seconds, evidence.steps)
    return Reduced(problem, comparator, outcomes)


def _on_star(evidence: Evidence, problem: Paging) -> list[Move]:
    """The comparator on the problem's star, which has only its pages and lists full slots first.

    Of the servers that start at one page, the last to leave it is the slot that holds it.
    """
    servers, pages = evidence.given.servers, {*problem.pages}
    moves = [move for move in evidence.given_comparator.schedule if move.to.vertex in pages]
    by_leaving = dict.fromkeys([*(move.server for move in moves), *range(len(servers))])
    holder = {servers[server]: server for server in by_leaving}
    order = dict.fromkeys([*(holder[page] for page in problem.start), *range(len(servers))])
    slot = {server: i for i, server in enumerate(order)}
    return [move._replace(server=slot[move.server]) for move in moves]


@claim("lemma-23", fails=READINGS, fails_with_k=READINGS)
def reduction_loses_a_constant(evidence: Evidence) -> Iterator[Finding]:
    """OPT(I′) ≤ 3 OPT(I), and an algorithm costs at most twice as much in I as in I′."""
    if not (paging := evidence.derived(reduced)):
        yield _NOT_UNIFORM
        return
    yield from _classical_optimum_is_small(paging)
    for policy, outcome in paging.outcomes.items():
        what = f"{policy} in I ≤ 2 · {policy} in I′, in swaps"
        yield Comparison(what, outcome.cost.total, 2 * len(outcome.loads))


@claim("lemma-23-repaired")
def reduction_loses_a_constant_and_the_last_intervals(evidence: Evidence) -> Iterator[Finding]:
    """The same, plus the penalty U of the intervals that never fill, or else plus OPT(I)."""
    if not (paging := evidence.derived(reduced)):
        yield _NOT_UNIFORM
        return
    yield from _classical_optimum_is_small(paging)
    unfilled = (r for i in intervals(paging.problem) if not i.end for r in i.requests)
    u = total(filter(None, (r.penalty.limit for r in unfilled)))
    for policy, outcome in paging.outcomes.items():
        what = f"{policy} in I ≤ 2 · {policy} in I′"
        cost, twice = outcome.cost.total, Rational(2 * len(outcome.loads))
        yield Comparison(f"{what} + U, in swaps", cost, twice + u)
        yield from within_factor(f"{what} + OPT(I), in swaps", cost, 1, *paging.opt.bounds, twice)


def _classical_optimum_is_small(paging: Reduced) -> Iterator[Finding]:
    classical = Rational(len(paging.outcomes["belady"].loads))
    yield from within_factor("OPT(I′) ≤ 3 · OPT(I), in swaps", classical, 3, *paging.opt.bounds)
    yield from paging.opt.caveats
    yield LeftOut(f"all algorithms but {', '.join(POLICIES)}")


@claim("theorem-24")
def paging_is_competitive(evidence: Evidence) -> Iterator[Finding]:
    """By the reduction, LRU and FIFO are (6k + 1)-competitive, and marking (12 H_k + 1)."""
    if not (paging := evidence.derived(reduced)):
        yield _NOT_UNIFORM
        return
    problem, opt, outcomes = paging
    ratio = 6 * problem.size + 1
    for policy in ("lru", "fifo"):
        what = f"{policy} ≤ {ratio} · OPT, in swaps"
        yield from within_factor(what, outcomes[policy].cost.total, ratio, *opt.bounds)

    seeds = range(evidence.seed, evidence.seed + _SAMPLES)
    mean = total(reduction(problem, "marking", seed=seed).cost.total for seed in seeds) / _SAMPLES
    harmonic = total(ONE / i for i in range(1, problem.size + 1))
    what = "mean of marking ≤ (12 H_k + 1) · OPT, in swaps"
    findings = within_factor(what, mean, 12 * harmonic + 1, *opt.bounds)
    yield from sampled(f"{_SAMPLES} seeds of marking", findings)
    yield LeftOut("that the bounds are tight")
    yield from opt.caveats
