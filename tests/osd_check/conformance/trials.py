"""Trials of `verify` against runs of the reference: `make verify-trials`.

`alarms N` verifies N runs with random legal choices. `exhaust N` takes N small instances, lists
their legal runs by trying all choices, and compares what `verify` accepts with that list.
"""

import sys
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import combinations, count, islice, product
from random import Random

from msgspec import structs

from osd import HST, Instance, Penalty, PointMetric, Position, RandomChoices, Request, run, trace_of
from osd.formats.trace_json import trace_moves
from osd.forwarding import READINGS
from osd.real_servers import real_run
from osd.tree import total_length
from osd_check.conformance import verify
from osd_check.conformance.enumeration import legal_runs
from osd_check.generators import Shape, random_instance

MOST_RUNS = 600
MOST_LEAVES = 7


def crowded(rng, servers):
    """Few deadlines and rates beneath one long edge, so that every kind of choice comes up."""
    rows, room = [("root", "u", 16), ("root", "far", rng.choice((8, 16, 32)))], {"u": 16}
    for i in range(rng.randint(3, 9)):
        parent = rng.choice(["u", *room])
        length = room[parent] // rng.choice((2, 2, 2, 4))
        rows.append((parent, f"v{i}", length))
        if length >= 4:
            room[f"v{i}"] = length
    tree = HST(rows)
    penalties = [Penalty(deadline=rng.randint(1, 3)), Penalty(deadline=3), Penalty(rate=1)]
    penalties += [Penalty(rate=rng.choice((1, 2, 4, "1/4"))) for _ in range(rng.randint(0, 2))]
    penalties = rng.sample(penalties, rng.randint(1, len(penalties)))
    leaves = [*tree.leaves, *rng.choices(tree.leaves, k=rng.randint(0, 3))]
    requests = [
        Request(f"r{i}", leaf, rng.choice((0, 0, 0, 0, 2)), rng.choice(penalties))
        for i, leaf in enumerate(leaves)
    ]
    starts = rng.choices(["root", "root", "far", "far", *tree.vertices], k=servers)
    return Instance(tree, starts, requests)


def on_a_metric(rng, servers, requests=8):
    points = {f"p{i}": (rng.randint(0, 9), rng.randint(0, 9)) for i in range(rng.randint(2, 7))}
    penalties = Penalty(rate=1), Penalty(rate="1/8"), Penalty(deadline=2)
    arrivals = [
        Request(f"r{i}", rng.choice([*points]), rng.randint(0, 3), rng.choice(penalties))
        for i in range(requests)
    ]
    return Instance(PointMetric(points, "manhattan"), rng.choices([*points], k=servers), arrivals)


def with_random_tours(result, rng):
    """The same run with each tour in a random depth-first order."""
    tree, phases = result.tree, []
    for phase in result.phases:
        lot = defaultdict(rng.random)

        def path(v, lot=lot):
            return [*path(tree.parent[v]), lot[v]] if v in tree.parent else []

        visits = [replace(v, tour=tuple(sorted(v.tour, key=path))) for v in phase.service.visits]
        phases.append(replace(phase, service=replace(phase.service, visits=tuple(visits))))
    on_tree = replace(result.on_tree, phases=tuple(phases))
    if embedded := result.embedded:
        return real_run(result.instance, embedded.leaf_of, embedded.seed, on_tree)
    return on_tree


def alarms(runs):
    tally = Counter()
    for seed in range(runs):
        rng = Random(seed)
        servers, reading = rng.choice((1, 1, 2, 2, 3, 4)), rng.choice(READINGS)
        if seed % 10 == 0:
            instance = on_a_metric(rng, servers)
        elif seed % 2:
            instance = crowded(rng, servers)
        else:
            instance = random_instance(rng, Shape(min_servers=servers, max_servers=servers))
        result = run(instance, reading, choices=RandomChoices(seed), seed=seed)
        result = with_random_tours(result, rng)
        for detail in (False, True):
            verdict = verify(instance, trace_of(result, detail=detail))
            assert verdict.verdict == "holds", f"seed {seed}, detail {detail}: {verdict}"
            tally["not canonical, with detail" if detail else "not canonical"] += (
                "not all canonical" in verdict.message
            )
        whole = structs.replace(trace_of(result, detail=False), moves=trace_moves(result.schedule))
        verdict = verify(instance, whole)
        assert verdict.verdict == "holds", f"seed {seed}, moves of the whole trace: {verdict}"
        tally["runs"] += 1
    return tally


def exhaust(instances):
    tally, seeds = Counter(), count()
    while tally["instances"] < instances:
        rng = Random(seed := next(seeds))
        instance, reading = crowded(rng, rng.choice((1, 2, 2, 3))), rng.choice(READINGS)
        if len(instance.tree.leaves) > MOST_LEAVES:
            continue
        runs = list(islice(legal_runs(instance, reading), MOST_RUNS + 1))
        traces = {repr(trace): trace for trace in (trace_of(r, detail=False) for r in runs)}
        if len(runs) <= MOST_RUNS and len(traces) > 1:
            tally["instances"] += 1
            tally["legal traces"] += len(traces)
            tally["candidates"] += _compare(instance, [*traces.values()], f"seed {seed}")
    return tally


def _compare(instance, traces, name):
    """After each legal beginning, `verify` must let just the legal phases pass."""
    following = {}
    for trace in traces:
        assert verify(instance, trace).verdict == "holds", name
        for i in range(len(trace.phases) + 1):
            _, legal = following.setdefault(repr(trace.phases[:i]), (trace.phases[:i], {}))
            legal.update({repr(phase): phase for phase in trace.phases[i : i + 1]})
    tried = 0
    for before, legal in following.values():
        others = [*{repr(p): p for t in traces for p in t.phases[len(before) :][:1]}.values()]
        for phase in _candidates(instance, before, [*legal.values()], others):
            stuck = verify(instance, structs.replace(traces[0], phases=[*before, phase])).phase
            assert stuck is None or stuck >= len(before), name
            assert (stuck != len(before)) == (repr(phase) in legal), f"{name}: {before} {phase}"
            tried += 1
    return tried


def _candidates(instance, before, legal, others):
    """Every set of pending leaves, every vertex for each server, and the phases of other runs."""
    tree, done = instance.tree, {name for phase in before for name in phase.served}
    found = list(others)
    for phase in legal:
        at = defaultdict(list)
        for request in instance.requests:
            if request.id not in done and request.time <= phase.time:
                at[request.at].append(request.id)
        for leaves in (c for size in range(len(at) + 1) for c in combinations(at, size)):
            served = sorted(name for leaf in leaves for name in at[leaf])
            found.append(structs.replace(phase, served=served))
            if len(instance.servers) == 1:
                start = before[-1].servers[0] if before else instance.servers[0]
                ends = {*phase.servers, *leaves[:1]}
                for end in tree.vertices if served == phase.served else sorted(ends):
                    length = _shortest_walk(tree, start, leaves, end)
                    found.append(
                        structs.replace(phase, served=served, service=length, servers=[end])
                    )
        for server, vertex in product(range(len(phase.servers)), tree.vertices):
            ends = [vertex if i == server else end for i, end in enumerate(phase.servers)]
            found.append(structs.replace(phase, servers=ends))
        for a, b in product(others, legal):
            found.append(structs.replace(phase, service=a.service, servers=b.servers))
            found.append(structs.replace(phase, service=b.service, servers=a.servers))
        found += [structs.replace(phase, service=phase.service + d) for d in (-4, -2, 2, 4)]
    return {repr(phase): phase for phase in found}.values()


def _shortest_walk(tree, start, leaves, end):
    routes = [tree.route(Position(start), Position(v)) for v in (*leaves, end)]
    return 2 * total_length({e for route in routes for e in route}) - total_length(routes[-1])


if __name__ == "__main__":
    trial = {"alarms": alarms, "exhaust": exhaust}[sys.argv[1]]
    for what, number in trial(int(sys.argv[2])).items():
        print(f"{what}: {number}")
