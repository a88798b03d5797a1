"""Families of instances, each with the offline schedule that it is compared with."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from osd.errors import InputError, quoted
from osd.exact import ONE, ZERO, Rational, is_power_of_two
from osd.instance import Instance
from osd.paging import two_pages as paging
from osd.penalty import Penalty
from osd.request import Request
from osd.schedule import Move, Schedule
from osd.tree import HST, Position

_AT_ONCE = Penalty(deadline=0)
_HALF = ONE / 2


class Member(NamedTuple):
    instance: Instance
    offline: Schedule


def figure_1(n: int, W: int, ties: int) -> Member:
    """p_i has rate b^(i+1), and p0 needs the server at each time 1/b^i, where b = W + 1.

    With `ties` 0, b is W + 2. The ball of p_i then reaches p0 before the request for p0 arrives,
    and before the ball of p_(i-1) reaches the centre; as printed all three coincide.
    """
    tree = _heavy_star(n, W)
    b = Rational(W + 2 - whole_number("ties", ties, 0, 1))
    light = [(f"p{i}", ZERO, Penalty(rate=b ** (i + 1))) for i in range(1, n)]
    times = [ZERO, *(1 / b**i for i in reversed(range(1, n)))]
    return _served_at_the_start(tree, "p0", light, times)


def figure_2(n: int, W: int, ties: int) -> Member:
    """p_i has deadline i, and p0 needs the server at times 0 to n - 1.

    With `ties` 0 the requests for p0 come 1/2 later, so that none coincides with a deadline.
    """
    tree = _heavy_star(n, W)
    lag = ZERO if whole_number("ties", ties, 0, 1) else _HALF
    light = [(f"p{i}", ZERO, Penalty(deadline=i)) for i in range(1, n)]
    return _served_at_the_start(tree, "p0", light, [i + lag for i in range(n)])


def figure_3(m: int, c: int) -> Member:
    """The figure's subtree beneath an edge of length 2cm, which gives it that budget.

    Leaf (i, j) has deadline (j - 1)m + i. Between two deadlines the server is called home.
    """
    budget = 2 * _power_of_two("m", m, 2, 256) * _power_of_two("c", c, 1, m // 2)
    each = range(1, m + 1)
    tree = HST(
        [
            ("root", "home", budget),
            ("root", "top", budget),
            *(("top", f"s{i}", m) for i in each),
            *((f"s{i}", f"s{i}.{j}", 1) for i in each for j in each),
        ]
    )
    leaves = [(f"s{i}.{j}", ZERO, Penalty(deadline=(j - 1) * m + i)) for i in each for j in each]
    return _served_at_the_start(tree, "home", leaves, [t + _HALF for t in range(1, m * m + 1)])


def burst(n: int) -> Member:
    """In each of n rounds: slow requests at n leaves, an urgent one at q, and one at home."""
    slow = [f"x{i}" for i in range(whole_number("n", n, 1, 512))]
    tree = HST(
        [("root", "home", 4), ("root", "q", 1), ("root", "c", 2), *(("c", x, 1) for x in slow)]
    )
    rates = {x: (1 + Rational(i, 4 * n**2)) / (100 * n**3) for i, x in enumerate(slow)}
    return _bursts(tree, {x: Penalty(rate=rates[x]) for x in slow}, Penalty(rate=100), n)


def star_burst(n: int, rounds: int) -> Member:
    """The burst on a star, where it needs a tie: n slow requests of one round share a deadline."""
    slow = [f"x{i}" for i in range(whole_number("n", n, 1, 2048))]
    tree = HST([("root", "home", 2), ("root", "q", 1), *(("root", x, 1) for x in slow)])
    patient = Penalty(deadline=whole_number("rounds", rounds, 1, 512))
    return _bursts(tree, dict.fromkeys(slow, patient), _AT_ONCE, rounds)


def two_pages(W: int, rounds: int, capped: int) -> Member:
    """The star of the two pages of section 5.2. Offline, the light one is served every W."""
    problem = paging.two_pages(
        _power_of_two("W", W, 1, 2**20),
        whole_number("rounds", rounds, 1, 2**17),
        capped=bool(whole_number("capped", capped, 0, 1)),
    )
    loads = paging.keep_heavy(problem, W).loads
    return Member(problem.star(), [Move(time, 0, Position(page)) for time, page, _ in loads])


def _bursts(tree: HST, slow: Mapping[str, Penalty], urgent: Penalty, rounds: int) -> Member:
    """Offline, q is fetched in every round, and the slow leaves are served once, at the end."""
    arrivals: list[tuple[str, Rational, Penalty]] = []
    offline: list[Move] = []
    for t in map(Rational, range(rounds)):
        arrivals += [(x, t, penalty) for x, penalty in slow.items()]
        arrivals += [("q", t, urgent), ("home", t + _HALF, urgent)]
        offline += _walk(t, ["q", "home"])
    return Member(_instance(tree, "home", arrivals), offline + _walk(rounds - _HALF, slow))


def _heavy_star(n: int, W: int) -> HST:
    heavy = ("root", "p0", _power_of_two("W", W, 1, 2**20))
    return HST([heavy, *(("root", f"p{i}", 1) for i in range(1, whole_number("n", n, 2, 1024)))])


def _served_at_the_start(
    tree: HST, home: str, waiting: list[tuple[str, Rational, Penalty]], calls: Iterable[Rational]
) -> Member:
    """The server is needed at `home` at the times `calls`. Offline, it first serves the rest."""
    instance = _instance(tree, home, [*waiting, *((home, time, _AT_ONCE) for time in calls)])
    return Member(instance, _walk(ZERO, [*(leaf for leaf, _, _ in waiting), home]))


def _instance(tree: HST, start: str, arrivals: Iterable[tuple[str, Rational, Penalty]]) -> Instance:
    return Instance(tree, [start], (Request(f"r{i}", *row) for i, row in enumerate(arrivals)))


def _walk(time: Rational, leaves: Iterable[str]) -> list[Move]:
    return [Move(time, 0, Position(leaf)) for leaf in leaves]


def whole_number(name: str, value: int, least: int, most: int) -> int:
    if not (isinstance(value, int) and least <= value <= most):
        raise InputError(name, f"must be an integer from {least} to {most:,}, not {quoted(value)}")
    return value


def _power_of_two(name: str, value: int, least: int, most: int) -> int:
    if not is_power_of_two(Rational(whole_number(name, value, least, most))):
        raise InputError(name, f"must be a power of two, as it sets an edge's length, not {value}")
    return value
