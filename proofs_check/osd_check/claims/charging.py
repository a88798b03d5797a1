"""Charging trees, and the comparator's cost at their nodes: as printed, and repaired.

The repair has two parts (docs/audit/accounting.md). An edge has nodes for each direction.
And the place where OPT must not be is the whole far side of e, of which X_e is a part.
"""

from collections.abc import Callable, Container, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from osd import Edge, Rational, Request
from osd.exact import ZERO, total
from osd.forwarding import Forwarding
from osd_check.claims.evidence import Evidence
from osd_check.claims.whereabouts import START, Arrivals, Step, Whereabouts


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

    def contains(self, step: Step | None) -> bool:
        """Is `step`, which comes after t', before t?"""
        return step is not None and step.epoch <= self.until


def trees_by(evidence: Evidence, identity: Callable[[Edge], Hashable]) -> list[Node]:
    """The roots: one for each key edge of each phase. No two trees share a node.

    `identity` says which service edges count as the same.
    """
    last: dict[Hashable, tuple[int, Forwarding, tuple[Node, ...]]] = {}

    def node_of(call: Forwarding, phase: int) -> Node:
        since, earlier, children = last.get(identity(call.edge), (START, None, ()))
        last[identity(call.edge)] = phase, call, tuple([node_of(c, phase) for c in call.calls])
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

    @property
    def total(self) -> Rational:
        return self.moving + self.waiting


def incurred_at(
    evidence: Evidence,
    node: Node,
    moved: bool,
    present: bool,
    entry: Step | None,
    among: Container[str] | None = None,
) -> Incurred:
    """If OPT is not `present` at t', it stays away until its `entry`, which is the best t*.

    With `among`, only the requests with those ids count.
    """
    e = node.edge
    moving = e.length if moved else ZERO
    if not (present or node.contains(entry)):
        arrived = evidence.derived(Arrivals).within(e, node.since, node.until)
        arrived = arrived if among is None else [r for r in arrived if r.id in among]
        paying = [(r, paid) for r in arrived if (paid := r.pays(entry.time if entry else None))]
        if total(paid for _, paid in paying) >= e.length:
            return Incurred(moving, e.length, tuple([r for r, _ in paying]))
    return Incurred(moving, ZERO, ())


@dataclass(frozen=True)
class Accounting:
    """One way to charge key edges. Get it by `evidence.derived(as_printed)` or `(repaired)`."""

    roots: Sequence[Node]
    incurred: Mapping[Node, Incurred]
    holds_opt: Callable[[Edge, int], bool]
    """Is OPT behind this key edge during this phase? Then the edge is in case (b)."""

    def charged_roots(self) -> list[Node]:
        """The roots of the key edges of case (a)."""
        return [root for root in self.roots if not self.holds_opt(root.edge, root.until)]

    def tree_cost(self, root: Node) -> Rational:
        return total(self.incurred[node].total for node in root.walk())


def as_printed(evidence: Evidence) -> Accounting:
    """A node that begins at START has moving cost: the paper lets OPT traverse its edge at time 0.

    That traversal serves nothing here, and does not count as a visit to X_e.
    """
    opt, roots = evidence.derived(Whereabouts), trees_by(evidence, lambda e: e.name)

    def incurred(node: Node) -> Incurred:
        e, since = node.edge, node.since
        moved = since == START or any(
            node.contains(opt.next_crossing(e, since, backward=way)) for way in (False, True)
        )
        return incurred_at(evidence, node, moved, opt.inside(e, since), opt.next_entry(e, since))

    return Accounting(roots, {n: incurred(n) for r in roots for n in r.walk()}, opt.inside)


def repaired(evidence: Evidence) -> Accounting:
    """t' is when e was last a service edge in the same direction.

    OPT moves at a node if it comes back from beyond its edge.
    """
    opt, roots = evidence.derived(Whereabouts), trees_by(evidence, lambda e: (e.name, e.upward))

    def incurred(node: Node) -> Incurred:
        e, since = node.edge, node.since
        moved = node.contains(opt.next_crossing(e, since, backward=True))
        return incurred_at(evidence, node, moved, opt.beyond(e, since), opt.next_crossing(e, since))

    return Accounting(roots, {n: incurred(n) for r in roots for n in r.walk()}, opt.beyond)
