"""What a claim is, and the one function that turns its comparisons into a verdict."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from osd.exact import ONE, ZERO, Rational
from osd.forwarding import Reading
from osd.tree import Edge
from osd_check.claims.evidence import Evidence

Verdict: TypeAlias = Literal["holds", "violated", "not-applicable", "unknown"]

WITH_HISTORY: tuple[Reading, ...] = ("paper", "repaired")
"""The readings whose counters remember earlier phases."""


class Comparison(NamedTuple):
    """One use of a statement: it says that `left` ≤ `right`, or with `equal` that they are equal.

    A statement that is no inequality counts what contradicts it, and says that this equals 0.
    """

    what: str
    """The two sides in words, such as "length of G(e) ≤ 3/2 ℓ(e)"."""
    left: Rational | int
    right: Rational | int
    phase: int | None = None
    edges: tuple[Edge, ...] = ()
    equal: bool = False

    @property
    def slack(self) -> Rational:
        """The room that is left, relative to the larger side. Negative just if the claim fails.

        An equation that is met, and 0 ≤ 0, say nothing of how near a failure is: they get 1.
        """
        if self.left == self.right:
            return ONE if self.equal or not self.left else ZERO
        left, right = Rational(self.left), Rational(self.right)
        room = (right - left) / max(abs(left), abs(right))
        return -abs(room) if self.equal else room


class Undecided(NamedTuple):
    """A use of a statement that the evidence cannot settle."""

    reason: str


Finding: TypeAlias = Comparison | Undecided | str
"""What a claim yields. A string is a note for its row, such as why it does not apply."""
Check: TypeAlias = Callable[[Evidence], Iterable[Finding]]


@dataclass(frozen=True, slots=True)
class Row:
    """The outcome of one claim on one run."""

    id: str
    verdict: Verdict
    applied: int
    """How many comparisons were made."""
    violations: int
    tightest: Comparison | None
    """The first comparison of least slack. If the claim is violated, this is where."""
    note: str
    known_to_fail: bool
    """Is the statement on record as false, for this reading and number of servers?"""

    @property
    def slack(self) -> Rational | None:
        return self.tightest.slack if self.tightest else None


@dataclass(frozen=True)
class Claim:
    """A statement of the paper, or a mended one."""

    id: str
    check: Check
    one_server: bool
    fails: tuple[Reading, ...]
    fails_with_k: tuple[Reading, ...]

    @property
    def number(self) -> int:
        return int(self.id.split("-")[1])

    @property
    def name(self) -> str:
        return self.check.__name__

    def known_to_fail(self, reading: Reading, servers: int) -> bool:
        return reading in (self.fails if servers == 1 else self.fails_with_k)

    def __call__(self, evidence: Evidence) -> Row:
        """The verdict: one failed comparison is a violation, and none at all is not a pass."""
        servers = len(evidence.given.servers)
        excluded = self.one_server and servers > 1
        applied = violations = 0
        tightest, least, undecided = None, ONE, False
        notes: dict[str, None] = {}
        for finding in ["it is about one server"] if excluded else self.check(evidence):
            if isinstance(finding, Comparison):
                slack = finding.slack
                applied += 1
                violations += slack < 0
                if tightest is None or slack < least:
                    tightest, least = finding, slack
            elif isinstance(finding, Undecided):
                undecided, notes[finding.reason] = True, None
            else:
                notes[finding] = None

        verdict: Verdict = "holds" if applied else "not-applicable"
        if violations or undecided:
            verdict = "violated" if violations else "unknown"
        known = self.known_to_fail(evidence.reading, servers)
        return Row(self.id, verdict, applied, violations, tightest, "; ".join(notes), known)


def claim(
    id: str,
    *,
    one_server: bool = False,
    fails: tuple[Reading, ...] = (),
    fails_with_k: tuple[Reading, ...] = (),
) -> Callable[[Check], Claim]:
    """Make a claim of a function that yields findings.

    `id` is like "lemma-9" or "lemma-12-repaired". `fails` lists the readings under which a
    counterexample with one server is on record, and `fails_with_k` those with several.
    """
    return lambda check: Claim(id, check, one_server, fails, fails_with_k)


def within_factor(
    what: str,
    cost: Rational,
    factor: Rational | int,
    lower: Rational,
    upper: Rational,
    plus: Rational = ZERO,
) -> Iterable[Finding]:
    """`cost` ≤ `factor` · optimum + `plus`, for an optimum between `lower` and `upper`."""
    if lower == upper:
        yield Comparison(what, cost, factor * upper + plus)
    elif cost <= factor * lower + plus:
        yield Comparison(what, cost, factor * lower + plus)
        yield "holds already for a lower bound on the optimum"
    elif cost > factor * upper + plus:
        yield Comparison(what, cost, factor * upper + plus)
        yield "fails already for the comparator, which costs at least the optimum"
    else:
        yield Undecided("holds for the comparator, but that is not proven optimal")


def sampled(sample: str, findings: Iterable[Finding]) -> Iterable[Finding]:
    """`findings` about a mean over `sample`. One that is past its bound refutes no expectation."""
    yield f"sampled: a mean over {sample}, which is no proof of the expectation"
    for finding in findings:
        if isinstance(finding, Comparison) and finding.slack < 0:
            yield Undecided("a mean is past its bound, but a sample refutes nothing")
        else:
            yield finding
