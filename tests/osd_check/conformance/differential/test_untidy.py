from dataclasses import replace
from random import Random

import pytest

from osd import rational, run
from osd_check.conformance.differential.cases import Source
from osd_check.conformance.differential.spaces import with_odd_lengths
from osd_check.conformance.differential.untidy import VARIATIONS, variations_in, varied
from osd_check.generators import PENALTY_KINDS, Shape, random_instance

SOURCE = Source(shape=Shape(3, 8, 5, 1, 2))
FLOATS = rational("1e-9")


def shown(source):
    return set().union(*(variations_in(source.instance(case, FLOATS)) for case in range(100)))


@pytest.mark.parametrize("kind", VARIATIONS)
def test_each_variation_is_drawn_unless_it_is_left_out(kind):
    assert shown(replace(SOURCE, tidy=(kind,))) == {*VARIATIONS} - {kind}


def test_for_an_exact_program_other_numbers_leave_the_run_as_it_is():
    def outline(instance):
        return [(phase.served, len(phase.service.key_edges)) for phase in run(instance).phases]

    changed = 0
    for rng in map(Random, range(30)):
        plain = varied(rng, random_instance(rng, SOURCE.shape), (), 0)
        other = varied(rng, plain, ("decimals", "magnitudes"), 0)
        assert outline(other) == outline(plain)
        changed += other != plain
    assert changed >= 10


@pytest.mark.parametrize("kind", PENALTY_KINDS)
@pytest.mark.parametrize("tolerance", ["0", "1e-9", "0.01"])
def test_every_case_keeps_to_the_shape(kind, tolerance):
    source = Source(shape=replace(SOURCE.shape, penalties=(kind,)))
    assert all(source.shape.admits(source.instance(n, rational(tolerance))) for n in range(40))


def test_odd_lengths_round_down_to_the_plain_ones():
    for rng in map(Random, range(20)):
        plain = random_instance(rng, Shape(max_edges=12))
        assert with_odd_lengths(rng, plain).tree.length == plain.tree.length
