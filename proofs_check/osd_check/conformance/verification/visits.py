"""Which maximum cut, in which depth-first order, brings the servers to their stated places?"""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from math import factorial, prod
from typing import NamedTuple

from osd import HST, Edge, Position, Rational
from osd.active_cover import active_cover
from osd.critical import CriticalSubtree
from osd.exact import ZERO, total
from osd.tree import total_length
from osd.waiting import Counters, travel, weight
from osd_check.conformance.verification.stated import Stated
from osd_check.conformance.verification.walks import Walk
from osd_check.system.budget import Budget


def ancestors(tree: HST, vertices: Iterable[str]) -> dict[str, int]:
    """The edges above `vertices`, each with the index of the first of them that it is above."""
    found: dict[str, int] = {}
    for i, vertex in enumerate(vertices):
        while vertex in tree.parent and vertex not in found:
            found[vertex] = i
            vertex = tree.parent[vertex]
    return found


class _Level(NamedTuple):
    """The children of `parent` that the search has yet to take: the rest of each of its queues."""

    parent: Edge | None
    tier: int
    taken: tuple[int, ...]


class Progress(NamedTuple):
    """A serving phase, part of the way through."""

    agenda: tuple[_Level, ...]
    servers: tuple[Position, ...]
    gone: tuple[Rational, ...]
    counters: tuple[Counters, ...]
    visit: int = -1
    """The number of the last visit so far, for `Visits.tours`."""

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

    _log: list[tuple[int, Edge, tuple[str, ...]]] = field(default_factory=list, init=False)
    """Each visit that was tried: the number of the one before it, its key edge and its tour."""

    def tours(self, end: Progress) -> dict[Edge, tuple[str, ...]]:
        """The key edges that led to `end`, in order, with their tours."""
        visits, number = [], end.visit
        while number >= 0:
            number, e, tour = self._log[number]
            visits.append((e, tour))
        return dict(reversed(visits))

    def endings(self, steps: Budget) -> Iterator[Progress]:
        zeros = (ZERO,) * len(self.starts)
        seen: set[Hashable] = set()
        stack = [iter([Progress(self._level(None, 0), self.starts, zeros, self.counters)])]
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

    def _next(self, now: Progress, steps: Budget) -> Iterator[Progress]:
        parent, tier, taken = now.agenda[-1]
        queues = self._tiers[parent][tier]
        left = sum(map(len, queues)) - sum(taken)
        for i, (queue, done) in enumerate(zip(queues, taken, strict=True)):
            if done == len(queue):
                continue
            e, rest = queue[done], _Level(parent, tier, (*taken[:i], done + 1, *taken[i + 1 :]))
            agenda = now.agenda[:-1] + ((rest,) if left > 1 else self._level(parent, tier + 1))
            if e in self.passages:
                yield now._replace(agenda=agenda + self._level(e, 0))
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
        self._log.append((now.visit, e, tour))
        return Progress(now.agenda, servers, tuple(gone), counters, len(self._log) - 1)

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

    def _level(self, parent: Edge | None, tier: int) -> tuple[_Level, ...]:
        """The start of this tier, if there is one."""
        tiers = self._tiers[parent][tier : tier + 1]
        return tuple(_Level(parent, tier, (0,) * len(queues)) for queues in tiers)

    @cached_property
    def _tiers(self) -> dict[Edge | None, list[list[list[Edge]]]]:
        """The children of each passage, in tiers: several servers take shorter siblings first."""
        tiers: dict[Edge | None, list[list[list[Edge]]]] = {None: [[[self.critical.root]]]}
        for e in self.passages:
            groups = groupby(self.critical.children[e], lambda x: len(self.starts) > 1 and x.length)
            tiers[e] = [self._queues([*siblings]) for _, siblings in groups]
        return tiers

    def _queues(self, siblings: Sequence[Edge]) -> list[list[Edge]]:
        """The search takes the head of any queue next. Those where a server ends are tried last."""
        rank, ends = self._rank, self._ends
        known = sorted((e for e in siblings if e.name in rank), key=lambda e: rank[e.name])
        alike: dict[Hashable, list[Edge]] = {}
        for e in siblings:
            if e.name not in rank:
                alike.setdefault(self._kinds[e] if self.merge else e, []).append(e)
        queues = [
            *(queue for queue in alike.values() if queue[0].name not in ends),
            *filter(None, [known]),
            *(queue for queue in alike.values() if queue[0].name in ends),
        ]
        if self.merge and len(self.starts) == 1:  # then only the last key edge makes a difference
            return [[e for queue in queues for e in queue]]
        return queues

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
