"""Which maximum cut, in which depth-first order, brings the servers to their stated places?"""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import factorial, prod
from typing import NamedTuple

from osd import HST, Edge, Position, Rational
from osd.active_cover import active_cover
from osd.critical import CriticalSubtree
from osd.exact import ZERO, total
from osd.tree import total_length
from osd.waiting import Counters, travel, weight
from osd_check.conformance.verification.stated import Stated
from osd_check.conformance.verification.verdict import Steps
from osd_check.conformance.verification.walks import Walk


def ancestors(tree: HST, vertices: Iterable[str]) -> dict[str, int]:
    """The edges above `vertices`, each with the index of the first of them that it is above."""
    found: dict[str, int] = {}
    for i, vertex in enumerate(vertices):
        while vertex in tree.parent and vertex not in found:
            found[vertex] = i
            vertex = tree.parent[vertex]
    return found


class Progress(NamedTuple):
    """A serving phase, part of the way through."""

    agenda: tuple[tuple[Edge, ...], ...]
    """The siblings that are still to be taken, at each level of the search."""
    servers: tuple[Position, ...]
    gone: tuple[Rational, ...]
    counters: tuple[Counters, ...]
    tours: tuple[tuple[Edge, tuple[str, ...]], ...] = ()
    """Each key edge so far, with its tour."""

    @property
    def distance(self) -> Rational:
        return total(self.gone)

    def outcome(self) -> Hashable:
        """All that later phases can depend on."""
        weights = (frozenset((e, weight(c, e)) for e in c.shares) for c in self.counters)
        return self.servers, tuple(weights)


@dataclass(frozen=True)
class Visits:
    """The search for one trigger. It takes no two edges in turn that are bound to end alike."""

    stated: Stated
    starts: tuple[Position, ...]
    critical: CriticalSubtree
    served: CriticalSubtree
    keys: Collection[Edge]
    """The edges that can be key edges."""
    passages: Collection[Edge]
    """The edges that can lie above key edges."""
    order: Sequence[str]
    """Vertices that are known to be reached in this order."""
    counters: tuple[Counters, ...]
    """The counters that outlast the phase and lie in the servers' way, if those are to be told."""
    merge: bool
    """Whether to drop a way of serving that has the outcome of another."""

    def endings(self, steps: Steps) -> Iterator[Progress]:
        zeros = (ZERO,) * len(self.starts)
        seen: set[Hashable] = set()
        stack = [iter([Progress(((self.critical.root,),), self.starts, zeros, self.counters)])]
        while stack:
            if (now := next(stack[-1], None)) is None:
                stack.pop()
                continue
            steps.spend()
            if self.merge:
                gone = now.gone if self._walks else now.distance
                if (state := (now.agenda, gone, now.outcome())) in seen:
                    continue
                seen.add(state)
            if now.agenda:
                stack.append(self._next(now, steps))
            else:
                yield now

    def _next(self, now: Progress, steps: Steps) -> Iterator[Progress]:
        *outer, siblings = now.agenda
        for e in self._candidates(siblings):
            i = siblings.index(e)
            rest = siblings[:i] + siblings[i + 1 :]
            agenda = (*outer, rest) if rest else tuple(outer)
            if e in self.passages:
                yield now._replace(agenda=(*agenda, tuple(self.critical.children[e])))
            for tour in self._tours(e) if e in self.keys else ():
                steps.spend()
                if after := self._visit(now._replace(agenda=agenda), e, tour):
                    yield after

    def _visit(self, now: Progress, e: Edge, tour: tuple[str, ...]) -> Progress | None:
        """None if the stated moves rule it out."""
        tree, real = self.stated.tree, self.stated.real_visits
        servers, distances, arrived = active_cover(tree, now.servers, tree.far_end(e))
        stops = [[server] for server in servers]
        stops[arrived] += [*map(Position, tour), servers[arrived]]
        if any(real.get(leaf, arrived) != arrived for leaf in tour) or not all(
            map(Walk.follow, self._walks or (), now.servers, now.gone, stops)
        ):
            return None
        gone = [a + b for a, b in zip(now.gone, distances, strict=True)]
        gone[arrived] += 2 * (total_length(self.served.beneath(e)) - e.length)
        counters = tuple(travel(c, stops[i]) if c.shares else c for i, c in enumerate(now.counters))
        return Progress(now.agenda, servers, tuple(gone), counters, (*now.tours, (e, tour)))

    def _tours(self, e: Edge) -> Iterator[tuple[str, ...]]:
        """The leaves served behind `e`, in each depth-first order that has to be tried."""
        children, count = self.served.children, 1
        if not (self.merge or self._walks or self.stated.real_visits):
            count = prod(factorial(len(children[x])) for x in self.served.beneath(e))
        for number in range(count):  # its digits, in a mixed base, say which sibling is next
            leaves, stack = [], [e]
            while stack:
                x = stack.pop()
                rest = sorted(children[x], key=lambda c: self._rank.get(c.name, len(self.order)))
                leaves += [] if rest else [x.name]
                while rest:
                    number, digit = divmod(number, len(rest))
                    stack.append(rest.pop(-1 - digit))
            yield tuple(leaves)

    def _candidates(self, siblings: Sequence[Edge]) -> Iterable[Edge]:
        """Which of `siblings` to take next. Those under which a server ends are tried last."""
        if len(self.starts) > 1:
            siblings = [e for e in siblings if e.length == siblings[0].length]
        rank = self._rank
        first = min((rank[e.name] for e in siblings if e.name in rank), default=0)
        siblings = [e for e in siblings if rank.get(e.name, first) == first]
        siblings.sort(key=lambda e: e.name in self._ends)
        if not self.merge:
            return siblings
        if len(self.starts) == 1:  # then only the last key edge makes a difference
            return siblings[:1]
        unlike: dict[int, Edge] = {}
        for e in siblings:
            unlike.setdefault(self._kinds[e], e)
        return unlike.values()

    @cached_property
    def _walks(self) -> list[Walk] | None:
        return self.stated.walks(self.starts)

    @cached_property
    def _rank(self) -> dict[str, int]:
        return ancestors(self.stated.tree, self.order)

    @cached_property
    def _ends(self) -> dict[str, int]:
        return ancestors(self.stated.tree, [end.vertex for end in self.stated.servers if end])

    @cached_property
    def _kinds(self) -> dict[Edge, int]:
        """Siblings of one kind have one shape, and nothing beneath them tells them apart."""
        marked = ancestors(
            self.stated.tree,
            [
                *self._rank,
                *self._ends,
                *(start.vertex for start in self.starts),
                *(e.name for counters in self.counters for e in counters.shares),
            ],
        )
        kinds: dict[Edge, int] = {}
        numbers: dict[Hashable, int] = {}
        for e in reversed([*self.critical.beneath(self.critical.root)]):
            children = self.critical.children[e] if e in self.passages else ()
            shape = e.length, e in self.keys, *sorted(kinds[child] for child in children)
            kinds[e] = numbers.setdefault(e.name if e.name in marked else shape, len(numbers))
        return kinds
