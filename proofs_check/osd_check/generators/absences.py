"""Families in which the algorithm keeps working where a cheap schedule does not go.

They aim at the charging argument, not at the algorithm's branches, so only the search draws them.
"""

from random import Random

from osd import HST, Instance, Penalty, Rational
from osd_check.generators.edits import Row
from osd_check.generators.families import Arrival, numbered
from osd_check.generators.penalties import random_penalty
from osd_check.generators.shape import PenaltyKind, Shape
from osd_check.generators.trees import random_thicket

_AT_ONCE = Penalty(deadline=0)
_PATIENT: tuple[PenaltyKind, ...] = ("linear", "linear", "piecewise", "jump", "bounded")


def relapse(rng: Random, shape: Shape) -> Instance:
    """A phase serves a part of a backlog, and all servers are called home. The rest falls due.

    The next key edge is then paid for by a charging tree that goes beneath its root.
    """
    k, unit = rng.randint(shape.min_servers, shape.max_servers), Rational(2) ** rng.randint(1, 3)
    homes = [f"h{i}" for i in range(k)]
    rows = [("root", home, unit * rng.choice((1, 1, 1, 2))) for home in homes]
    top, depth = "root", rng.randint(1, min(2, shape.max_depth))
    if depth < shape.max_depth and rng.randint(0, 1):
        rows.append((top, top := "gate", unit))
    rows += random_thicket(rng, top, unit, depth, max(3, shape.max_edges - len(rows)))
    tree = HST(rows + [(top, f"x{i}", unit / 2) for i in range(rng.randint(1, 2))])
    pace = Rational(rng.choice((16, 64)))
    thicket = [leaf for leaf in tree.leaves if leaf not in homes]
    arrivals: list[Arrival] = [
        (leaf, 0, random_penalty(rng, rng.choice(_PATIENT), pace)) for leaf in thicket
    ]
    for i in range(rng.randint(1, 2)):
        arrivals.append((rng.choice(thicket), 2 * i, _AT_ONCE))
        calls = homes * (1 if k == 1 else rng.randint(1, 2))
        arrivals += [(home, 2 * i + 1 + Rational(j, 8), _AT_ONCE) for j, home in enumerate(calls)]
    arrivals.append((rng.choice(thicket), 4, Penalty(rate=1 / pace)))
    return numbered(tree, homes, arrivals)


def excursion(rng: Random, shape: Shape) -> Instance:
    """A fine that costs less than the round trip lures a server far from home. Smaller fines, in
    waves over whole subtrees, keep it busy there until it is called back.
    """
    rows: list[Row] = []
    for i in range(rng.randint(2, 4)):
        rows.append(("root", f"b{i}", length := Rational(2) ** rng.randint(1, 3)))
        rows += [(f"b{i}", f"b{i}{x}", length / 2) for x in "abc"[: rng.choice((0, 1, 2, 2, 3))]]
    away = HST(rows)
    longest = max(away.length.values())
    far = 128 * longest
    tree = HST([*away.rows, (away.root, "home", far)])

    def fine(amount: Rational) -> Penalty:
        return Penalty(points=[(0, amount)])

    lure = rng.choice(away.leaves)
    arrivals: list[Arrival] = [(lure, 0, fine(far + 2 * longest))]
    while len(arrivals) < shape.max_requests - 1:
        time, top = len(arrivals), rng.choice((lure, rng.choice(away.children[away.root])))
        wave = [v for v in away.subtree(top) if away.is_leaf(v)]
        amount = longest * rng.choice((1, 2, 4))
        arrivals += [(leaf, time, fine(amount)) for leaf in wave[: shape.max_requests - 1 - time]]
    arrivals.append(("home", len(arrivals), _AT_ONCE))
    return numbered(tree, ["home"] * rng.randint(shape.min_servers, shape.max_servers), arrivals)
