from random import Random

import pytest

from osd import HST, Instance, MatrixMetric, Penalty, PointMetric, Request, rational, run
from osd_check.generators import Shape, random_instance
from osd_check.shrink import shrink, size


def generated(fails, seed, shape):
    rng = Random(seed)
    return next(i for _ in range(500) if fails(i := random_instance(rng, shape)))


def star(requests, servers=("root",)):
    return Instance(HST([("root", f"v{i}", 8) for i in range(4)]), servers, requests)


@pytest.mark.parametrize("seed", range(4))
def test_any_start_reaches_the_one_smallest_instance_with_a_phase(seed):
    def has_a_phase(instance):
        return bool(run(instance).phases)

    start = generated(has_a_phase, seed, Shape(max_servers=3))
    smallest = Instance(
        HST([("root", "a", 1)]), ["root"], [Request("r0", "a", 0, Penalty(deadline=0))]
    )
    assert shrink(start, has_a_phase) == smallest


@pytest.mark.parametrize("seed", range(4))
def test_depth_that_the_failure_needs_is_kept_with_the_shortest_whole_lengths(seed):
    def deep(instance):
        return any(instance.tree.level[r.at] >= 3 for r in instance.requests)

    small = shrink(generated(deep, seed, Shape()), deep)
    assert small.tree == HST([("root", "a", 4), ("a", "b", 2), ("b", "c", 1)])
    assert small.requests == (Request("r0", "c", 0, Penalty()),)


def test_two_requests_that_can_go_only_together_do():
    def fails(instance):
        return {r.id for r in instance.requests} in ({*"abcde"}, {*"bce"})

    start = star([Request(name, "v0", i, Penalty(rate=1)) for i, name in enumerate("abcde")])
    assert [r.id for r in shrink(start, fails).requests] == [*"bce"]


def test_a_request_that_only_fetches_the_server_becomes_its_start():
    def leaves_a_leaf(instance):
        phases = run(instance).phases
        return any(instance.tree.is_leaf(phase.servers_before[0].vertex) for phase in phases)

    start = star([Request(f"q{i}", f"v{i}", i, Penalty(deadline=0)) for i in range(2)])
    assert len(shrink(start, leaves_a_leaf).requests) == 1


def test_a_tie_survives_and_its_numbers_get_round():
    def tied(instance):
        times = [r.time for r in instance.requests]
        return len(times) == 2 and times[0] == times[1] > 2

    start = star([Request(name, "v0", "1234/77", Penalty(rate="5/7")) for name in "ab"])
    assert [r.time for r in shrink(start, tied).requests] == [3, 3]


def test_a_jump_survives_and_its_numbers_get_round():
    def jumps_late(instance):
        penalties = [r.penalty for r in instance.requests]
        return any(x and (p.after(x) or 0) > (p(x) or 0) for p in penalties for x, _ in p.points)

    penalty = Penalty(points=[("1/3", 1), ("22/7", "9/2"), ("22/7", "71/3"), (9, 40)], rate="1/9")
    (request,) = shrink(star([Request("q", "v1", 5, penalty)]), jumps_late).requests
    assert request.penalty == Penalty(points=[(1, 0), (1, 1)])


def test_lengths_that_are_not_powers_of_two_stay_only_if_needed():
    start = Instance(HST([("r", "x", 7), ("r", "y", 5)]), ["x"], [])
    assert shrink(start, lambda instance: True).tree.given is None
    assert shrink(start, lambda instance: instance.tree.given is not None).tree.given


@pytest.mark.parametrize(
    "metric",
    [
        PointMetric({"p": ["-7/3", 9], "q": [40, "1/3"], "s": [5, 5]}, "manhattan"),
        MatrixMetric([*"pqs"], [[0, "19/2", 7], ["19/2", 0, 7], [7, 7, 0]]),
    ],
)
def test_metrics_shrink_too(metric):
    def far(instance):
        return any(instance.space.between(instance.servers[0], r.at) for r in instance.requests)

    start = Instance(metric, ["p"], [Request(at, at, 3, Penalty(rate=2)) for at in "qs"])
    small = shrink(start, far)
    assert small.space.names == ("a", "b")
    assert small.space.between("a", "b") == rational(1)


@pytest.mark.parametrize("attempts", [0, 1, 7, 60])
def test_the_budget_is_kept_nothing_is_asked_twice_and_the_last_yes_is_returned(attempts):
    def many(instance):
        return len({r.at for r in instance.requests}) >= 5

    start, asked = generated(many, 0, Shape()), []
    small = shrink(start, lambda i: asked.append(i) or many(i), attempts=attempts)
    assert len(set(asked)) == len(asked) <= attempts
    assert small == [start, *filter(many, asked)][-1]
    assert size(small) <= size(start)
    assert small == shrink(start, many, attempts=attempts)


def test_an_instance_stays_as_it_is_if_nothing_else_fails():
    start = random_instance(Random(1), Shape(max_requests=5, max_edges=6))
    assert shrink(start, lambda instance: False) is start


def test_a_large_time_shrinks_in_large_steps():
    tree = HST([("root", "a", 2**20), ("root", "b", 2**21)])
    late = Instance(tree, ["a"], [Request("r0", "b", 1_700_000_000_123, Penalty(rate=1))])
    small = shrink(late, lambda x: any(r.time >= 10**7 for r in x.requests), attempts=1_000)
    assert (small.requests[0].time, max(small.tree.length.values())) == (10**7, 1)
