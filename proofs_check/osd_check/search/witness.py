"""From a case that fails to a small witness that an audit confirms."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from random import Random

from osd import InfeasibleError, Instance, Move
from osd.forwarding import Reading
from osd_check.claims import Claim, Evidence, Row
from osd_check.claims.own import ClaimError
from osd_check.optimum.undercut import check_lower_bound
from osd_check.search.cases import BEST, Case
from osd_check.search.mutations import mutated
from osd_check.shrink import shrink, size

_RESTARTS = 6
_WANDER = 30


@dataclass(frozen=True)
class Witness:
    """An instance on which an audit gives `row`, which is a violation."""

    instance: Instance
    schedule: tuple[Move, ...] | None
    """The comparator, if the claim is not violated against the optimum that an audit finds."""
    row: Row


@dataclass(frozen=True)
class Fault:
    """An instance on which judging the claims raises `error`."""

    instance: Instance
    schedule: tuple[Move, ...] | None
    error: str
    ours: bool = True
    """False if a claim from a user's file is to blame."""


def witness(claim: Claim, reading: Reading, case: Case, *, attempts: int) -> Witness:
    """Shrinking keeps a new finding new, and goes over to the optimum as soon as that will do."""
    known = claim.known_to_fail(reading, len(case.instance.servers))

    def fails(case: Case) -> bool:
        # A fault of ours on some other instance must not cost the violation in hand.
        with suppress(Exception):
            row = claim(case.evidence(reading))
            return row.verdict == "violated" and (known or not row.known_to_fail)
        return False

    # Most claims are about the tree in which a metric is embedded, and that is easier to read.
    on_tree = case._replace(instance=case.evidence(reading).instance)
    case = _smallest(on_tree if fails(on_tree) else case, fails, attempts)
    instance = case.instance
    if (row := claim(plain := Evidence(instance, reading))).verdict == "violated":
        return Witness(instance, None, row)

    def against(moves: Iterable[Move]) -> Row:
        return claim(Evidence(instance, reading, tuple(moves)))

    moves = tuple(case.schedule(instance))
    if plain.compared:
        on_tree_moves = case.schedule(plain.instance)
        check_lower_bound(plain.instance, plain.comparator.lower, on_tree_moves, "an opponent")
    for i in reversed(range(len(moves))):
        with suppress(InfeasibleError):
            if against(fewer := moves[:i] + moves[i + 1 :]).verdict == "violated":
                moves = fewer
    return Witness(instance, moves, against(moves))


def fault(claims: Sequence[Claim], reading: Reading, case: Case, *, attempts: int) -> Fault:
    def error_in(case: Case) -> Exception | None:
        evidence = case.evidence(reading)
        try:
            for claim in claims:
                claim(evidence)
        except Exception as error:
            return error
        return None

    kind = type(error_in(case))
    case = _shrunk(case, lambda case: type(error_in(case)) is kind, attempts)
    schedule = None
    with suppress(Exception):
        schedule = tuple(case.schedule(case.instance))
    if isinstance(error := error_in(case), ClaimError):
        return Fault(case.instance, schedule, str(error), ours=False)
    return Fault(case.instance, schedule, repr(error))


def _smallest(case: Case, fails: Callable[[Case], bool], attempts: int) -> Case:
    """Shrink; then, to get out of a local minimum, wander among failing cases and shrink again."""
    rng, best = Random(0), _shrunk(case, fails, attempts)
    for _ in range(_RESTARTS if attempts and best.instance.requests else 0):
        case = best
        for _ in range(_WANDER):
            if fails(mutant := mutated(rng, case)):
                case = mutant
        case = _shrunk(case, fails, attempts // _RESTARTS)
        best = min(best, case, key=lambda case: (case.opponent != BEST, size(case.instance)))
    return best


def _shrunk(case: Case, fails: Callable[[Case], bool], attempts: int) -> Case:
    def still_fails(instance: Instance) -> bool:
        nonlocal case
        for opponent in dict.fromkeys((BEST, case.opponent)):
            if fails(candidate := Case(instance, opponent, case.seed)):
                case = candidate
                return True
        return False

    shrink(case.instance, still_fails, attempts=attempts)
    return case
