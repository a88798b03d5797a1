"""Stated moves, changed at random, against a comparison that shares nothing with the verifier."""

import os
from collections import Counter
from random import Random

from msgspec.structs import replace

from osd import Position, RandomChoices, Rational, run, trace_of
from osd.formats.trace_json import TraceMove, position_of, trace_moves
from osd.forwarding import READINGS
from osd_check.conformance import verify
from tests.osd_check.conformance.trials import crowded, with_random_tours

CASES = int(os.environ.get("OSD_TEST_EXAMPLES", "60")) // 2


def crossings(instance, moves):
    """For each server: when it crosses which edge which way, and how much of it."""
    places = [Position(start) for start in instance.servers]
    crossed = [[] for _ in places]
    for move in moves:
        to, own = position_of(move.to), crossed[move.server]
        for name, upward, length in instance.tree.route(places[move.server], to):
            if own and own[-1][:3] == (move.time, name, upward):
                length += own.pop()[3]
            own.append((move.time, name, upward, length))
        places[move.server] = to
    return crossed


def changed(rng, instance, moves):
    moves, i = list(moves), rng.randrange(len(moves))
    move, vertex = moves[i], rng.choice(instance.tree.vertices)
    moves[i : i + 1] = rng.choice(
        [
            [],
            [replace(move, to=vertex), move],
            [replace(move, to=vertex)],
            [replace(move, server=rng.randrange(len(instance.servers)))],
            [replace(move, time=moves[i - 1].time)],
            [replace(move, time=moves[(i + 1) % len(moves)].time)],
        ]
    )
    return moves


def random_run(seed):
    rng = Random(seed)
    instance = crowded(rng, rng.choice((1, 2, 3)))
    result = run(instance, rng.choice(READINGS), choices=RandomChoices(seed))
    return rng, instance, with_random_tours(result, rng)


def test_moves_pass_exactly_if_each_server_crosses_the_same_edges_at_the_same_times():
    seen = Counter()
    for rng, instance, result in map(random_run, range(CASES)):
        trace, moves = trace_of(result), trace_moves(result.schedule)
        for other in (changed(rng, instance, moves) for _ in range(4) if moves):
            times = [move.time for move in other]
            legal = times == sorted(times) and crossings(instance, other) == crossings(
                instance, moves
            )
            verdict = verify(instance, replace(trace, moves=other)).verdict
            assert verdict == ("holds" if legal else "violated"), (instance, other)
            seen[verdict] += other != moves
    assert min(seen["holds"], seen["violated"]) > 2


def test_moves_that_are_off_by_less_than_the_tolerance_pass():
    for rng, instance, result in map(random_run, range(CASES)):
        tolerance = Rational(rng.choice(("1e-12", "1e-6", "0.01")))

        def off(x, rng=rng, tolerance=tolerance):
            return x + tolerance * rng.randint(-9, 9) / 10

        moves = [
            TraceMove(off(time), server, (to.vertex, off(to.height)) if to.height else to.vertex)
            for time, server, to in result.schedule
        ]
        trace = replace(trace_of(result, detail=False), moves=moves)
        assert verify(instance, trace, tolerance=tolerance).verdict == "holds", (instance, moves)
