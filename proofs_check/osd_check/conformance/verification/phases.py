"""From one state of the reference: which choices give the stated phase, or why do none?"""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Literal, TypeAlias

from osd import Edge, Position
from osd.choices import Trigger
from osd.critical import CriticalSubtree, critical_subtree, f_of_children
from osd.errors import quoted
from osd.exact import approximate
from osd.formats.trace_json import position_of
from osd.major import in_subtree_x, major_edge
from osd.record import Phase
from osd.text import counted
from osd.waiting import Counters, strike
from osd_check.conformance.verification.preemption import Call, Preemption, sibling_orders
from osd_check.conformance.verification.stated import Stated, label
from osd_check.conformance.verification.steering import Plan, State
from osd_check.conformance.verification.verdict import Mismatch, as_written, listed
from osd_check.conformance.verification.visits import Progress, Visits, ancestors
from osd_check.system.budget import Budget

Breadth: TypeAlias = Literal["some", "outcomes", "all"]
"""Look for some phase if there is one, one for each state that can follow, or every order."""


class PhaseSearch:
    def __init__(self, state: State, stated: Stated, steps: Budget, breadth: Breadth) -> None:
        self._state = state
        self._stepper = state.stepper
        self._stated = stated
        self._tree = stated.tree
        self._steps = steps
        self._breadth = breadth
        self._outcomes: set[Hashable] = set()
        self.mismatches: list[Mismatch] = []
        """Why the attempts so far failed, as far as the required fields tell."""

    def matches(self) -> Iterator[Phase]:
        if mismatch := self._wrong_anyway():
            self.mismatches.append(mismatch)
            return
        for trigger in self._triggers:
            self._steps.spend()
            if mismatch := self._wrong_subtree(trigger):
                self.mismatches.append(mismatch)
            elif self._stated.may_start(*trigger):
                yield from self._matches_of(trigger)

    def longer_edge(self) -> Mismatch | None:
        """Under `memoryless`: is the phase that of a saturated major edge which is not shortest?"""
        if self._state.has_history or self._wrong_anyway() or not self._leaves:
            return None
        for server, start in enumerate(self._stepper.servers):
            major = major_edge(self._tree, start, min(self._leaves))
            trigger = Trigger(server, major)
            if (
                trigger not in self._triggers
                and self._stated.may_start(*trigger)
                and self._stepper.critical_leaves(trigger)
                and not self._wrong_subtree(trigger)
                and any(self._plans(trigger))
            ):
                message = (
                    f"the phase is that of the major edge {major} of server {server}, of length "
                    f"{major.length}, but a shorter one is saturated"
                )
                return Mismatch("shortest-edge", message, next_phase(self._state))
        return None

    def _wrong_anyway(self) -> Mismatch | None:
        return self._wrong_count() or self._wrong_time() or self._not_pending()

    def _wrong_count(self) -> Mismatch | None:
        ends, ours = self._stated.fields.servers, len(self._stepper.servers)
        if len(ends) == ours:
            return None
        return Mismatch(
            "end-position",
            f"the trace has {counted(len(ends), 'server')} and the instance {ours}: "
            f"`servers` is {listed(map(position_of, ends))}",
            "one place for each server; for a file that names no servers, give --servers",
        )

    def _wrong_time(self) -> Mismatch | None:
        due, time = self._state.due, self._stated.fields.time
        if due is None:
            return Mismatch(
                "waiting-phase",
                f"a phase is at time {as_written(time)}, but no major edge is ever saturated again",
                "no further phase",
            )
        tolerance = self._stated.tolerance
        if tolerance.same_time(time, due.time):
            return None
        message = f"the time {as_written(time)} is too {'early' if time < due.time else 'late'}"
        if slack := tolerance.time_slack(due.time):
            off = approximate(abs(time - due.time), 3)
            message += f", by {off}; the tolerance allows {approximate(slack, 3)} here"
        return Mismatch("waiting-phase", message, next_phase(self._state))

    def _not_pending(self) -> Mismatch | None:
        served, served_at = self._stated.fields.served, self._stepper.served_at
        for name, count in Counter(served).items():
            if count > 1:
                fault = "is listed more than once"
            elif name in served_at:
                fault = "" if served_at[name] is None else f"was served at {served_at[name]}"
            elif name in self._state.leaf_of:
                fault = "has not arrived yet"
            else:
                fault = "is not in the instance"
            if fault:
                pending = f"pending are {listed(r.id for r in self._stepper.pending)}"
                return Mismatch("pending", f"the request {quoted(name)} {fault}", pending)
        there = [request.id for request in self._state.pending_at(self._leaves)]
        if len(there) > len(served):
            left = listed(sorted({*there} - {*served}))
            message = f"the requests {left} stay pending at leaves that the phase reaches"
            return Mismatch("pending", message, f"pending at these leaves are {listed(there)}")
        return None

    def _wrong_subtree(self, trigger: Trigger) -> Mismatch | None:
        major = trigger.major
        if not all(in_subtree_x(self._tree, major, Position(leaf)) for leaf in self._leaves):
            leaves = listed(sorted(self._leaves))
            message = f"the leaves {leaves} are not all behind one saturated major edge"
            return Mismatch("relevant-subtree", message, next_phase(self._state))
        critical = self._stepper.critical_leaves(trigger)
        if critical <= self._leaves:
            return None
        left = listed(r.id for r in self._state.pending_at(critical - self._leaves))
        return Mismatch(
            "critical-service",
            f"the critical requests {left} of the major edge {major} are not served",
            f"at least {listed(r.id for r in self._state.pending_at(critical))}",
        )

    def _matches_of(self, trigger: Trigger) -> Iterator[Phase]:
        for plan, end in self._plans(trigger):
            phase = plan.phase_of(self._stepper)
            if not self._stated.describes(phase):
                return  # what is left of the detail does not depend on the order
            self._outcomes.add(end.outcome())
            yield phase

    def _plans(self, trigger: Trigger) -> Iterator[tuple[Plan, Progress]]:
        """Those that give the required fields."""
        tree, state, stated = self._tree, self._stepper, self._stated
        forward = cache(partial(state.forecast, trigger.server))
        critical = critical_subtree(tree, trigger.major, state.critical_leaves(trigger))
        served = critical_subtree(tree, trigger.major, self._leaves)
        cuts = _Cuts(
            stated, critical, Preemption(stated, served, forward, self._state.reading, self._steps)
        )
        if mismatch := cuts.sift(trigger.major):
            self.mismatches.append(mismatch)
            return
        order, merge = stated.order(self._leaves), self._breadth != "all"
        visits = Visits(
            stated, state.servers, critical, served, *cuts.edges, order, self._exposed, merge
        )
        for end in self._fitting(visits.endings(self._steps)):
            yield cuts.plan(trigger, visits.tours(end)), end

    def _fitting(self, endings: Iterator[Progress]) -> Iterator[Progress]:
        """Those that have the stated ends and distance, and lead to something new."""
        stated, fields = self._stated, self._stated.fields
        ends: dict[tuple[Position, ...], None] = {}
        distances = set()
        for end in endings:
            if not stated.ends_at(end.servers):
                ends[end.servers] = None
            elif not stated.tolerance.close(fields.service, end.distance):
                distances.add(end.distance)
            elif self._breadth == "all" or end.outcome() not in self._outcomes:
                yield end
        if distances:
            message = f"the servers cannot move {as_written(fields.service)} and end as stated"
            self.mismatches.append(
                Mismatch("service", message, f"one of {listed(sorted(distances))}")
            )
        elif ends:
            message = f"the servers cannot end at {listed(map(position_of, fields.servers))}"
            allowed = f"for example {' or '.join(listed(end) for end in [*ends][:3])}"
            self.mismatches.append(Mismatch("end-position", message, allowed))

    @cached_property
    def _triggers(self) -> list[Trigger]:
        return self._stepper.triggers()

    @cached_property
    def _leaves(self) -> set[str]:
        return {self._state.leaf_of[name] for name in self._stated.fields.served}

    @cached_property
    def _exposed(self) -> tuple[Counters, ...]:
        """Of each server, the counters that it may reset or not, depending on the choices."""
        tree, state = self._tree, self._stepper
        if (
            self._breadth != "outcomes"
            or not self._state.has_history
            or (
                len({tree.far_end(major) for _, major in self._triggers}) == 1
                and all(len(state.critical_leaves(trigger)) == 1 for trigger in self._triggers)
            )
        ):
            return ()
        exposed = []
        for server, start in enumerate(state.servers):
            counters, way = state.counters(server), ancestors(tree, [*self._leaves, start.vertex])
            shares = {e: parts for e, parts in counters.shares.items() if e.name in way}
            exposed.append(
                strike(replace(counters, pending=(), shares=shares), {*self._stated.fields.served})
            )
        return tuple(exposed)


def next_phase(state: State) -> str:
    """The phase that `state` waits at, in words."""
    stepper, which = state.stepper, "saturated" if state.has_history else "shortest saturated"
    several = len(stepper.servers) > 1
    edges = (f"{e} of server {i}" if several else e for i, e in stepper.triggers())
    return f"a phase at time {stepper.time}, when the {which} major edges are {listed(edges)}"


class _Cuts:
    """The maximum cuts of the critical subtree with which the stated leaves can be served."""

    def __init__(self, stated: Stated, critical: CriticalSubtree, preemption: Preemption) -> None:
        self._stated = stated
        self._critical = critical
        self._preemption = preemption
        self._calls: dict[Edge, Call] = {}
        self._passages: set[Edge] = set()

    @property
    def edges(self) -> tuple[set[Edge], set[Edge]]:
        return set(self._calls), self._passages

    def sift(self, e: Edge) -> Mismatch | None:
        """Note if `e` can be a key edge, and if it can lie above some. If neither, say why."""
        below, wanted = f_of_children(self._critical, e), self._stated.key_edges
        mismatch = None
        if below <= e.length:
            call = self._preemption.explain(e, self._preemption.behind[e])
            if not isinstance(call, Call):
                mismatch = call
            elif wanted is None or label(e) in wanted:
                self._calls[e] = call
        if below >= e.length and not (mismatch := self._sift_beneath(e)):
            self._passages.add(e)
        return None if e in self._calls else mismatch

    def _sift_beneath(self, e: Edge) -> Mismatch | None:
        behind, children = self._preemption.behind, self._critical.children[e]
        if beside := behind[e].difference(*(behind[child] for child in children)):
            return Mismatch(
                "time-forwarding",
                f"the leaves {listed(sorted(beside))} are served, but are behind no key edge",
                f"the key edges are at or beneath {listed(children)}",
            )
        return next(filter(None, map(self.sift, children)), None)

    def plan(self, trigger: Trigger, tours: Mapping[Edge, tuple[str, ...]]) -> Plan:
        keys = list(tours)
        calls = [call for e in keys for call in self._calls[e].walk()]
        orders = sibling_orders(self._stated.tree, self._critical, keys, keys)
        return Plan(
            trigger,
            tours,
            {call.edge: [inner.edge for inner in call.calls] for call in calls},
            [*orders, *(order for call in calls for order in call.orders)],
        )
