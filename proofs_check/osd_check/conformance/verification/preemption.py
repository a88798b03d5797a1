"""Which choices make Time-Forwarding serve exactly the stated leaves?

Calls on different edges work on disjoint subtrees, so each edge of G(e) is judged alone: must it be
in H(e), may it be, or must it not?
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

from osd import HST, Edge
from osd.critical import (
    CriticalSubtree,
    critical_subtree,
    cut_g,
    over_saturated_by_children,
    path_within,
)
from osd.forwarding import Forecast, Reading
from osd.major import budget
from osd_check.conformance.verification.stated import Stated, label
from osd_check.conformance.verification.steering import Order
from osd_check.conformance.verification.subsets import any_subset, subset_of_prefix
from osd_check.conformance.verification.verdict import Mismatch, listed
from osd_check.system.budget import Budget


class Call(NamedTuple):
    """The choices of Time-Forwarding(`edge`)."""

    edge: Edge
    orders: Sequence[Order] = ()
    calls: Sequence["Call"] = ()

    def walk(self) -> Iterator["Call"]:
        yield self
        for call in self.calls:
            yield from call.walk()


def sibling_orders(
    tree: HST, subtree: CriticalSubtree, cut: Collection[Edge], first: Sequence[Edge]
) -> list[Order]:
    """A depth-first search for `cut` that takes `first` early, and reaches its end edge last."""
    root = subtree.root
    rank = {x: i for i, e in enumerate(first) for x in path_within(tree, root, tree.far_end(e))}
    above = {x for e in cut for x in (*path_within(tree, root, tree.far_end(e)), root)} - {*cut}
    return [sorted(subtree.children[e], key=lambda x: rank.get(x, len(first))) for e in above]


class Preemption:
    """`served` is the subtree from the major edge to the stated leaves."""

    def __init__(
        self,
        stated: Stated,
        served: CriticalSubtree,
        forward: Callable[[Edge], Forecast],
        reading: Reading,
        steps: Budget,
    ) -> None:
        self._stated = stated
        self._tree = stated.tree
        self._forward = forward
        self._repaired = reading != "paper"
        self._steps = steps
        self.behind: dict[Edge, set[str]] = defaultdict(set)
        """The stated leaves in X_e."""
        for leaf in (e.name for e, children in served.children.items() if not children):
            for e in (*path_within(self._tree, served.root, leaf), served.root):
                self.behind[e].add(leaf)

    def explain(self, e: Edge, needed: set[str]) -> Call | Mismatch:
        """A call on `e` that reaches all `needed` leaves, and only stated ones."""
        future = self._forward(e)
        subtree = critical_subtree(self._tree, e, future.critical)
        g = cut_g(subtree) if over_saturated_by_children(subtree, e) else ()
        reached = future.earlier if self._repaired and g else future.critical
        if future.all_critical and not self._repaired:
            g = ()

        needed = needed - reached
        left_out = reached - self.behind[e]
        beyond = needed.difference(*(self.behind[x] for x in g))
        if left_out or beyond:
            return _unforeseen(e, future, reached, g, left_out or beyond, bool(left_out))
        return self._recursion(subtree, g, needed) if g else Call(e)

    def _recursion(
        self, subtree: CriticalSubtree, g: Sequence[Edge], needed: set[str]
    ) -> Call | Mismatch:
        e, calls, forced, optional = subtree.root, {}, list[Edge](), list[Edge]()
        stated = self._stated.subsets.get(label(e))
        for x in g:
            own = needed & self.behind[x]
            if not (own or stated is None or label(x) in stated):
                continue
            call = self.explain(x, own)
            if isinstance(call, Call):
                calls[x] = call
                (forced if own else optional).append(x)
            elif own:
                return call

        h = any_subset(e, forced, optional)
        if h is None:
            return _no_subset("subset-h", "no subset of", e, g, forced, optional)
        if not self._repaired:
            return Call(e, (), [calls[x] for x in h])
        h = subset_of_prefix(self._tree, subtree, g, forced, optional, self._steps)
        if h is None:
            return _no_subset("prefix", "no subset of a shortest prefix of", e, g, forced, optional)
        return Call(e, sibling_orders(self._tree, subtree, g, h), [calls[x] for x in h])


def _unforeseen(
    e: Edge,
    future: Forecast,
    reached: Collection[str],
    g: Sequence[Edge],
    leaves: Collection[str],
    left_out: bool,
) -> Mismatch:
    fault = "reaches the leaves {}, which are not served" if left_out else "cannot reach {}"
    return Mismatch(
        "time-forwarding",
        f"Time-Forwarding({e}) {fault.format(listed(sorted(leaves)))}",
        f"it stops at {future.moment or 'the end of time'}, takes the leaves "
        f"{listed(sorted(reached))}, and "
        + (f"recurses on a part of G = {listed(g)}" if g else "does not recurse"),
    )


def _no_subset(
    rule: str, what: str, e: Edge, g: Sequence[Edge], forced: list[Edge], optional: list[Edge]
) -> Mismatch:
    return Mismatch(
        rule,
        f"for what is served, H({e}) must have {listed(forced)} and can add only "
        f"{listed(optional)}; {what} G({e}) of total length {budget(e)} does that",
        f"G({e}) = {listed(f'{x} of length {x.length}' for x in g)}",
    )
