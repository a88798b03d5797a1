import json
import os
import subprocess
import sys
from itertools import combinations, permutations, product
from random import Random

import pytest
from msgspec.structs import replace

from osd import (
    HST,
    Choices,
    InputError,
    Instance,
    Penalty,
    PointMetric,
    RandomChoices,
    Rational,
    Request,
    read_trace,
    run,
    trace_of,
    write_trace,
)
from osd.critical import critical_subtree
from osd.formats.trace_json import TraceMove
from osd.forwarding import READINGS, shortest_prefix
from osd.tree import total_length
from osd_check.conformance import RULES, verify
from osd_check.conformance.verification.subsets import subset_of_prefix
from osd_check.system.budget import Budget
from tests.osd_check.conformance.trials import with_random_tours
from tests.support import EXAMPLES, ROOT, stored_example


class Backward(Choices):
    def trigger(self, candidates):
        return candidates[-1]

    def order(self, siblings):
        return siblings[::-1]

    def subset(self, e, g, length):
        return super().subset(e, g[::-1], length)


def instance(tree, servers, deadlines=None, rates=None):
    """Each request arrives at time 0, and is named after its leaf."""
    rows = [(v, *child) for v, children in tree.items() for child in children.items()]
    requests = [Request(v, v, 0, Penalty(deadline=d)) for v, d in (deadlines or {}).items()]
    requests += [Request(v, v, 0, Penalty(rate=rate)) for v, rate in (rates or {}).items()]
    return Instance(HST(rows), servers, requests)


def edited(trace, index=0, **fields):
    phases = list(trace.phases)
    phases[index] = replace(phases[index], **fields)
    return replace(trace, phases=phases)


def bare(problem, reading="paper", **options):
    return trace_of(run(problem, reading, **options), detail=False)


def outcome(*arguments, **options):
    result = verify(*arguments, **options)
    return result.verdict, result.phase, result.rule


HOLDS = "holds", None, None

# The first phase forwards u until a, c and e are critical, and must recurse on v and w.
NESTED = instance(
    {
        "root": {"u": 8, "z": 8},
        "u": {"p": 2, "v": 4, "w": 4, "y": 1},
        "p": {"a": 1, "b": 1},
        "v": {"c": 1, "d": 1},
        "w": {"e": 1, "f": 1},
    },
    ["root"],
    dict(zip("acebdfyz", range(1, 9), strict=True)),
)
STAR = instance(
    {"root": {"u": 4}, "u": dict.fromkeys("abc", 2)}, ["root"], rates=dict.fromkeys("abc", 1)
)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.trace.json")), ids=lambda p: p.name)
def test_the_example_traces_are_canonical(path):
    problem, trace = stored_example(path.name.split(".")[0]), read_trace(path.read_text())
    assert outcome(problem, trace, canonical=True) == HOLDS


@pytest.mark.parametrize(
    ("fields", "rule", "words"),
    [
        ({"time": Rational(1, 2)}, "waiting-phase", "too early"),
        ({"time": Rational("0.3333333333")}, "waiting-phase", "0.3333333333 is"),
        ({"time": Rational(2)}, "waiting-phase", "too late"),
        ({"served": [*"acdef", "a"]}, "pending", "more than once"),
        ({"served": [*"acdef", "ghost"]}, "pending", "not in the instance"),
        ({"served": [*"acdefz"]}, "relevant-subtree", "not all behind one"),
        ({"served": [*"cdef"]}, "critical-service", "[a]"),
        ({"served": []}, "critical-service", "[a]"),
        ({"served": [*"acd"]}, "time-forwarding", "reaches the leaves [e]"),
        ({"served": [*"acdefy"]}, "time-forwarding", "cannot reach [y]"),
        ({"served": [*"abcdef"]}, "subset-h", "must have [p, v, w]"),
        ({"served": [*"acde"]}, "subset-h", "must have [v]"),
        ({"servers": ["a"]}, "end-position", "[a]"),
        ({"servers": ["u", "u"]}, "end-position", "[u, u]"),
        ({"servers": [("u", Rational(9))]}, "end-position", "9 above u"),
        ({"servers": ["nowhere"]}, "end-position", "nowhere"),
        ({"service": Rational(8)}, "service", "cannot move 8"),
    ],
)
def test_a_rejection_names_the_phase_and_the_rule(fields, rule, words):
    result = verify(NESTED, edited(bare(NESTED), **fields))
    assert (result.verdict, result.phase, result.rule) == ("violated", 0, rule)
    assert words in result.message
    assert RULES[rule] in str(result)
    assert result.allowed in str(result)


def test_a_request_is_served_once_after_its_arrival_and_with_its_leaf():
    once = Penalty(rate=1)
    arrivals = [("x", 0), ("y", 0), ("late", 9)]
    tree = HST([("root", "a", 2), ("root", "b", 8)])
    requests = [*(Request(n, "a", t, once) for n, t in arrivals), Request("b", "b", 0, once)]
    problem = Instance(tree, ["root"], requests)
    for index, served, words in [
        (0, ["x"], "stay pending"),
        (0, ["x", "y", "late"], "not arrived"),
        (1, ["b", "x"], "was served at 1"),
    ]:
        result = verify(problem, edited(bare(problem), index, served=served))
        assert (result.phase, result.rule) == (index, "pending")
        assert words in result.message


def test_missing_and_extra_phases():
    trace = bare(NESTED)
    last = len(trace.phases) - 1
    for phases, index in [(trace.phases[:-1], last), (trace.phases * 2, last + 1), ([], 0)]:
        for canonical in (False, True):
            found = outcome(NESTED, replace(trace, phases=phases), canonical=canonical)
            assert found == ("violated", index, "waiting-phase")


def test_the_run_of_a_rejection_agrees_up_to_the_phase():
    problem = stored_example("burst-8")
    trace = bare(problem, "repaired", choices=Backward())
    assert trace.phases[:2] != bare(problem, "repaired").phases[:2]
    result = verify(problem, edited(trace, 2, service=Rational(1)))
    legal = trace_of(result.run, detail=False)
    assert (result.phase, legal.phases[:2]) == (2, trace.phases[:2])
    assert outcome(problem, legal) == HOLDS


def test_the_totals_are_checked():
    trace = bare(NESTED)
    times, cost = trace.served_at, trace.cost
    for fields, rule in [
        ({"served_at": times | {"a": None}}, "served-at"),
        ({"served_at": times | {"a": Rational(2)}}, "served-at"),
        ({"served_at": times | {"ghost": None}}, "served-at"),
        ({"served_at": {name: times[name] for name in "abc"}}, "served-at"),
        ({"cost": replace(cost, service=cost.service + 1, total=cost.total + 1)}, "cost"),
        ({"cost": replace(cost, delay=Rational(1))}, "cost"),
        ({"cost": replace(cost, total=Rational(1))}, "cost"),
        ({"cost_on_given_lengths": replace(cost, total=Rational(1))}, "cost"),
        ({"moves": []}, "moves"),
    ]:
        assert outcome(NESTED, replace(trace, **fields)) == ("violated", None, rule)


def test_the_reading_is_the_traces_unless_another_is_asked_for():
    problem = stored_example("burst-8")
    repaired = bare(problem, "repaired")
    assert outcome(problem, repaired) == HOLDS
    assert verify(problem, repaired, "paper").rule == "time-forwarding"
    assert verify(problem, replace(repaired, reading="paper")).verdict == "violated"
    assert outcome(STAR, bare(STAR), "repaired") == ("violated", None, "reading")


def test_other_choices_are_legal_but_not_canonical():
    trace = bare(STAR, choices=Backward())
    assert outcome(STAR, trace) == HOLDS
    assert outcome(STAR, trace, canonical=True) == ("violated", 0, "canonical")


def test_with_several_servers_shorter_key_edges_come_first():
    tree = {"root": {"u": 4, "s": 64}, "u": {"a": 2, "b": 2, "c": 1}}
    one, two = (instance(tree, s, rates=dict.fromkeys("abc", 1)) for s in (["root"], ["root"] * 2))
    assert bare(one, choices=Backward()).phases[0].servers == ["c"]
    trace = bare(two)
    assert verify(two, edited(trace, servers=["c", trace.phases[0].servers[1]])).rule == (
        "end-position"
    )


class Late(Choices):
    """Visits the edge v after `place` of its siblings."""

    def __init__(self, place):
        self.place = place

    def order(self, siblings):
        rest = [e for e in siblings if e.name != "v"]
        return [*rest[: self.place], *(e for e in siblings if e.name == "v"), *rest[self.place :]]


def test_one_visible_phase_can_leave_different_counters():
    """Whichever server tours v resets its own counter on y, and that shows a phase later."""
    others = dict.fromkeys("ghijklm", 4)
    tree = {"root": {"u": 16}, "u": {"v": 4, "x": 8, **others}, "v": {"a": 2, "y": 2}}
    tree["y"] = dict.fromkeys("bcdef", 1)
    rates = dict.fromkeys("bcdef", "1/4") | {"x": "8/5"}
    problem = instance(tree, ["root", "root"], dict.fromkeys(["a", *others], 5), rates)
    first, second = (bare(problem, "repaired", choices=Late(place)) for place in (4, 5))
    assert first.phases[0] == second.phases[0]
    assert first.phases[1].time != second.phases[1].time
    assert outcome(problem, first) == outcome(problem, second) == HOLDS
    between = (first.phases[1].time + second.phases[1].time) / 2
    assert outcome(problem, edited(first, 1, time=between)) == ("violated", 1, "waiting-phase")


def test_h_must_lie_in_a_depth_first_prefix():
    tree = {"root": {"u": 4}, "u": {"v": 2, "w": 2, "x": 2}}
    tree |= {v: {f"{v}{i}": 1 for i in range(3)} for v in "vwx"}
    leaves = [f"{v}{i}" for v in "vwx" for i in range(3)]
    problem = instance(tree, ["root"], {"v0": 1}, dict.fromkeys(leaves[3:], "1/8"))
    trace = bare(problem, "repaired")
    assert outcome(problem, edited(trace, served=["v0", "w0", "w1", "x0", "x1"]))[1:] == (
        0,
        "prefix",
    )


def depth_first_orders(subtree, e):
    if not subtree.children[e]:
        return [(e,)]
    orders = (
        product(*(depth_first_orders(subtree, child) for child in siblings))
        for siblings in permutations(subtree.children[e])
    )
    return [sum(parts, ()) for order in orders for parts in order]


def test_subsets_of_prefixes_against_all_orders():
    answers = set()
    for seed in range(150):
        rng, rows, room = Random(seed), [("root", "u", 8)], {"u": 8}
        while len(rows) < 8:
            parent, child = rng.choice([*room]), f"v{len(rows)}"
            rows.append((parent, child, room[parent] // rng.choice((2, 2, 4))))
            room |= {child: rows[-1][2]} if rows[-1][2] == 4 else {}
        tree = HST(rows)
        e, g = tree.down["u"], [tree.down[leaf] for leaf in tree.leaves]
        if total_length(g) < 8 or len(tree.children["u"]) > 5:
            continue
        subtree = critical_subtree(tree, e, tree.leaves)
        prefixes = {frozenset(shortest_prefix(e, o)) for o in depth_first_orders(subtree, e)}
        subsets = {frozenset(h) for p in prefixes for n in range(7) for h in combinations(p, n)}
        for _ in range(5):
            roles = {x: rng.choice("fooob") for x in g}
            forced, optional = ([x for x in g if roles[x] == role] for role in "fo")
            legal = {
                h
                for h in subsets
                if total_length(h) == 8 and {*forced} <= h <= {*forced, *optional}
            }
            found = subset_of_prefix(tree, subtree, g, forced, optional, Budget(steps=10**6))
            assert frozenset(found) in legal if found else not legal
            answers.add(bool(found))
    assert answers == {False, True}


def test_detail_is_checked_where_present():
    trace = trace_of(run(NESTED))
    phase = trace.phases[0]
    call, *inner = phase.forwarding
    for fields, rule in [
        ({"theta": phase.theta + 1}, "trigger"),
        ({"server": 1}, "trigger"),
        ({"major_edge": replace(phase.major_edge, direction="up")}, "trigger"),
        ({"major_edge": replace(phase.major_edge, length=Rational(4))}, "trigger"),
        ({"key_edges": call.G}, "key-edges"),
        ({"key_edges": phase.key_edges * 2}, "key-edges"),
        ({"forwarding": [call]}, "calls"),
        ({"forwarding": [call, call, *inner]}, "calls"),
        ({"forwarding": [replace(call, until=None), *inner]}, "calls"),
        ({"forwarding": [replace(call, critical=["a"]), *inner]}, "calls"),
        ({"forwarding": [replace(call, G=call.H), *inner]}, "calls"),
        ({"forwarding": [replace(call, H=call.G), *inner]}, "calls"),
        ({"moves": phase.moves[:-1]}, "moves"),
        ({"moves": [*phase.moves, *phase.moves[-2:]]}, "moves"),
        ({"moves": [phase.moves[i] for i in (0, 1, 2, 4, 3, 5, 6)]}, "moves"),
        ({"moves": [replace(move, time=Rational(0)) for move in phase.moves]}, "moves"),
        ({"moves": [*phase.moves, TraceMove(phase.time, 1, "u")]}, "moves"),
    ]:
        assert outcome(NESTED, edited(trace, **fields)) == ("violated", 0, rule), fields


def test_detail_may_have_its_own_order_and_finer_or_coarser_moves():
    trace = trace_of(run(NESTED))
    phase = trace.phases[0]
    for stops in ("fedcau", "uwfwewuvdvcvupapu"):
        moves = [TraceMove(phase.time, 0, stop) for stop in stops]
        own = edited(trace, moves=moves, forwarding=phase.forwarding[::-1])
        assert outcome(NESTED, own) == HOLDS
        assert verify(NESTED, own).run.phases[0].service.leaves == [*"fedca"]
        assert verify(NESTED, own, canonical=True).rule == "canonical"


def test_a_tolerance_accepts_rounding_and_nothing_more():
    problem = stored_example("server-inside")

    def blurred(value):
        if isinstance(value, dict):
            return {name: blurred(x) for name, x in value.items()}
        if isinstance(value, list):
            return [blurred(x) for x in value]
        numeric = isinstance(value, str) and value[0].isdigit()
        return float(Rational(value)) * (1 + 1e-12) + 1e-13 if numeric else value

    text = json.dumps(blurred(json.loads(write_trace(trace_of(run(problem))))))
    trace = read_trace(text)
    assert verify(problem, trace).verdict == "violated"
    assert outcome(problem, trace, tolerance=1e-9, canonical=True) == HOLDS
    for fields, rule in [
        ({"time": Rational("4.001")}, "waiting-phase"),
        ({"servers": [("v", Rational("6.001")), "b"]}, "end-position"),
        ({"service": Rational("12.001")}, "service"),
    ]:
        assert outcome(problem, edited(trace, **fields), tolerance="1e-9") == ("violated", 0, rule)
    for bad in (-1, 1, "much", float("nan")):
        with pytest.raises(InputError, match="tolerance"):
            verify(problem, trace, tolerance=bad)


def test_out_of_budget_is_unknown():
    assert outcome(STAR, bare(STAR, choices=Backward()), budget=2) == ("unknown", 0, None)
    assert outcome(STAR, bare(STAR, choices=Backward()), seconds=0) == ("unknown", 0, None)
    assert outcome(STAR, bare(STAR, choices=Backward()), seconds=600) == HOLDS


@pytest.mark.parametrize(("reading", "servers"), [*product(READINGS, (1, 3))])
def test_a_wide_star_takes_few_steps(reading, servers):
    leaves = dict.fromkeys((f"leaf{i}" for i in range(24)), 1)
    problem = instance({"root": {"u": 16}, "u": leaves}, ["root"] * servers, rates=leaves)
    trace = bare(problem, reading, choices=RandomChoices(1))
    assert outcome(problem, trace, budget=500) == HOLDS


SQUARE = Instance(
    PointMetric({"s": (90, 0), "a": (0, 0), "b": (0, 1), "c": (3, 0), "d": (3, 2)}, "manhattan"),
    ["s"],
    [Request(v, v, 0, Penalty(deadline=i + 1)) for i, v in enumerate("abcd")],
)


def test_the_real_cost_may_be_that_of_any_order_of_the_tours():
    canonical = run(SQUARE)
    runs = [with_random_tours(canonical, Random(seed)) for seed in range(5)]
    other = next(each for each in runs if each.cost != canonical.cost)
    trace = trace_of(other, detail=False)
    assert outcome(SQUARE, trace) == HOLDS
    assert outcome(SQUARE, replace(trace, cost=trace_of(canonical).cost))[2] == "cost"

    hidden = replace(trace, moves=None, leaves=None, seed=None, cost_on_tree=None)
    assert verify(SQUARE, hidden).run.cost == other.cost
    cost, half = trace.cost, Rational(1, 2)
    wrong = replace(
        hidden, cost=replace(cost, service=cost.service - half, total=cost.total - half)
    )
    assert outcome(SQUARE, wrong) == ("violated", None, "cost")
    assert outcome(SQUARE, wrong, budget=30) == ("unknown", None, None)
    no_sum = replace(hidden, cost=replace(cost, total=half))
    assert outcome(SQUARE, no_sum, budget=30) == ("violated", None, "cost")


def test_the_tree_must_be_a_legal_embedding():
    trace = bare(SQUARE, seed=3)
    assert outcome(SQUARE, trace, canonical=True) == HOLDS
    for fields, words in [
        ({"tree": None}, "needs the field `tree`"),
        ({"tree": [(p, c, x / 256) for p, c, x in trace.tree]}, "on the tree"),
        ({"tree": [(p, c, 3 * x) for p, c, x in trace.tree]}, "power of two"),
        ({"tree": [*trace.tree, ("a", "z", Rational(2**20))]}, "not an HST"),
        ({"leaves": trace.leaves | {"a": "b"}}, "but 0 on the tree"),
        ({"leaves": trace.leaves | {"a": trace.tree[0][0]}}, "at no leaf"),
        ({"leaves": trace.leaves | {"ghost": "a"}}, "no point"),
    ]:
        result = verify(SQUARE, replace(trace, **fields))
        assert (result.verdict, result.rule) == ("violated", "embedding")
        assert words in result.message


@pytest.mark.parametrize(
    ("trial", "line"), [("alarms 200", "runs: 200"), ("exhaust 2", "instances: 2")]
)
def test_the_trials(trial, line):
    command = [sys.executable, "-m", "tests.osd_check.conformance.trials", *trial.split()]
    environment = os.environ | {"OSD_CONTRACTS": "off"}
    result = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert line in result.stdout.splitlines(), result.stderr


def test_canonical_demands_the_tree_of_the_seed_under_any_inner_names():
    trace = bare(SQUARE, seed=3)
    renamed = read_trace(write_trace(trace).replace("node", "cluster"))
    assert renamed.tree != trace.tree
    assert outcome(SQUARE, renamed, canonical=True) == HOLDS
    other = next(seed for seed in range(9) if bare(SQUARE, seed=seed).tree != trace.tree)
    assert verify(SQUARE, replace(trace, seed=other), canonical=True).rule == "canonical"
    result = verify(SQUARE, replace(trace, seed=other))
    assert (result.verdict, "a tree of its own" in result.message) == ("holds", True)


def test_a_trace_on_a_tree_must_not_state_another():
    trace, rows = bare(STAR), list(STAR.tree.rows)
    assert outcome(STAR, replace(trace, tree=rows[::-1], leaves={"a": "a"})) == HOLDS
    assert verify(STAR, replace(trace, tree=rows[:-1])).rule == "embedding"
    assert verify(STAR, replace(trace, leaves={"a": "b"})).rule == "embedding"


def test_the_moves_of_a_whole_trace_on_a_tree_are_those_of_its_phases():
    """Each wrong schedule here serves every request when the phases do, and is as long."""
    tree = {"root": {"u": 4, "z": 4}, "u": {"a": 1, "b": 1}}
    one = instance(tree, ["root"], {"a": 1, "b": 2, "z": 3})
    two = instance({"root": {"a": 1}}, ["root", "root"], {"a": 1})
    for problem, rows, verdict in [
        (one, [(1, 0, "a"), (1, 0, "b"), (1, 0, "u"), (3, 0, "z")], "holds"),
        (one, [(1, 0, "b"), (1, 0, "a"), (1, 0, "u"), (3, 0, "z")], "holds"),
        (one, [(1, 0, "a"), (1, 0, "b"), (3, 0, "z")], "violated"),
        (one, [(0, 0, "u"), (1, 0, "a"), (1, 0, "b"), (1, 0, "u"), (3, 0, "z")], "violated"),
        (one, [(1, 0, "a"), (1, 0, "b"), (1, 0, "root"), (3, 0, "z")], "violated"),
        (two, [(1, 0, "a")], "holds"),
        (two, [(1, 1, "a")], "violated"),
    ]:
        moves = [TraceMove(Rational(time), server, to) for time, server, to in rows]
        assert verify(problem, replace(bare(problem), moves=moves)).verdict == verdict, rows


def test_real_moves_are_made_at_the_time_of_their_phase():
    requests = [Request("q", "b", 5, Penalty(deadline=0))]
    problem = Instance(PointMetric({"a": (0,), "b": (1,)}, "manhattan"), ["a"], requests)
    trace = bare(problem)
    early = [replace(move, time=Rational(2)) for move in trace.moves]
    assert verify(problem, replace(trace, moves=early)).rule == "moves"


@pytest.mark.parametrize("servers", [["s"], ["s", "t"]])
@pytest.mark.parametrize("detail", [False, True])
def test_under_memoryless_any_shortest_major_edge_is_legal_and_no_longer_one(servers, detail):
    tree = {"root": {"u": 8, "w": 64}, "u": {"s": 1, "a": 2, "b": 2, "c": 4}, "w": {"t": 1}}
    problem = instance(tree, servers, rates={"a": 2, "b": 2, "c": 4})
    other = trace_of(run(problem, "memoryless", choices=Backward()), detail=detail)
    assert other.phases[0].served == ["b"]
    assert outcome(problem, other) == HOLDS
    assert outcome(problem, other, canonical=True) == ("violated", 0, "canonical")
    longer = trace_of(run(problem, "repaired", choices=Backward()), detail=detail)
    assert longer.phases[0].served == ["c"]
    assert outcome(problem, longer) == HOLDS
    assert outcome(problem, replace(longer, reading="memoryless")) == (
        "violated",
        0,
        "shortest-edge",
    )


def test_under_memoryless_a_reset_is_illegal():
    problem = stored_example("no-reset")
    trace = replace(bare(problem, "repaired"), reading="memoryless")
    assert outcome(problem, trace) == ("violated", 1, "waiting-phase")
