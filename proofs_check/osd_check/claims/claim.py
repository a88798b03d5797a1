"""What a claim is, and the one function that turns its comparisons into a verdict."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from osd.errors import InputError, quoted
from osd.exact import ONE, ZERO, Rational
from osd.forwarding import Reading, check_reading
from osd.progress import tracked
from osd.tree import Edge
from osd_check.claims.comparator import NOT_OPTIMAL
from osd_check.claims.evidence import Evidence
from osd_check.verdict import Verdict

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


class LeftOut(NamedTuple):
    """A part of the statement that is not checked."""

    what: str


Finding: TypeAlias = Comparison | Undecided | LeftOut | str
"""What a claim yields. A string is a note for its row, such as why it does not apply."""
Check: TypeAlias = Callable[[Evidence], Iterable[Finding]]
_YIELDS = "must yield Comparison(what, left, right), Undecided(reason) or a note"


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
    partial: bool = False
    """Was less than the whole statement checked? The note says what is left out."""

    @property
    def slack(self) -> Rational | None:
        return self.tightest.slack if self.tightest else None


@dataclass(frozen=True)
class Claim:
    """A statement about runs: one of the paper's, a mended one, or a user's own."""

    id: str
    check: Check
    one_server: bool
    fails: tuple[Reading, ...]
    fails_with_k: tuple[Reading, ...]
    reading: Reading | None = None
    needs_requests: bool = True

    @property
    def number(self) -> int:
        """That of the paper's statement. It is 0 for an id that is not like "lemma-9"."""
        numbered = re.match(r"[^-]*-([0-9]+)(-|$)", self.id)
        return int(numbered[1]) if numbered else 0

    @property
    def name(self) -> str:
        return self.check.__name__

    def known_to_fail(self, reading: Reading, servers: int) -> bool:
        return reading in (self.fails if servers == 1 else self.fails_with_k)

    def __call__(self, evidence: Evidence) -> Row:
        """The verdict: one failed comparison is a violation, and none at all is not a pass."""
        applied = violations = 0
        tightest, least, undecided = None, ONE, False
        notes: dict[str, None] = {}
        left_out: dict[str, None] = {}
        for finding in tracked(self.findings(evidence), self.id, "comparisons"):
            if isinstance(finding, Comparison):
                slack = finding.slack
                applied += 1
                violations += slack < 0
                if tightest is None or slack < least:
                    tightest, least = finding, slack
            elif isinstance(finding, Undecided):
                undecided, notes[finding.reason] = True, None
            elif isinstance(finding, LeftOut):
                left_out[f"leaves out {finding.what}"] = None
            elif isinstance(finding, str):
                notes[finding] = None
            else:
                raise InputError(f"claim {quoted(self.id)}", f"{_YIELDS}, not {quoted(finding)}")

        known = self.known_to_fail(evidence.reading, len(evidence.given.servers))
        verdict: Verdict = "holds" if applied else "not-applicable"
        if violations or undecided:
            verdict = "violated" if violations else "unknown"
        elif self.needs_requests and not evidence.given.requests:
            return Row(self.id, "not-applicable", 0, 0, None, "there is no request", known)
        note = "; ".join(left_out | notes)
        partial = bool(left_out) or NOT_OPTIMAL in notes
        return Row(self.id, verdict, applied, violations, tightest, note, known, partial)

    def findings(self, evidence: Evidence) -> Iterable[Finding]:
        """What `check` yields, or else why the claim does not apply."""
        if self.one_server and len(evidence.given.servers) > 1:
            return ["it is about one server"]
        if self.reading not in (None, evidence.reading):
            return [f"it is about the reading {self.reading}"]
        findings = self.check(evidence)
        if isinstance(findings, (str, Comparison)) or not hasattr(findings, "__iter__"):
            raise InputError(
                f"claim {quoted(self.id)}", f"{_YIELDS}, but returned {quoted(findings)}"
            )
        return findings


def claim(
    id: str,
    *,
    one_server: bool = False,
    reading: Reading | None = None,
    needs_requests: bool = True,
    fails: tuple[Reading, ...] = (),
    fails_with_k: tuple[Reading, ...] = (),
) -> Callable[[Check], Claim]:
    """Make a claim of a function that yields findings. Any `id` will do.

    It can be limited to `one_server` and to one `reading`. An instance with no request confirms
    no claim that `needs_requests`. `fails` lists the readings under which a counterexample with one
    server is on record, and `fails_with_k` those with several.
    """
    if not (isinstance(id, str) and id):
        raise InputError("claim", 'needs an id, as in @claim("my-lemma")')
    if reading is not None:
        check_reading(reading)
    return lambda check: Claim(id, check, one_server, fails, fails_with_k, reading, needs_requests)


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
    yield LeftOut("all other random draws")
    for finding in findings:
        if isinstance(finding, Comparison) and finding.slack < 0:
            yield Undecided("a mean is past its bound, but a sample refutes nothing")
        else:
            yield finding
