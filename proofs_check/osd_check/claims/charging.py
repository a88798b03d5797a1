"""Charging trees as the paper defines them, and the comparator's cost at their nodes."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from osd import Edge, Rational, Request
from osd.exact import ZERO
from osd.forwarding import Forwarding
from osd_check.claims.evidence import Evidence
from osd_check.claims.whereabouts import START, Arrivals, Whereabouts


@dataclass(frozen=True, eq=False, slots=True)
class Node:
    """(e, [t', t)): `edge` is a service edge in phase `until`, and was last one in `since`."""

    edge: Edge
    since: int
    until: int
    earlier: Forwarding | None
    """The call of Time-Forwarding in phase `since`. None if that is START."""
    children: tuple["Node", ...]
    """The nodes of the earlier call's H, which end where this one begins."""

    def walk(self) -> Iterator["Node"]:
        """This node and all beneath it."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.children))


def charging_trees(evidence: Evidence) -> list[Node]:
    """The roots: one for each key edge of each phase. No two trees share a node."""
    last: dict[str, tuple[int, Forwarding, tuple[Node, ...]]] = {}

    def node_of(call: Forwarding, phase: int) -> Node:
        since, earlier, children = last.get(call.edge.name, (START, None, ()))
        last[call.edge.name] = phase, call, tuple([node_of(c, phase) for c in call.calls])
        return Node(call.edge, since, phase, earlier, children)

    return [
        node_of(visit.call, i)
        for i, phase in enumerate(evidence.run.phases)
        for visit in phase.service.visits
    ]


class Incurred(NamedTuple):
    """What the comparator incurs at one node. Each cost is ℓ(e) or 0."""

    moving: Rational
    waiting: Rational
    requests: tuple[Request, ...]
    """The requests that cause the waiting cost."""


def incurred_costs(evidence: Evidence) -> Mapping[Node, Incurred]:
    """The moving and waiting cost at every node of every charging tree.

    A node that begins at START has moving cost: the paper lets OPT traverse its edge at time 0.
    """
    opt, arrivals = evidence.derived(Whereabouts), evidence.derived(Arrivals)

    def incurred(node: Node) -> Incurred:
        e, since, until = node.edge, node.since, node.until
        moving = e.length if since == START or opt.crossings(e.name, since, until) else ZERO
        entry = opt.next_entry(e, since)
        if opt.inside(e, since) or (entry and entry.epoch <= until):
            return Incurred(moving, ZERO, ())
        waiting = penalties(arrivals.within(e, since, until), entry.time if entry else None)
        if sum(waiting.values(), ZERO) < e.length:
            return Incurred(moving, ZERO, ())
        return Incurred(moving, e.length, tuple(waiting))

    return {n: incurred(n) for root in evidence.derived(charging_trees) for n in root.walk()}


def penalties(requests: Iterable[Request], time: Rational | None) -> dict[Request, Rational]:
    """What those requests pay that pay anything, if a feasible schedule leaves them till `time`."""
    return {r: paid for r in requests if (paid := r.pays(time))}
