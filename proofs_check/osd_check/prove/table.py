"""All checks, and the function that runs them."""

from collections.abc import Collection, Iterator

from osd import InputError
from osd.errors import quoted
from osd_check.campaign import Runner
from osd_check.prove.check import KINDS, LEVELS, Check, Row, Settings, judge
from osd_check.system.budget import Budget


def checks() -> list[Check]:
    """They are imported here, as sympy is slow to load."""
    from osd_check.prove import algebra, cuts, definitions, families, runs, steps

    modules = algebra, families, steps, definitions, cuts, runs
    return [check for module in modules for check in module.CHECKS]


def prove(
    names: Collection[str] = (),
    *,
    level: int = 1,
    seconds: float | None = None,
    runner: Runner | None = None,
) -> list[Row]:
    """Run the checks whose id or kind is in `names`, or all. After Ctrl-C the last row says so."""
    if not 1 <= level <= LEVELS:
        raise InputError("level", f"must be from 1 to {LEVELS}, not {quoted(level)}")
    settings = Settings(level, Budget.lasting(seconds), runner or Runner())
    rows = []
    for check in _chosen(names):
        rows.append(judge(check, settings))
        if rows[-1].interrupted:
            break
    return rows


def _chosen(names: Collection[str]) -> Iterator[Check]:
    every = sorted(checks(), key=lambda check: KINDS.index(check.kind))
    known = [*KINDS, *(check.id for check in every)]
    for name in names:
        if name not in known:
            raise InputError("", f"unknown check {quoted(name)}; there are {', '.join(known)}")
    return (check for check in every if not names or check.id in names or check.kind in names)
