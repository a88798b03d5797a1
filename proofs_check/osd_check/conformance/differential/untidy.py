"""What real files vary and the generators do not: decimals, magnitudes, names and order.

For an exact program a variation keeps the run, and with it every tie that the generators aimed at.
For a float program it stays within what doubles can do.
"""

import re
from collections.abc import Collection, Iterable, Mapping
from random import Random
from typing import Literal, TypeAlias

from osd import HST, Instance, Rational, Request
from osd.exact import ZERO, is_power_of_two
from osd_check.conformance.differential import floats
from osd_check.generators.edits import changed, in_units
from osd_check.shrink.names import in_order

Variation: TypeAlias = Literal["decimals", "magnitudes", "names", "order"]
VARIATIONS: Mapping[Variation, str] = {
    "decimals": "decimal times, such as 0.7, which no float holds",
    "magnitudes": "very large or very small times and lengths",
    "names": "unusual names",
    "order": "rows or requests out of order",
}

_NAMES = (
    *("root", "Root", "r0", "r1", "v1", "V1", "0", "1", "2", "10", "01", "-1", "1.5", "1/2"),
    *("null", "true", "None", "constructor", "time", "New York", "a b", "a,b", "a-b", "x:y", " a"),
    *("O'Hare", 'the "hub"', "C:\\depot", "[3]", "{x}", "Zürich", "東京", "🚚", "n" * 70),
)
_ORIGINS = (10**3, 10**6, 1_700_000_000, 1_700_000_000_000, 1_700_000_000_000_000_000)
"""The last are today's clock in seconds, milliseconds and nanoseconds."""
_UNITS = (60, 1_000, 3_600, 10**6)
_FINE = Rational(1, 10**9)
"""A tolerance up to this says that a program keeps the precision of doubles."""


def varied(
    rng: Random, instance: Instance, kinds: Collection[Variation], tolerance: Rational
) -> Instance:
    """`instance`, which is on a tree, with each of `kinds` now and then."""
    decimal = "decimals" in kinds and rng.random() < 1 / 3
    if tolerance:
        instance = floats.in_generic_position(rng, instance, decimal=decimal)
    elif decimal:
        unit, origin = Rational(rng.randint(1, 30), 10), Rational(rng.randint(0, 999), 100)
        instance = in_units(instance, time=unit, origin=origin)
    if "magnitudes" in kinds and rng.random() < 1 / 3:
        if not tolerance:
            instance = _rescaled(rng, instance)
        elif not decimal:
            instance = _rescaled_for_floats(rng, instance, tolerance)
    if "names" in kinds and rng.random() < 1 / 4:
        instance = _renamed(rng, instance)
    if "order" not in kinds:
        return in_order(instance)
    return _reordered(rng, instance) if rng.random() < 1 / 6 else instance


def _rescaled(rng: Random, instance: Instance) -> Instance:
    return in_units(
        instance,
        time=Rational(rng.choice((1, *_UNITS, 10**9, 10**12))) ** rng.choice((1, 1, -1)),
        cost=Rational(2) ** rng.choice((0, rng.randint(-40, 40))),
        origin=Rational(rng.choice((0, 0, *_ORIGINS))),
    )


def _rescaled_for_floats(rng: Random, instance: Instance, tolerance: Rational) -> Instance:
    """Times stay binary fractions, and what has to be rounded stays within an epsilon of 1e-9."""

    def first_fit(others: Iterable[Instance]) -> Instance:
        return next((x for x in others if _suits_doubles(x)), instance)

    if rng.randint(0, 1):
        instance = first_fit([in_units(instance, cost=Rational(2) ** rng.randint(-2, 12))])
    if tolerance > _FINE:
        # With few digits, a large time can be told from the last arrival only if that is at 0.
        at_once = [changed(r, time=ZERO) for r in instance.requests]
        instance = Instance(instance.space, instance.servers, at_once)
    if rng.randint(0, 2) or tolerance > _FINE:
        units = [*_UNITS] if floats.slopes(instance) else [*_UNITS, 10**9, 10**12]
        units = units[rng.randint(1, len(units)) :: -1]
        instance = first_fit(in_units(instance, time=Rational(unit)) for unit in units)
    if rng.randint(0, 2) and tolerance <= _FINE:
        instance = first_fit(in_units(instance, origin=Rational(x)) for x in _ORIGINS[-2::-1])
    return instance


def _suits_doubles(instance: Instance) -> bool:
    """After a slope has made a time inexact, only an epsilon tells whether a jump has come."""
    jumps = [
        r.time + delay
        for r in instance.requests
        for delay in floats.delays(r.penalty)
        if r.penalty(delay) != r.penalty.after(delay)
    ]
    if floats.slopes(instance) and floats.DOUBLE * max(jumps, default=ZERO) > _FINE:
        return False
    return floats.blur(instance) <= _FINE / 16


def _renamed(rng: Random, instance: Instance) -> Instance:
    tree, requests = instance.tree, instance.requests
    name = dict(zip(tree.vertices, _names(rng, len(tree.vertices)), strict=True))
    ids = _names(rng, len(requests))
    return Instance(
        HST([(name[parent], name[child], length) for parent, child, length in tree.rows]),
        [name[start] for start in instance.servers],
        [Request(id, name[r.at], r.time, r.penalty) for id, r in zip(ids, requests, strict=True)],
    )


def _names(rng: Random, count: int) -> list[str]:
    """Numbers from 0, in any order, or names of every kind."""
    numbers = [str(i) for i in range(count)]
    return rng.sample(rng.choice((numbers, [*dict.fromkeys((*_NAMES, *numbers))])), count)


def _reordered(rng: Random, instance: Instance) -> Instance:
    """Children before parents and the latest request first, or no order at all."""
    rows, requests = list(instance.tree.rows[::-1]), instance.arrivals()[::-1]
    if rng.randint(0, 1):
        rng.shuffle(rows)
        rng.shuffle(requests)
    return Instance(HST(rows), instance.servers, requests)


def variations_in(instance: Instance) -> set[Variation]:
    """Those that `instance` shows."""
    space, requests = instance.space, instance.requests
    rows = space.hst.given_rows if space.hst else ()
    names = [*space.names, *(r.id for r in requests)]
    row_of = {child: i for i, (_, child, _) in enumerate(rows)}
    times = [x for r in requests for x in (r.time, *floats.delays(r.penalty))]
    sizes = [*times, *floats.slopes(instance), *(length for _, _, length in rows)]
    shown: dict[Variation, bool] = {
        "decimals": not all(is_power_of_two(Rational(x.denominator)) for x in times),
        "magnitudes": any(x and not Rational(1, 2**14) <= x <= 2**14 for x in sizes),
        "names": (space.hst is not None and space.hst.root != "root")
        or len({*names}) < len(names)
        or not all(re.fullmatch(r"root|gate|[a-z]([0-9]+[ab]?)?", name) for name in names),
        "order": list(requests) != instance.arrivals()
        or any(row_of.get(parent, -1) > i for i, (parent, _, _) in enumerate(rows)),
    }
    return {kind for kind in shown if shown[kind]}
