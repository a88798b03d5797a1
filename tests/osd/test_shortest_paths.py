from itertools import combinations, product
from random import Random

import pytest

from osd import Rational, rational, shortest_paths

LENGTHS = {
    "one word": lambda random, gap: Rational(gap + random.randrange(3)),
    "17 digits on a line": lambda random, gap: rational(repr(gap / 7e3)),
    "17 digits at any scale": lambda random, gap: rational(repr(10 ** random.uniform(-6, 6))),
    "the last bit of two words": lambda random, gap: Rational(gap * 2**117 - random.randrange(3)),
    "the end of one word": lambda random, gap: Rational(2**62 - random.choice([0, 1, 2**61])),
    "the end of two": lambda random, gap: Rational(2**124 - 1 - random.choice([0, 1, 2**123])),
    "many denominators": lambda random, gap: gap + Rational(1, random.randrange(10**30, 10**31)),
    "one outlier": lambda random, gap: Rational(10**99 if gap == 1 else random.randrange(9)),
}


@pytest.mark.parametrize("cells", [1, 50, 10**6])
@pytest.mark.parametrize("kind", LENGTHS)
def test_the_result_is_that_of_the_textbook_loop(kind, cells, monkeypatch):
    monkeypatch.setattr(shortest_paths, "_CELLS", cells)
    random, n = Random(kind), 14
    spots = random.sample(range(20), n)
    table = [[Rational(0)] * n for _ in range(n)]
    for i, j in combinations(range(n), 2):
        table[i][j] = table[j][i] = LENGTHS[kind](random, abs(spots[i] - spots[j]))
    result = shortest_paths.shortest_paths(tuple(map(tuple, table)))
    for via, i, j in product(range(n), repeat=3):
        table[i][j] = min(table[i][j], table[i][via] + table[via][j])
    assert result == tuple(map(tuple, table))
    assert {type(x) for row in result for x in row} == {Rational}
