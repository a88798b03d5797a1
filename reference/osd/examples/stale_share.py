"""Two servers that cap their counters are not competitive: docs/audit/findings.md."""

from osd.exact import Rational, power_of_two_above
from osd.examples.families import Member, whole_number
from osd.instance import Instance
from osd.penalty import Penalty
from osd.request import Request
from osd.schedule import Move
from osd.tree import HST, Position

_AT_ONCE = Penalty(deadline=0)


def stale_share(n: int, capped: int) -> Member:
    """An opening leaves a counter of server 0 saturated by a request that no phase then serves.

    In each of n rounds a tiny request starts a phase with that counter's whole budget, which is
    spent on a slow request at w. With `capped` 1 there is none at w, and the tiny ones are bounded.
    """
    tiny = 1 / power_of_two_above(Rational(whole_number("n", n, 1, 2**19)))
    whole_number("capped", capped, 0, 1)
    tree = HST(
        [
            *(("root", v, x) for v, x in (("far", 64), ("m", 16), ("d", 8), ("w", 4))),
            *(("root", v, x) for v, x in (("c0", tiny), ("c1", tiny / 2))),
            *(("m", v, x) for v, x in (("a", 8), ("z", 1))),
            *(("a", v, x) for v, x in (("p", 4), ("q", 4), ("y", 1))),
        ]
    )
    shuttle = [Request(f"s{i}", "pq"[i % 2], 7 * i, _AT_ONCE) for i in range(1, 8)]
    requests = [
        Request("y", "y", 0, Penalty(rate="1/2")),
        Request("z", "z", 0, Penalty(rate="1/6")),
        *shuttle,
        Request("z2", "z", 55, _AT_ONCE),
        Request("d", "d", 56, _AT_ONCE),
    ]
    stops = [(Rational(0), "y"), *((r.time, r.at) for r in shuttle)]
    stops += [(Rational(54), "z"), (Rational(56), "d")]

    for i in range(n):
        time, leaf = 56 + Rational(i + 1, n), f"c{i % 2}"
        if capped:
            requests.append(Request(f"t{i}", leaf, time, Penalty(points=[(0, tree.length[leaf])])))
        else:
            requests.append(Request(f"t{i}", leaf, time, _AT_ONCE))
            requests.append(Request(f"w{i}", "w", time, Penalty(deadline=1)))
            stops.append((time, leaf))
    if not capped:
        stops.append((Rational(57), "w"))
    offline = [Move(time, 1, Position(leaf)) for time, leaf in stops]
    return Member(Instance(tree, ["far", "p"], requests), offline)
