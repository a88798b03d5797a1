"""The theorems are about our problem: `valid`, `feasible` and `cost` agree with the Python."""

import json
import os
from collections import Counter
from fractions import Fraction
from itertools import combinations
from random import Random

import pytest

import osd
from osd.formats.schedule_json import read_schedule
from osd.schedule import service_times
from osd_check.generators import Shape, random_instance
from tests.coq.support import ask

CASES = int(os.environ.get("OSD_TEST_PRICES", "1000"))
SHAPE = Shape(max_edges=10, max_requests=5, max_servers=3)
EPSILON = Fraction(1, 10**30)


def python_says(question):
    """What `osd-model --price` must reply. It has no lengths but powers of two."""
    try:
        instance = osd.read_instance(json.dumps(question["instance"]))
    except osd.InputError:
        return {"valid": False}
    if instance.tree.given:
        return {"valid": False}
    pairs = combinations(map(osd.Position, instance.servers), 2)
    spread = sum(instance.tree.distance(p, q) for p, q in pairs)
    facts = {"valid": True, "depth": instance.tree.depth, "spread": str(spread)}
    schedule = read_schedule(json.dumps({"moves": question["moves"]}))
    try:
        cost = osd.price(instance, schedule)
    except osd.InfeasibleError:
        return facts | {"feasible": False}
    times = service_times(instance, schedule)
    return facts | {
        "feasible": True,
        "served_at": {name: None if t is None else str(t) for name, t in times.items()},
        "cost": {part: str(getattr(cost, part)) for part in ("service", "delay", "total")},
    }


def near(rng, number):
    x = Fraction(number)
    return str(rng.choice([x - EPSILON, x + EPSILON, x - 1, x + 1, x / 2, 2 * x, 3 * x, -x, 0]))


def any_name(rng, instance):
    return rng.choice(["nowhere", *(name for row in instance["tree"] for name in row[:2])])


def some_moves(rng, instance):
    """Visits at the corners of most penalties, and stops anywhere in between."""
    stops = []
    for request in instance["requests"]:
        penalty = request["penalty"]
        delays = [0, penalty.get("deadline", 100), *(x for x, _ in penalty.get("points", []))]
        for _ in range(rng.choice([0, 1, 1, 1, 1, 1, 2])):
            delay = Fraction(rng.choice(delays)) * rng.choice([1, 1, 1, Fraction(2, 3)])
            time = Fraction(request["time"]) + delay
            stops.append((time, request["at"]))
            if rng.random() < 0.5:
                _, vertex, length = rng.choice(instance["tree"])
                height = Fraction(length) * rng.randrange(7) / 7
                stops.append((time + rng.randrange(2), [vertex, str(height)]))
    stops.sort(key=lambda stop: stop[0])
    servers = len(instance["servers"])
    return [{"time": str(t), "server": rng.randrange(servers), "to": to} for t, to in stops]


def disturb_instance(rng, instance):
    """One change, which may or may not leave the instance valid."""
    row, request = rng.choice(instance["tree"]), rng.choice(instance["requests"])
    penalty = request["penalty"]
    match rng.randrange(10):
        case 0:
            row[2] = near(rng, row[2])
        case 1:
            row[rng.randrange(2)] = any_name(rng, instance)
        case 2:
            instance["tree"].append([any_name(rng, instance), any_name(rng, instance), row[2]])
        case 3:
            instance["tree"].remove(row)
        case 4:
            instance["servers"] = [any_name(rng, instance) for _ in range(rng.randrange(3))]
        case 5:
            request["at"] = any_name(rng, instance)
        case 6:
            request["time"] = near(rng, request["time"])
        case 7:
            key = rng.choice(["rate", "deadline"])
            penalty[key] = near(rng, penalty.get(key, 0))
        case 8:
            point, i = rng.choice(penalty.setdefault("points", [[0, 0]])), rng.randrange(2)
            point[i] = near(rng, point[i])
        case 9:
            instance[rng.choice(["tree", "requests"])] = []


def disturb_move(rng, instance, move):
    match rng.randrange(4):
        case 0:
            move["time"] = near(rng, move["time"])
        case 1:
            move["server"] += 1
        case 2:
            move["to"] = any_name(rng, instance)
        case 3:
            length = rng.choice(instance["tree"])[2]
            move["to"] = [any_name(rng, instance), rng.choice([length, near(rng, length)])]


@pytest.fixture(scope="module")
def cases():
    found = []
    for seed in range(CASES):
        rng = Random(seed)
        instance = json.loads(osd.write_instance(random_instance(rng, SHAPE)))
        moves = some_moves(rng, instance)
        if seed % 3 == 1:
            disturb_instance(rng, instance)
        elif seed % 3 == 2 and moves:
            disturb_move(rng, instance, rng.choice(moves))
        found.append({"instance": instance, "moves": moves})
    return found


def disagreements(model, cases):
    replies = zip(cases, ask([model, "--price"], cases), strict=True)
    return [(case, reply) for case, reply in replies if reply != python_says(case)]


def test_they_agree_on_good_and_bad_instances_and_schedules(model, cases):
    assert disagreements(model, cases)[:1] == []
    kinds = Counter(python_says(case).get("feasible", "invalid") for case in cases)
    assert min(kinds[True], kinds[False], kinds["invalid"]) > CASES / 6


def test_a_bug_in_the_coq_fails_the_comparison(model_with_bug, cases):
    pays_the_jump = model_with_bug("Problem.v", "if delay <=? x' then", "if delay <? x' then")
    assert disagreements(pays_the_jump, cases)


def test_a_bug_in_the_python_fails_the_comparison(model, cases, monkeypatch):
    monkeypatch.setattr(osd.HST, "has_point", lambda self, point: point.vertex in self.length)
    assert disagreements(model, cases)
