"""The optimum with no pruning, from the definition of the problem. It shares no code with ours.

Any server may go to any vertex or point, any number of times, at time 0, at each arrival, between
arrivals and after the last.
"""

from itertools import pairwise, product

from osd import HST, Rational


def states(instance):
    return len(_distances(instance.space)) ** len(instance.servers) * 2 ** len(instance.requests)


def brute_force(instance):
    distance, requests = _distances(instance.space), instance.requests
    arrivals = sorted({Rational(0), *(r.time for r in requests)})
    times = sorted([*arrivals, *((a + b) / 2 for a, b in pairwise(arrivals)), arrivals[-1] + 1])
    cheapest = {(instance.servers, frozenset(range(len(requests)))): Rational(0)}
    for now in times:
        here = {
            v: {i for i, r in enumerate(requests) if r.time <= now and distance[v][r.at] == 0}
            for v in distance
        }
        due = [r.penalty(now - r.time) if r.time <= now else None for r in requests]
        todo, cheapest = [(*state, cost) for state, cost in cheapest.items()], {}
        for servers, unserved, cost in todo:
            if served := [i for i in unserved if any(i in here[v] for v in servers)]:
                if any(due[i] is None for i in served):
                    continue
                unserved, cost = unserved.difference(served), cost + sum(due[i] for i in served)
            if cost < cheapest.get((servers, unserved), cost + 1):
                cheapest[servers, unserved] = cost
                for (i, origin), v in product(enumerate(servers), distance):
                    moved = (*servers[:i], v, *servers[i + 1 :])
                    todo.append((moved, unserved, cost + distance[origin][v]))
    return min(
        cost + sum(limits)
        for (_, unserved), cost in cheapest.items()
        if None not in (limits := [requests[i].penalty.limit for i in unserved])
    )


def _distances(space):
    if not isinstance(space, HST):
        return {a: {b: space.between(a, b) for b in space.names} for a in space.names}
    above = {v: set() for v in space.vertices}
    for v, edges in above.items():
        while v != space.root:
            edges.add(v)
            v = space.parent[v]
    return {a: {b: sum(space.length[e] for e in above[a] ^ above[b]) for b in above} for a in above}
