"""What waits when a phase begins, and where its penalty flows. This shares no code with a run."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping

from osd import HST, Edge, Position, Rational, Request, Run
from osd.exact import ZERO
from osd.major import in_subtree_x
from osd.request import Moment
from osd_check.claims.claim import LeftOut
from osd_check.claims.evidence import Evidence

_WORK = 300_000
"""How many pending requests are looked at, over all phases. Past that, phases are skipped."""


class Backlogs:
    """The requests that are pending when phases begin. Get it by `evidence.derived(Backlogs)`."""

    def __init__(self, evidence: Evidence) -> None:
        run = evidence.run
        stride = 1 + sum(map(len, pending_by_phase(run))) // _WORK
        self.before = {
            i: [*ids.values()] for i, ids in enumerate(pending_by_phase(run)) if not i % stride
        }
        """By the number of the phase."""
        self.caveats = [LeftOut(f"all but one phase in {stride:,}")] if stride > 1 else []


def pending_by_phase(run: Run) -> Iterator[Mapping[str, Request]]:
    in_phases = {id for phase in run.phases for id in phase.served}
    coming = deque(
        r for r in run.instance.arrivals() if r.id in in_phases or run.served_at[r.id] is None
    )
    pending: dict[str, Request] = {}
    for phase in run.phases:
        while coming and coming[0].time <= phase.moment.time:
            request = coming.popleft()
            pending[request.id] = request
        yield pending
        for id in phase.served:
            pending.pop(id, None)


def poured_by(request: Request, moment: Moment | None, most: Rational) -> Rational:
    """What it has poured if it waits until `moment`, or for ever. `most` stands for infinity."""
    pays = request.pays(moment.time if moment else None)
    if pays is None:
        return most
    return request.poured(moment) if moment and moment.theta else pays


def behind(tree: HST, e: Edge, requests: Iterable[Request]) -> list[Request]:
    """Those in X_e."""
    return [r for r in requests if in_subtree_x(tree, e, Position(r.at))]


def bottom_up(tree: HST, e: Edge, vertices: Iterable[str]) -> Iterator[tuple[str, str]]:
    """The edges between `vertices` and `e`, layer by layer, by name: each with the one above it."""
    top = tree.far_end(e)
    layers: dict[int, dict[str, None]] = defaultdict(dict)
    for v in vertices:
        layers[tree.level[v]][v] = None
    for level in range(max(layers, default=0), tree.level[top], -1):
        for v in layers[level]:
            parent = tree.parent[v]
            layers[level - 1][parent] = None
            yield v, e.name if parent == top else parent


def inflows(
    tree: HST, e: Edge, amounts: Iterable[tuple[str, Rational]]
) -> defaultdict[str, Rational]:
    """in(x) by name, for `e` and the edges of X_e, if these amounts are put on the named edges.

    Each edge keeps up to its length, and passes on the rest.
    """
    into: defaultdict[str, Rational] = defaultdict(Rational)
    for name, amount in amounts:
        into[name] += amount
    for v, above in bottom_up(tree, e, [name for name in into if name != e.name]):
        into[above] += max(ZERO, into[v] - tree.length[v])
    return into
