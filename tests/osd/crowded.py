"""Instances with small whole numbers and shared penalties, in which many events fall together.

Where a test names single seeds, each kills a mutant that the first twenty miss.
"""

from random import Random

from osd import HST, Instance, Penalty, Request


def crowded_instance(seed):
    random = Random(seed)
    rows, lengths = [], {"root": 64}
    for i in range(random.randint(3, 14)):
        parent = random.choice([v for v, x in lengths.items() if x > 1][-random.choice([2, 14]) :])
        lengths[f"v{i}"] = max(1, lengths[parent] // random.choice([2, 2, 4, 8]))
        rows.append((parent, f"v{i}", lengths[f"v{i}"]))
    tree, shared, span = HST(rows), _penalty(random), random.choice([0, 2, 10, 40])
    requests = [
        Request(
            f"r{i}",
            random.choice(tree.leaves),
            random.randint(0, span),
            random.choice([shared, _penalty(random), _penalty(random)]),
        )
        for i in range(random.randint(4, 14))
    ]
    return Instance(tree, [random.choice(tree.vertices)], requests)


def _penalty(random):
    points, delay, value = [], 0, 0
    for _ in range(random.choice([0, 0, 1, 2, 4])):
        delay += random.choice([0, random.randint(1, 4)])
        value += random.choice([0, random.randint(1, 4), random.randint(1, 40)])
        points.append((delay, value))
    deadline = random.choice([None, None, None, 0, random.randint(1, 20)])
    return Penalty(points=points, rate=random.choice([0, 0, 1, 2]), deadline=deadline)
