"""Random paging problems, with every kind of penalty and many ties."""

from hypothesis import strategies as st

from osd import Penalty, Rational, Request
from osd.paging import Paging
from osd_check.generators import PENALTY_KINDS, random_penalty

AT_ONCE = Penalty(deadline=0)


def random_problem(rng, weighted):
    pages = "abcd"[: rng.randint(2, 4)]
    requests = []
    for i in range(rng.randint(0, 9)):
        p = random_penalty(rng, rng.choice(PENALTY_KINDS), Rational(1), grain=rng.choice((1, 2)))
        scale = rng.choice((1, 4, 16))
        points = [(delay, value / scale) for delay, value in p.points]
        penalty = Penalty(points=points, rate=p.rate / scale, deadline=p.deadline)
        requests.append(Request(f"r{i}", rng.choice(pages), rng.randint(0, 6), penalty))
    size = rng.randint(1, 3)
    start = rng.sample(pages, rng.randint(0, min(size, len(pages))))
    weights = {p: Rational(rng.randint(1, 24), 3) for p in pages} if weighted else None
    return Paging(requests, size, start=start, weights=weights)


def problems(weighted=False):
    return st.builds(random_problem, st.randoms(use_true_random=False), st.just(weighted))


def requests(*rows):
    return [Request(f"r{i}", *row) for i, row in enumerate(rows)]


def classical(pages, size, start=()):
    return Paging(requests(*((p, t, AT_ONCE) for t, p in enumerate(pages))), size, start=start)
