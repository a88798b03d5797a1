"""What a search counts. A checkpoint stores it."""

from msgspec import Struct, field

from osd import Rational, read_instance, write_instance
from osd_check.claims import Row
from osd_check.search.cases import BEST, Case
from osd_check.shrink import size


class Sample(Struct, frozen=True, order=True):
    """A stored case that fails. The least is the best start for a witness."""

    known: bool
    not_optimal: bool
    size: tuple[int, ...]
    instance: str
    opponent: str
    seed: int

    def case(self) -> Case:
        return Case(read_instance(self.instance), self.opponent, self.seed)


def lesser(best: Sample | None, case: Case, *, known: bool) -> Sample:
    """`best`, or `case` if that is a better start."""
    rank = known, case.opponent != BEST
    if best and (best.known, best.not_optimal, best.size[0]) < (*rank, len(case.instance.requests)):
        return best
    new = Sample(
        *rank, size(case.instance), write_instance(case.instance), case.opponent, case.seed
    )
    return min(best or new, new)


class Count(Struct):
    """One claim over many cases."""

    cases: int = 0
    """The cases in which it applied at least once."""
    applied: int = 0
    """The comparisons that it made."""
    unknown: int = 0
    known: int = 0
    """The cases that violate it where it is on record as false."""
    new: int = 0
    """The other cases that violate it."""
    slack: Rational | None = None

    def add(self, row: Row) -> None:
        self.cases += row.applied > 0
        self.applied += row.applied
        self.unknown += row.verdict == "unknown"
        self.known += row.verdict == "violated" and row.known_to_fail
        self.new += row.verdict == "violated" and not row.known_to_fail
        if (slack := row.slack) is not None and (self.slack is None or slack < self.slack):
            self.slack = slack

    def __add__(self, other: "Count") -> "Count":
        return Count(
            self.cases + other.cases,
            self.applied + other.applied,
            self.unknown + other.unknown,
            self.known + other.known,
            self.new + other.new,
            min((x for x in (self.slack, other.slack) if x is not None), default=None),
        )


class Tally(Struct):
    counts: dict[str, Count]
    cases: int = 0
    samples: dict[str, Sample] = field(default_factory=dict)
    """By the id of the claim that they violate."""
    faults: int = 0
    """The cases in which our own code raised an exception."""
    fault: Sample | None = None

    def __add__(self, other: "Tally") -> "Tally":
        samples = {id: min(new, self.samples.get(id, new)) for id, new in other.samples.items()}
        return Tally(
            {id: count + other.counts[id] for id, count in self.counts.items()},
            self.cases + other.cases,
            {**self.samples, **samples},
            self.faults + other.faults,
            min(filter(None, (self.fault, other.fault)), default=None),
        )
