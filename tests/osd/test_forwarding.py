from functools import partial

import pytest

from osd import HST, Penalty, Position, Request
from osd import rational as q
from osd.forwarding import Forecast, forecast, shortest_prefix, time_forwarding
from osd.request import Moment
from osd.waiting import Counters, pour

TREE = HST(
    [
        *(("root", "e", 4), ("e", "u", 2), ("e", "w", 2), ("e", "x", 1)),
        *(("u", leaf, 1) for leaf in "abcd"),
        *(("w", leaf, 1) for leaf in "pqr"),
    ]
)
E = TREE.down["e"]


def counters(**penalties):
    requests = tuple(
        Request(leaf, leaf, 0, p if isinstance(p, Penalty) else Penalty(deadline=p))
        for leaf, p in penalties.items()
    )
    return Counters(TREE, Position("root"), Moment(q(0)), requests, {})


def forward(state, reading="paper"):
    return time_forwarding(TREE, E, partial(forecast, state), reading)


def names(edges):
    return "".join(e.name for e in edges)


def reached(call):
    return "".join(sorted(names(call.edges)))


def test_forwarding_goes_past_the_deadline_of_a_critical_request():
    assert forecast(counters(a=1, p=2, q=3), E) == Forecast((2, 3), {"a", "p"}, {"a"}, False)


def test_forwarding_stops_once_all_requests_are_critical():
    call = forward(counters(a=1, b=5))
    assert call.forecast == Forecast((5, 1), {"a", "b"}, {"a"}, True)
    assert (reached(call), call.g, call.calls) == ("abu", (), ())


def test_forwarding_to_the_end_of_time_takes_what_is_critical_by_then():
    call = forward(counters(a=1, b=Penalty(points=[(1, "1/2")])))
    assert call.forecast == Forecast(None, {"a"}, {"a"}, False)
    assert (reached(call), call.calls) == ("au", ())


@pytest.mark.parametrize("reading", ["paper", "repaired"])
def test_each_edge_of_h_is_forwarded_on_its_own(reading):
    call = forward(counters(a=1, p=2, b=3, c=4, d=5, q=9), reading)
    assert names(call.g) == names(call.h) == "uw"
    assert [names(inner.h) for inner in call.calls] == ["ab", "" if reading == "paper" else "pq"]
    assert reached(call) == "abpquw"
    assert names(inner.edge for inner in call.walk()).startswith("euabw")


BURST = {"x": 0, "a": 1, "b": 1, "c": 1, "d": 1}


def test_the_paper_takes_all_that_turns_critical_at_once_and_the_repair_a_prefix():
    paper, repaired = (forward(counters(**BURST, p=9), r) for r in ("paper", "repaired"))
    assert names(paper.g) == names(paper.eligible) == names(repaired.g) == "xabcd"
    assert names(repaired.eligible) == names(repaired.h) == names(paper.h) == "xabc"
    assert (reached(paper), reached(repaired)) == ("abcdux", "abcux")


def test_only_the_repair_recurses_when_every_request_is_critical():
    paper, repaired = (forward(counters(**BURST), r) for r in ("paper", "repaired"))
    assert (names(paper.g), names(paper.h), names(repaired.h)) == ("xabcd", "", "xabc")


def test_the_repair_keeps_what_was_critical_when_it_began():
    state = pour(counters(a=0, b=0, c=0, d=0, x=0), Moment(q(0), q(9)))
    assert reached(forward(state, "repaired")) == "abcdux"


def test_the_shortest_prefix_may_be_longer_than_the_edge():
    assert names(shortest_prefix(E, [TREE.down[v] for v in "xuwa"])) == "xuw"
