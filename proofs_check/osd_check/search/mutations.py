"""Small random changes to a case. None of them knows of any claim."""

from collections.abc import Callable, Collection, Sequence
from itertools import count
from random import Random

from osd import Instance, Rational, Request
from osd.exact import ZERO
from osd_check.generators import PENALTY_KINDS, random_penalty
from osd_check.generators.edits import changed, edited, replaced, scaled, stretched
from osd_check.search.cases import BEST, TINY, Case, case_of
from osd_check.search.settings import MOST_EDGES, MOST_REQUESTS
from osd_check.shrink.spaces import pruned

_FACTORS = [Rational(*ratio) for ratio in [(1, 16), (1, 2), (3, 4), (4, 3), (2, 1), (16, 1)]]


def mutated(rng: Random, case: Case) -> Case:
    """One to three mutations, and now and then another comparator."""
    instance = case.instance
    kinds = _ON_TREES if instance.space.hst else _ANYWHERE
    for mutation in rng.choices(kinds, k=rng.choice((1, 1, 2, 3))):
        mutant = mutation(rng, instance)
        if mutant and 1 <= len(mutant.requests) <= MOST_REQUESTS:
            instance = mutant if len(mutant.space.names) <= MOST_EDGES else instance
    if not rng.randint(0, 7) or (case.opponent == BEST and len(instance.requests) > TINY):
        return case_of(rng, instance)
    return case._replace(instance=instance)


def _unused(prefix: str, taken: Collection[str]) -> str:
    return next(name for i in count(len(taken)) if (name := f"{prefix}{i}") not in taken)


def _with_copies(instance: Instance, copies: Sequence[Request]) -> list[Request]:
    requests = {request.id: request for request in instance.requests}
    for copy in copies:
        id = _unused("r", requests)
        requests[id] = Request(id, copy.at, copy.time, copy.penalty)
    return list(requests.values())


def _near_time(rng: Random, instance: Instance) -> Rational:
    """At or near another arrival."""
    step = rng.choice((-1, 0, 1)) * Rational(2) ** rng.randint(-3, 3)
    return max(ZERO, rng.choice(instance.requests).time + step)


def _drop_request(rng: Random, instance: Instance) -> Instance | None:
    gone = rng.choice(instance.requests)
    return edited(instance, requests=[r for r in instance.requests if r is not gone])


def _add_request(rng: Random, instance: Instance) -> Instance | None:
    at, time = rng.choice(instance.space.request_places), _near_time(rng, instance)
    copy = changed(rng.choice(instance.requests), at=at, time=time)
    return edited(instance, requests=_with_copies(instance, [copy]))


def _repeat_requests(rng: Random, instance: Instance) -> Instance | None:
    """The last requests come again, after the others."""
    last = instance.arrivals()[-rng.randint(1, len(instance.requests)) :]
    period = last[-1].time - last[0].time + 2 ** rng.randint(0, 5)
    copies = [changed(request, time=request.time + period) for request in last]
    return edited(instance, requests=_with_copies(instance, copies))


def _move_request(rng: Random, instance: Instance) -> Instance | None:
    request = rng.choice(instance.requests)
    return replaced(instance, changed(request, at=rng.choice(instance.space.request_places)))


def _retime_request(rng: Random, instance: Instance) -> Instance | None:
    request = rng.choice(instance.requests)
    return replaced(instance, changed(request, time=_near_time(rng, instance)))


def _scale_penalty(rng: Random, instance: Instance) -> Instance | None:
    request, factor = rng.choice(instance.requests), rng.choice(_FACTORS)
    penalty = scaled(request.penalty, **{rng.choice(("time", "cost")): factor})
    return replaced(instance, changed(request, penalty=penalty))


def _new_penalty(rng: Random, instance: Instance) -> Instance | None:
    pace = Rational(2) ** rng.randint(-4, 6)
    penalty = random_penalty(rng, rng.choice(PENALTY_KINDS), pace)
    return replaced(instance, changed(rng.choice(instance.requests), penalty=penalty))


def _move_server(rng: Random, instance: Instance) -> Instance | None:
    servers = list(instance.servers)
    servers[rng.randrange(len(servers))] = rng.choice(instance.space.names)
    return edited(instance, servers=servers)


def _stretch(rng: Random, instance: Instance) -> Instance | None:
    tree, factor = instance.tree, Rational(2) ** rng.choice((-1, 1))
    top = rng.choice(tree.vertices)
    if rng.randint(0, 1):
        return edited(instance, space=stretched(tree, top, factor))
    return edited(instance, space=[(p, c, x * factor if c == top else x) for p, c, x in tree.rows])


def _clone_subtree(rng: Random, instance: Instance) -> Instance | None:
    """A subtree gets a twin beside it, with the same requests."""
    tree = instance.tree
    top, taken, twin = rng.choice(tree.vertices[1:]), set(tree.vertices), {}
    for vertex in tree.subtree(top):
        twin[vertex] = _unused("v", taken)
        taken.add(twin[vertex])
    rows = [(twin.get(p, p), twin[c], x) for p, c, x in tree.rows if c in twin]
    copies = [changed(r, at=twin[r.at]) for r in instance.requests if r.at in twin]
    return edited(instance, space=[*tree.rows, *rows], requests=_with_copies(instance, copies))


def _deepen(rng: Random, instance: Instance) -> Instance | None:
    """A leaf gets two children, which share its requests."""
    tree = instance.tree
    leaf, first = rng.choice(tree.leaves), _unused("v", tree.vertices)
    children = first, _unused("v", [*tree.vertices, first])
    return edited(
        instance,
        space=[*tree.rows, *((leaf, child, tree.length[leaf] / 2) for child in children)],
        requests=[
            changed(r, at=rng.choice(children)) if r.at == leaf else r for r in instance.requests
        ],
    )


def _prune(rng: Random, instance: Instance) -> Instance | None:
    return pruned(instance)


_ANYWHERE: tuple[Callable[[Random, Instance], Instance | None], ...] = (
    _drop_request,
    _drop_request,
    _add_request,
    _repeat_requests,
    _move_request,
    _retime_request,
    _scale_penalty,
    _scale_penalty,
    _new_penalty,
    _move_server,
)
_ON_TREES = (*_ANYWHERE, _stretch, _stretch, _clone_subtree, _clone_subtree, _deepen, _prune)
