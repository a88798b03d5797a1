"""The last touches: order and names that are easy to read."""

from collections.abc import Sequence
from string import ascii_lowercase

from osd import HST, Instance, Request
from osd_check.generators.edits import relocated
from osd_check.shrink.spaces import submetric


def in_order(instance: Instance) -> Instance:
    space = instance.space
    if tree := space.hst:
        space = HST(sorted(tree.given_rows, key=lambda row: tree.rank[row[1]]))
    return Instance(space, instance.servers, instance.arrivals())


def _requests_numbered(instance: Instance) -> Instance:
    requests = [Request(f"r{i}", r.at, r.time, r.penalty) for i, r in enumerate(instance.requests)]
    return Instance(instance.space, instance.servers, requests)


def _places_lettered(instance: Instance) -> Instance:
    space = instance.space
    if not (tree := space.hst):
        names = _letters(space.names)
        return relocated(instance, names, submetric(space, names)) or instance
    names = {tree.root: "root", **_letters(tree.vertices[1:])}
    rows = [(names[p], names[c], x) for p, c, x in tree.given_rows]
    return relocated(instance, names, rows) or instance


def _letters(places: Sequence[str]) -> dict[str, str]:
    few = len(places) <= len(ascii_lowercase)
    return {place: ascii_lowercase[i] if few else f"v{i}" for i, place in enumerate(places)}


TIDYINGS = (in_order, _requests_numbered, _places_lettered)
