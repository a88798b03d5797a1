"""A correct implementation for k servers, written as a user might. Bugs are planted in its text.

It takes only numbers, trees and penalties from `osd`, and none of the algorithm.
"""

from osd import HST, Penalty, Position, Rational, rational

ZERO = Rational(0)
MAX_EVENTS = 5000
"""Some bugs never stop. This turns them into an error, so that they can run in process."""


def length(edges):
    return sum((e.length for e in edges), ZERO)


def key(e):
    return e.name, e.upward


def budget(e):
    power = Rational(2) ** (e.length.numerator.bit_length() - e.length.denominator.bit_length())
    while power < e.length:
        power *= 2
    return power


class Request:
    def __init__(self, fields):
        self.id, self.at, self.time = fields["id"], fields["at"], rational(fields["time"])
        self.penalty = Penalty(**fields["penalty"])

    def jump(self, t):
        """The size of the jump at t. A deadline's is larger than any path."""
        after = self.penalty.after(t - self.time)
        return Rational(10**30) if after is None else after - self.penalty(t - self.time)

    def corner(self, t):
        delay = self.penalty.next_corner(t - self.time)
        return None if delay is None else self.time + delay

    def poured(self, t, theta):
        return self.penalty(t - self.time) + min(theta, self.jump(t))

    def pays(self, t):
        return self.penalty.limit if t is None else self.penalty(t - self.time)


class Counters:
    """One server's shares by edge and request, and each request's path to its major edge."""

    def __init__(self, shares, paths):
        self.shares, self.paths = shares, paths

    def room(self, e):
        return e.length - sum(self.shares.get(key(e), {}).values())

    def target(self, r):
        return next((e for e in self.paths[r] if self.room(e) > 0), None)

    def critical(self):
        return [r for r in self.paths if self.target(r) is None]

    def copy_beneath(self, e):
        paths = {r: path[: path.index(e) + 1] for r, path in self.paths.items() if e in path}
        return Counters({edge: dict(parts) for edge, parts in self.shares.items()}, paths)


class Algorithm:
    def __init__(self, instance, reading):
        self.reading = reading
        self.tree = HST(instance["tree"])
        self.servers = [Position(start) for start in instance["servers"]]
        self.counters = [Counters({}, {}) for _ in self.servers]
        self.requests = [Request(fields) for fields in instance["requests"]]
        self.served_at = {r.id: None for r in self.requests}
        self.pending, self.phases = [], []
        self.now = ZERO, ZERO
        self.events = 0

    def run(self):
        future = sorted(self.requests, key=lambda r: r.time)
        while True:
            while future and future[0].time <= self.now[0]:
                self.arrive(future.pop(0))
            if trigger := self.trigger():
                self.serving_phase(*trigger)
            elif now := self.pour(self.counters, self.now, future[0].time if future else None):
                self.now = now
            else:
                return self.trace()

    # The waiting phase

    def arrive(self, r):
        if Position(r.at) in self.servers:
            self.served_at[r.id] = r.time
        else:
            self.pending.append(r)
            for server, counters in zip(self.servers, self.counters, strict=True):
                counters.paths[r] = self.path_to_major_edge(server, r)

    def path_to_major_edge(self, server, r):
        path = self.tree.route(server, Position(r.at))[::-1]
        major = max(path, key=lambda e: e.length)
        return path[: path.index(major) + 1]

    def trigger(self):
        if self.reading == "memoryless":
            return self.shortest_trigger()
        for i, counters in enumerate(self.counters):
            if majors := [counters.paths[r][-1] for r in counters.critical()]:
                return i, min(majors, key=self.canonical)
        return None

    def shortest_trigger(self):
        found = [(i, c.paths[r][-1]) for i, c in enumerate(self.counters) for r in c.critical()]
        return min(found, key=lambda x: (x[1].length, x[0], self.canonical(x[1])), default=None)

    def canonical(self, e):
        return self.tree.rank[e.name], e.upward

    def pour(self, all_counters, now, horizon):
        """Pour up to the next event, and return its moment. None if there is none."""
        self.tick()
        t, theta = now
        flows = [(c, e, r) for c in all_counters for r in c.paths if (e := c.target(r))]
        left = {r: r.jump(t) - theta for _, _, r in flows}
        if jumping := [r for r in left if left[r] > 0]:
            speed = dict.fromkeys(jumping, 1)
            steps = [left[r] for r in jumping]
        else:
            speed = {r: r.penalty.slope(t - r.time) for r in left}
            steps = [x - t for x in (horizon, *(r.corner(t) for r in left)) if x is not None]
        flows = [(c, e, r) for c, e, r in flows if speed.get(r)]
        inflow = {}
        for c, e, r in flows:
            inflow[c, e] = inflow.get((c, e), 0) + speed[r]
        steps += [c.room(e) / rate for (c, e), rate in inflow.items()]
        if not steps:
            return None
        step = min(steps)
        for c, e, r in flows:
            parts = c.shares.setdefault(key(e), {})
            parts[r] = parts.get(r, 0) + speed[r] * step
        return (t, theta + step) if jumping else (t + step, ZERO)

    def tick(self):
        self.events += 1
        if self.events > MAX_EVENTS:
            raise RuntimeError("the run does not end")

    # The critical subtree, as the paths of the critical requests

    def children(self, e, paths):
        below = {path[path.index(e) - 1] for path in paths if e in path[1:]}
        return sorted(below, key=self.canonical)

    def f(self, e, paths):
        return max(e.length, self.f_of_children(e, paths))

    def f_of_children(self, e, paths):
        return sum(self.f(child, paths) for child in self.children(e, paths))

    def key_edges(self, e, paths):
        if self.f_of_children(e, paths) < e.length:
            return [e]
        return [k for child in self.children(e, paths) for k in self.key_edges(child, paths)]

    def over_saturated(self, e, paths):
        return self.f_of_children(e, paths) >= budget(e)

    def cut_g(self, e, paths):
        if not self.over_saturated(e, paths):
            return [e]
        return [x for child in self.children(e, paths) for x in self.cut_g(child, paths)]

    # Time-Forwarding

    def subset_h(self, e, g):
        h = []
        for x in sorted(g, key=lambda x: -x.length):
            if length(h) + x.length <= budget(e):
                h.append(x)
        return h

    def prefix(self, e, g):
        return next(g[:n] for n in range(len(g) + 1) if length(g[:n]) >= budget(e))

    def time_forwarding(self, e, counters, now):
        """The edges beneath `e` that are to be traversed."""
        copy = counters.copy_beneath(e)
        before = paths = [copy.paths[r] for r in copy.critical()]
        while not self.over_saturated(e, paths):
            now = self.pour([copy], now, None)
            if now is None:
                return {x for path in paths for x in path[:-1]}
            before, paths = paths, [copy.paths[r] for r in copy.critical()]
        g = self.cut_g(e, paths)
        if self.reading == "paper":
            h = self.subset_h(e, g)
            taken = paths
        else:
            h = self.subset_h(e, self.prefix(e, g))
            taken = before + [path[path.index(x) :] for x in h for path in paths if x in path]
        edges = {x for path in taken for x in path[:-1]}
        for x in h:
            edges |= self.time_forwarding(x, copy, now)
        return edges

    # The serving phase

    def serving_phase(self, i, major):
        self.tick()
        own = self.counters[i]
        paths = [own.paths[r] for r in own.critical() if own.paths[r][-1] == major]
        keys = self.key_edges(major, paths)
        tours = [self.time_forwarding(e, own, self.now) for e in keys]
        service, reached = ZERO, set()
        for e, tour in zip(keys, tours, strict=True):
            base = self.tree.far_end(e)
            service += self.active_cover(Position(base))
            arrived = self.servers.index(Position(base))
            service += 2 * length(tour)
            for x in tour:
                self.counters[arrived].shares.pop(key(x), None)
            reached |= {base, *(x.name for x in tour)}
        served = [r for r in self.pending if r.at in reached]
        self.strike(served)
        if self.reading == "memoryless":
            self.refill(self.counters)
        places = [[v, str(height)] if height else v for v, height in self.servers]
        ids = [r.id for r in served]
        self.phases.append(
            {"time": str(self.now[0]), "served": ids, "service": str(service), "servers": places}
        )

    def strike(self, served):
        for r in served:
            self.pending.remove(r)
            self.served_at[r.id] = self.now[0]
            for counters in self.counters:
                for parts in counters.shares.values():
                    parts.pop(r, None)
        for server, counters in zip(self.servers, self.counters, strict=True):
            counters.paths = {r: self.path_to_major_edge(server, r) for r in self.pending}

    def refill(self, emptied):
        """Under `memoryless`: each pending request pours anew all that it has poured."""
        for c in emptied:
            c.shares = {}
            for waiting, way in c.paths.items():
                owed = waiting.poured(*self.now)
                for x in way:
                    taken = min(owed, c.room(x))
                    c.shares.setdefault(key(x), {})[waiting] = taken
                    owed -= taken

    def active_cover(self, goal):
        moved = ZERO
        while goal not in self.servers:
            routes = [self.tree.route(server, goal) for server in self.servers]
            active = [i for i in range(len(routes)) if not self.blocked(i, goal)]
            step = min(routes[i][0].length for i in active)
            for i in active:
                self.advance(i, routes[i][0], step)
                moved += step
        return moved

    def blocked(self, i, goal):
        distance, here = self.tree.distance, self.servers[i]
        whole = distance(here, goal)
        return any(
            j < i if other == here else distance(here, other) + distance(other, goal) == whole
            for j, other in enumerate(self.servers)
        )

    def advance(self, i, e, step):
        """Server `i` goes `step` into `e`, and caps its counter at the length that is left."""
        rest = e._replace(length=e.length - step)
        self.servers[i] = (
            self.tree.short_of(rest) if rest.length else Position(self.tree.far_end(e))
        )
        parts = self.counters[i].shares.get(key(e), {})
        weight = sum(parts.values())
        if weight > rest.length:
            parts.update({r: share * rest.length / weight for r, share in parts.items()})

    def trace(self):
        service = sum(rational(phase["service"]) for phase in self.phases)
        delay = sum(r.pays(self.served_at[r.id]) for r in self.requests)
        return {
            "format": "osd-trace/1",
            "reading": self.reading,
            "phases": self.phases,
            "served_at": {
                name: None if t is None else str(t) for name, t in self.served_at.items()
            },
            "cost": {"service": str(service), "delay": str(delay), "total": str(service + delay)},
        }
