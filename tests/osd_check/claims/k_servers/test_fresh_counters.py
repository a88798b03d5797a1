"""A trial of the changed rule that docs/findings-k-servers.md describes. It is not a reading."""

from collections import Counter
from dataclasses import replace
from functools import partial
from random import Random

from hypothesis import settings

from osd import Instance, Position, waiting
from osd.examples import example
from osd.major import budget
from osd.request import Moment
from osd_check.claims import CLAIMS, Evidence
from osd_check.claims.charging import trees_by
from osd_check.claims.k_servers.scope import intruders
from osd_check.claims.opponents import absent, erratic, greedy
from osd_check.claims.whereabouts import Arrivals, Whereabouts
from osd_check.generators import Shape, random_instance
from tests.osd.literal import START, literal_run
from tests.osd_check.claims.k_servers.lagging import lagging
from tests.osd_check.claims.rounds import many_rounds


def afresh(old, served, stops):
    """The counters of a server that has stood here since the first pending request arrived."""
    counters = waiting.Counters(old.tree, [old.server, *stops][-1], START, (), {})
    for r in waiting.strike(old, served).pending:
        counters = replace(waiting.pour(counters, Moment(r.time)), pending=(*counters.pending, r))
    return waiting.pour(counters, old.now)


def fresh_run(instance):
    return literal_run(instance, "repaired", afresh, partial(min, key=lambda t: t.major.length))


def charges(case):
    """The proof of Lemma 20 under this rule: what each node at which it stops is charged to."""
    tree, opt, arrivals = case.tree, case.derived(Whereabouts), case.derived(Arrivals)
    for root in trees_by(case, lambda e: (tree.far_end(e), budget(e))):
        phase, stack = case.run.phases[root.until], [root]
        while stack and not opt.inside(root.edge, root.until):
            node = stack.pop()
            e, top = node.edge, tree.far_end(node.edge)
            exits = [
                (i, x)
                for i, step in enumerate(opt.steps)
                for x in step.route
                if node.since < step.epoch <= node.until
                and tree.short_of(x) == Position(top)
                and x.length >= budget(e)
            ]
            if exits:
                yield "moving", node is root, {exits[0]: e.length}
            elif node.children and node.earlier.forecast.moment <= phase.moment:
                stack += node.children
            else:
                new = arrivals.within(e, node.since, node.until)
                new = [r for r in new if node is not root or r.id in phase.served]
                assert sum(r.poured(phase.moment) for r in new) >= e.length
                yield "waiting", node is root, {r.id: 1 for r in new}


def instance_for(seed, rng):
    if seed % 10 == 9:
        long = many_rounds(rng, 48)
        return Instance(long.tree, rng.choices(long.tree.leaves, k=2), long.requests)
    if seed % 2:
        return lagging(rng, rng.choice((3, 12)))
    return random_instance(rng, Shape(max_edges=10, max_requests=8, min_servers=2, max_servers=3))


def test_every_phase_is_clear_and_every_lemma_holds():
    reached = Counter()
    for seed in range(max(10, settings().max_examples // 6)):
        rng = Random(seed)
        instance = instance_for(seed, rng)
        record = fresh_run(instance)
        assert not any(intruders(record.tree, phase) for phase in record.phases)
        against = rng.choice((absent, erratic, greedy))(instance, rng)
        case = Evidence(instance, "repaired", against, record=record)
        for claim in (claim for claim in CLAIMS.values() if 15 <= claim.number <= 22):
            assert claim(case).verdict in ("holds", "not-applicable")

        charged = {"moving": Counter(), "waiting": Counter()}
        for kind, at_root, amounts in charges(case):
            reached[kind, at_root] += 1
            charged[kind].update(amounts)
        assert all(amount <= 2 * x.length for (_, x), amount in charged["moving"].items())
        assert all(count <= case.tree.depth + 1 for count in charged["waiting"].values())
    assert reached["moving", True] and reached["waiting", True]


def test_the_unbounded_family_costs_the_same_whatever_its_size():
    small, large = (fresh_run(example("stale-share", n=n)).cost.total for n in (2, 4))
    assert small == large
