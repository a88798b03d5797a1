"""Faults of a trace that no rounding explains, whichever way each tie has gone.

Each is found from the instance and the trace alone, without the exact run.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from osd import HST, Instance, Penalty, Position, Rational, Request, Trace
from osd.errors import quoted
from osd.exact import ONE, ZERO, total
from osd.formats.trace_json import position_of
from osd.major import major_edge, path_to_server
from osd.tree import total_length
from osd_check.conformance.differential.floats import DOUBLE


@dataclass(frozen=True)
class Inspection:
    """Any number of `trace` may be off by the relative `error`, and a time by `lag` as well."""

    instance: Instance
    trace: Trace
    error: Rational
    lag: Rational = ZERO

    def impossibility(self) -> str | None:
        if self.trace.served_at.keys() != {r.id for r in self.instance.requests}:
            return "`served_at` does not list the requests of the instance"
        tree = self.instance.space.hst
        on_tree = self._wrong_phases(tree) if tree else iter(())
        return next(self._infeasible(), None) or self.wrong_cost() or next(on_tree, None)

    def _infeasible(self) -> Iterator[str]:
        for r in self.instance.requests:
            time, deadline = self.trace.served_at[r.id], r.penalty.deadline
            if time is None:
                if r.penalty.limit is None:
                    yield f"{quoted(r.id)} is never served, though its penalty has no bound"
            elif time < r.time - self._slack(r, time):
                yield f"{quoted(r.id)} is served before it arrives"
            elif deadline is not None and time > r.time + deadline + self._slack(r, time):
                yield f"{quoted(r.id)} is served after its deadline"

    def wrong_cost(self) -> str | None:
        """For a trace that serves all that has to be served."""
        cost, least, most = self.trace.cost, ZERO, ZERO
        for r in self.instance.requests:
            if (time := self.trace.served_at[r.id]) is None:
                least, most = least + (r.penalty.limit or 0), most + (r.penalty.limit or 0)
            else:
                least += _poured(r, time - self._slack(r, time))
                most += _poured(r, time + self._slack(r, time))
        if self._exceeds(least, cost.delay) or self._exceeds(cost.delay, most):
            return "`cost.delay` is not what the requests pay at the times of `served_at`"
        if self._differ(cost.total, cost.service + cost.delay):
            return "`cost.total` is not the sum of service and delay"
        return None

    def _wrong_phases(self, tree: HST) -> Iterator[str]:
        trace, requests = self.trace, {r.id: r for r in self.instance.requests}
        if self._differ(trace.cost.service, total(phase.service for phase in trace.phases)):
            yield "`cost.service` is not the sum over the phases"
        for name, count in Counter(name for phase in trace.phases for name in phase.served).items():
            if count > 1 or name not in requests:
                yield f"the phases serve {quoted(name)} more often than it is requested"
        in_phase = {name: phase.time for phase in trace.phases for name in phase.served}
        for r in requests.values():
            time, due = trace.served_at[r.id], in_phase.get(r.id, r.time)
            if r.id in in_phase if time is None else abs(time - due) > self._slack(r, due):
                yield f"`served_at` of {quoted(r.id)} is not the time of its phase or arrival"
        yield from self._wrong_times(tree, {*in_phase})

    def _wrong_times(self, tree: HST, in_phases: set[str]) -> Iterator[str]:
        """Counters hold at least what came since the last phase, and at most all that is owed."""
        left = {
            r.id: r
            for r in self.instance.requests
            if r.id in in_phases or self.trace.served_at[r.id] is None
        }
        servers, since = [Position(start) for start in self.instance.servers], ZERO
        for number, phase in enumerate(self.trace.phases):
            if not servers or not all(map(tree.has_point, servers)):
                return
            path = {r.id: _shortest_path(tree, servers, r) for r in left.values()}
            owed, unbounded = ZERO, False
            for r in left.values():
                slack = self._slack(r, phase.time)
                fresh = _poured(r, phase.time - slack) - _poured(r, since + slack)
                if path[r.id] and self._exceeds(fresh, path[r.id]):
                    yield f"{quoted(r.id)} alone saturates its path well before phase {number}"
                owed += _poured(r, phase.time + slack)
                if (deadline := r.penalty.deadline) is not None:
                    unbounded |= r.time + deadline <= phase.time + slack
            needed = [path[name] for name in phase.served]
            if not unbounded and self._exceeds(min(needed, default=ZERO), owed):
                yield f"all that has been poured by phase {number} saturates no path"
            if self._exceeds(max(needed, default=ZERO), phase.service):
                yield f"phase {number} moves less than the way to a request that it serves"
            left = {name: r for name, r in left.items() if name not in phase.served}
            servers, since = [*map(position_of, phase.servers)], phase.time

    def _slack(self, request: Request, time: Rational) -> Rational:
        return self.lag + self.error * max(ONE, time - request.time) + 4 * DOUBLE * abs(time)

    def _exceeds(self, a: Rational, b: Rational) -> bool:
        """A sum has the error of each of its terms."""
        return a - b > self.error * (max(abs(a), abs(b)) + len(self.instance.requests))

    def _differ(self, a: Rational, b: Rational) -> bool:
        return self._exceeds(a, b) or self._exceeds(b, a)


def _poured(request: Request, time: Rational) -> Rational:
    """Its penalty at `time`, as if it had no deadline."""
    finite = Penalty(points=request.penalty.points, rate=request.penalty.rate)
    return finite(max(ZERO, time - request.time)) or ZERO


def _shortest_path(tree: HST, servers: list[Position], request: Request) -> Rational:
    """Over all servers, the least length from the request up to and including its major edge."""
    if Position(request.at) in servers:
        return ZERO
    paths = [
        (path_to_server(tree, x, request.at), major_edge(tree, x, request.at)) for x in servers
    ]
    return min(total_length(path[: path.index(major) + 1]) for path, major in paths)
