from fractions import Fraction
from html.parser import HTMLParser
from itertools import count, pairwise
from json import dumps

import pytest

from osd import (
    HST,
    InputError,
    Instance,
    Move,
    Penalty,
    PointMetric,
    Position,
    Rational,
    Request,
    price,
    read_instance,
    run,
)
from osd.ball_growing import ball_growing
from osd.contracts import ContractError
from osd_check.compare import compare, costs
from osd_check.compare.page import page
from osd_check.generators import Shape
from osd_check.optimum import Optimum, optimum
from tests.support import stored_example

SMALL = Shape(max_depth=2, max_edges=5, max_requests=4, max_servers=2)


def arrivals(data):
    return sorted(data["requests"], key=lambda r: Fraction(r["time"]))


def visiting(stops):
    return {"moves": [{"time": str(time), "server": 0, "to": to} for time, to in stops]}


def eager(data):
    return visiting((r["time"], r["at"]) for r in arrivals(data))


def in_python(algorithm):
    return lambda data: list(algorithm(read_instance(dumps(data))))


def test_costs_and_ratios_on_a_known_instance():
    comparison = compare(eager, [stored_example("forwarding-star")])
    (result,) = comparison.results
    totals = {name: cost.total for name, cost in result.costs.items()}
    assert totals == {
        "paper": 30,
        "repaired": 30,
        "memoryless": 30,
        "ball-growing": 70,
        "program": 22,
    }
    assert (comparison.verdict, result.lower, result.upper) == ("holds", 22, 22)
    assert result.ratio("paper") == (Fraction(15, 11), Fraction(15, 11))


@pytest.mark.parametrize("name", ["memoryless", "ball-growing"])
def test_our_algorithms_are_online(name):
    algorithm = ball_growing if name == "ball-growing" else lambda x: run(x, name).schedule
    shape = Shape(max_edges=6, max_requests=5, max_servers=1 if name == "ball-growing" else 2)
    comparison = compare(in_python(algorithm), cases=10, shape=shape)
    assert (comparison.verdict, len(comparison.results)) == ("holds", 10)
    assert all(r.costs["program"] == r.costs[name] for r in comparison.results)


def knows_the_end(data):
    """It goes home after the last request, which no online algorithm can know to be the last."""
    *_, last = stops = [(r["time"], r["at"]) for r in arrivals(data)]
    return visiting([*stops, (Fraction(last[0]) + 1000, data["servers"][0])])


def knows_the_next_place(data):
    requests = arrivals(data)
    stops = [(r["time"], r["at"]) for r in requests]
    ahead = [(a["time"], b["at"]) for a, b in pairwise(requests)]
    return visiting(sorted([*stops, *ahead], key=lambda stop: Fraction(stop[0])))


def knows_the_first_time(data):
    stops = [(r["time"], r["at"]) for r in arrivals(data)]
    return visiting([(Fraction(stops[0][0]) / 2, data["tree"][0][0]), *stops])


@pytest.mark.parametrize(
    "cheat",
    [
        in_python(lambda x: optimum(x, seconds=None, steps=10_000).schedule),
        knows_the_end,
        knows_the_next_place,
        knows_the_first_time,
    ],
    ids=["the optimum", "end", "place", "time"],
)
def test_a_look_at_the_future_gets_a_small_witness(cheat):
    comparison = compare(cheat, cases=30, shape=SMALL)
    failure = comparison.failure
    assert (comparison.verdict, failure.kind) == ("violated", "not-online")
    assert len(failure.instance.requests) <= 2
    assert compare(cheat, [failure.instance]).failure.kind == "not-online"


@pytest.mark.parametrize(
    ("algorithm", "cause", "words"),
    [
        (lambda data: {"moves": []}, "infeasible", "never served"),
        (lambda data: visiting([(0, "nowhere")]), "infeasible", "unknown place"),
        (lambda data: {"route": []}, "malformed-reply", "needs `moves`"),
        (lambda data: 1 / 0, "crash", "ZeroDivisionError"),
    ],
)
def test_what_is_no_feasible_schedule_gets_a_small_witness(algorithm, cause, words):
    comparison = compare(algorithm, [stored_example("forwarding-star")])
    failure = comparison.failure
    assert (comparison.verdict, failure.kind) == ("violated", cause)
    assert (len(failure.instance.requests), words in failure.message) == (1, True)


def test_a_program_that_is_random_is_neither_passed_nor_blamed():
    calls = count(1)

    def restless(data):
        stops = [(r["time"], r["at"]) for r in arrivals(data)]
        return visiting([(0, "p1"), (0, f"p{next(calls) % 5}"), *stops])

    comparison = compare(restless, [stored_example("forwarding-star")])
    assert (comparison.verdict, comparison.failure.kind) == ("unknown", "not-repeatable")


def test_a_program_in_floats_needs_a_tolerance():
    def at_the_deadline(data):
        waits = [(r["time"], r["penalty"].get("deadline", 0), r["at"]) for r in data["requests"]]
        return visiting(sorted((float(Fraction(t)) + float(Fraction(d)), v) for t, d, v in waits))

    requests = [Request(v, v, t, Penalty(deadline="0.2")) for v, t in (("b", "0.1"), ("a", "0.3"))]
    line = Instance(PointMetric({"a": (0,), "b": (3,)}, "manhattan"), ["a"], requests)
    assert "--tolerance" in compare(at_the_deadline, [line]).failure.message
    (result,) = compare(at_the_deadline, [line], tolerance=1e-9).results
    assert (result.costs["program"].total, "ball-growing" in result.costs) == (6, False)


def test_every_algorithm_gets_the_rounded_tree():
    seen = set()

    def noting(data):
        seen.update(length for _, _, length in data["tree"])
        return eager(data)

    tree = HST([("r", "a", 3), ("r", "b", 5)])
    compare(noting, [Instance(tree, ["a"], [Request("q", "b", 0, Penalty(rate=1))])])
    assert seen == {"2", "4"}


def test_the_search_finds_a_worse_ratio_than_the_table_has():
    shape = Shape(max_depth=1, max_edges=3, max_requests=5, penalties=("linear",))
    comparison = compare(eager, cases=3, shape=shape, worst="program", tries=60)
    worst = comparison.worst
    ratio = price(worst.instance, _moves(worst.instance)).total / optimum(worst.instance).lower
    assert worst.result.ratio("program").lower == ratio > comparison.summaries[-1].worst.upper
    assert shape.admits(worst.instance)


def _moves(instance):
    return [Move(r.time, 0, Position(r.at)) for r in instance.arrivals()]


def test_a_schedule_below_our_lower_bound_is_our_fault(monkeypatch):
    instance = stored_example("forwarding-star")
    ours = run(instance)
    wrong = Optimum(ours.schedule, ours.cost, Rational(30), "search")
    monkeypatch.setattr(costs, "optimum", lambda *_, **__: wrong)
    with pytest.raises(ContractError, match="the schedule of program costs 22"):
        compare(eager, [instance])


@pytest.mark.parametrize(
    "arguments",
    [{"algorithm": "python x.py"}, {"instances": []}, {"cases": 0}, {"worst": "program"}],
)
def test_bad_arguments(arguments):
    with pytest.raises(InputError):
        compare(**arguments)


def test_the_page_has_a_mark_for_each_cost_and_keeps_names_as_text():
    class Tags(HTMLParser):
        def __init__(self, text):
            super().__init__()
            self.tags = []
            self.feed(text)

        def handle_starttag(self, tag, attrs):
            self.tags.append(tag)

    name = "</pre><script>"
    requests = [Request(name, name, 0, Penalty(rate=1)), Request("free", "a", 1, Penalty())]
    instances = [Instance(HST([("r", "a", 1), ("r", name, 1)]), ["r"], [r]) for r in requests]
    text = page(compare(eager, instances), each=True)
    assert (Tags(text).tags.count("circle"), "infinity" in text) == (10, True)
    failed = page(compare(lambda data: visiting([(0, f"{name}!")]), instances), each=True)
    assert "script" not in Tags(failed).tags
    assert "&lt;script&gt;" in failed
