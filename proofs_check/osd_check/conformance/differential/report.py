"""What differential testing found, and how it is told."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from osd import Rational, Trace, rational, run, trace_of, write_instance
from osd.exact import approximate
from osd.forwarding import READINGS
from osd.text import counted, one_line
from osd_check.conformance.differential import floats, ticks
from osd_check.conformance.differential.counters import on_the_path
from osd_check.conformance.differential.minimal import Ending
from osd_check.conformance.differential.replies import trace_in
from osd_check.conformance.differential.tally import Range
from osd_check.conformance.differential.trial import Failure, Settings
from osd_check.conformance.differential.untidy import VARIATIONS, variations_in
from osd_check.conformance.verification import RULES
from osd_check.conformance.verification.tolerance import DEFAULT_TOLERANCE
from osd_check.generators import PENALTY_KINDS
from osd_check.generators.branches import BRANCHES
from osd_check.verdict import Verdict

_ENDINGS: Mapping[Ending, str] = {
    "out-of-time": "the time ran out before all cases were tried",
    "interrupted": "the work was interrupted",
    "worker-lost": "a worker was lost",
    "not-repeatable": "a fresh start passes this instance: the implementation may keep state from "
    "one instance to the next, stop after one, write a line too many, or be random",
}


@dataclass(frozen=True)
class Report:
    """`str(report)` tells the verdict, and the smallest failure if there is one."""

    settings: Settings
    passed: int
    set_aside: int
    """Cases with a wrong trace that rounding or a tick could explain. One rules out `holds`."""
    undecided: int
    """Cases on which verification used up its budget."""
    branches: Mapping[str, int]
    """For each key of `BRANCHES`, how many of the passed cases reached it."""
    failure: Failure | None
    ending: Ending
    further_failures: tuple[Failure, ...] = ()
    """If it was to keep going: one for each other rule or cause."""
    failed: int = 0
    moved: int = 0
    """Of the passed cases, those that passed only when they were moved off a near-tie."""
    doubtful: Failure | None = None
    """Where nothing failed, a case that was set aside."""
    ranges: Mapping[str, Range] = field(default_factory=dict)
    """The least and the greatest `time` of a phase and `length` of an edge in the passed cases."""
    tick: Rational | None = None
    """The tick that a failing implementation seems to have."""

    @property
    def cases(self) -> int:
        return self.passed + self.set_aside + self.undecided + max(self.failed, len(self.failures))

    @property
    def failures(self) -> tuple[Failure, ...]:
        return (self.failure, *self.further_failures) if self.failure else ()

    @property
    def not_reached(self) -> list[str]:
        return [name for name in BRANCHES if not self.branches[name]]

    @property
    def not_covered(self) -> list[str]:
        """The kinds of instance and of fault about which a pass says nothing."""
        return list(_not_covered(self.settings, self.ranges))

    @property
    def verdict(self) -> Verdict:
        if self.failure:
            by_chance = self.failure.cause == "hang" and self.ending == "not-repeatable"
            return "unknown" if by_chance or self.failure.cause == "cannot-start" else "violated"
        tested = self.passed == self.cases and self.ending == "complete"
        return "holds" if tested else "unknown"

    @property
    def expected(self) -> Trace | None:
        """A legal trace of the failing instance, which agrees with the reply as far as one can."""
        return expected_trace(self.failure, self.settings) if self.failure else None

    @property
    def hints(self) -> list[str]:
        hints = [_ENDINGS[self.ending]] if self.ending != "complete" else []
        if self.failure and self.ending == "out-of-time":
            hints = ["the time ran out, so a smaller instance may fail too"]
        if self.undecided:
            hints.append("more --steps may settle the cases that are undecided")
        if self.tick:
            tick = approximate(self.tick)
            hints.append(f"its phases come at multiples of {tick}; if it ticks, pass --tick {tick}")
        if self.doubtful:
            hints.append(_doubt(self.doubtful, self.settings))
        for failure in (*self.failures, *filter(None, [self.doubtful])):
            hints += _hints(failure, self.settings)
        return list(dict.fromkeys(hints))

    def __str__(self) -> str:
        counts = [
            f"{self.passed:,} of {self.cases:,} cases passed under `{self.settings.reading}`",
            *[f"{self.moved:,} of them once moved off a near-tie"] * bool(self.moved),
            *[f"{self.set_aside:,} set aside for a near-tie"] * bool(self.settings.error),
            *[f"{self.undecided:,} undecided within the budget"] * bool(self.undecided),
        ]
        lines = [f"{self.verdict}: {', '.join(counts)}"]
        for failure in self.failures:
            lines += [*[""] * (failure is not self.failure), *_told(failure, self.settings)]
        if self.doubtful:
            lines += ["a case that was set aside:", *_told(self.doubtful, self.settings)]
        lines += (f"hint: {hint}" for hint in self.hints)
        return "\n".join(map(one_line, lines))


def expected_trace(failure: Failure, settings: Settings) -> Trace:
    legal = settings.verify(failure.instance, failure.reply).run if failure.rule else None
    return trace_of(legal or run(failure.instance, settings.reading))


def counters_at(failure: Failure, settings: Settings) -> list[str]:
    """For a phase at the wrong time: our counters on its path, and the phase that reset each."""
    if failure.rule != "waiting-phase" or failure.phase is None:
        return []
    legal = settings.verify(failure.instance, failure.reply).run
    return on_the_path(legal, trace_in(failure.reply), failure.phase) if legal else []


def _told(failure: Failure, settings: Settings) -> Iterator[str]:
    where = "" if failure.phase is None else f" at phase {failure.phase}"
    yield f"{failure.cause}{where}: {failure.message}"
    if failure.cause == "cannot-start":
        return
    if failure.rule:
        yield f"rule {failure.rule}: {RULES[failure.rule]}"
        yield f"allowed: {failure.allowed}"
    if counters := counters_at(failure, settings):
        yield f"our counters {counters[0]}"
        yield from (f"  {line}" for line in counters[1:])
    yield from f"instance: {write_instance(failure.instance)}".split("\n")
    yield from failure.end_of_log()


def _doubt(failure: Failure, settings: Settings) -> str:
    if settings.tick:
        return "this is a bug, or two events within a few ticks; a shorter tick tells which"
    if floats.needs_no_rounding(run(failure.instance, settings.reading)):
        return "doubles hold every number of this run exactly, so this is most likely a bug"
    return "this is a bug, or rounding at a near-tie; a lower --tolerance may tell which"


def _hints(failure: Failure, settings: Settings) -> Iterator[str]:
    instance = failure.instance
    if failure.cause == "cannot-start":
        return
    if not settings.own:
        yield from _limits(failure, settings)
    if failure.cause == "stray-output":
        yield "standard output is for one trace a line; write all else to standard error"
    if failure.cause == "hang":
        yield "if it is only slow, raise --timeout"
    if failure.cause != "wrong-trace":
        return
    others = {f"--reading {r}": replace(settings, reading=r) for r in READINGS}
    for tolerance in (DEFAULT_TOLERANCE, "1e-6", "1e-3"):
        looser = replace(settings, tolerance=max(settings.error, rational(tolerance)))
        if not settings.tick and looser.verify(instance, failure.reply).verdict == "holds":
            others[f"--tolerance {tolerance}".removesuffix(f" {DEFAULT_TOLERANCE}")] = looser
            break
    for flag, other in others.items():
        if other != settings and other.verify(instance, failure.reply).verdict == "holds":
            yield f"this trace would pass with {flag}"


def _limits(failure: Failure, settings: Settings) -> Iterator[str]:
    """The flags that would keep the failing instance out."""
    instance = failure.instance
    if len(instance.servers) > 1:
        yield "this instance has several servers; if you support only one, pass --servers 1"
    elif failure.cause == "error-reply":
        yield "--servers, --penalties, --depth and --stars keep to the instances that you support"
    for kind in sorted(variations_in(instance) - {*settings.source.tidy}):
        if kind != "decimals" or (settings.tolerance and not settings.tick):
            yield f"this instance has {VARIATIONS[kind]}; --tidy {kind} leaves those out"


def _not_covered(settings: Settings, ranges: Mapping[str, Range]) -> Iterator[str]:
    shape = settings.shape
    if settings.own:
        yield "any instance but those given"
    else:
        servers = counted(shape.max_servers, "server")
        yield (
            f"more than {servers}, {shape.max_requests} requests, {shape.max_edges} edges "
            f"or depth {shape.max_depth}"
        )
        if kinds := [kind for kind in PENALTY_KINDS if kind not in shape.penalties]:
            yield f"penalties of the kinds {', '.join(kinds)}"
        if "time" in ranges:
            yield f"phases after time {approximate(ranges['time'][1], 2)}"
        if "length" in ranges:
            yield "lengths outside {} to {}".format(*(approximate(x, 2) for x in ranges["length"]))
        yield from (VARIATIONS[kind] for kind in settings.tidy if kind != "magnitudes")
        if not settings.metrics:
            yield "general metrics (--metrics)"
        if not settings.rounding:
            yield "lengths that need rounding (--rounding)"
    if settings.tick:
        yield f"events within a few ticks of each other, and errors of up to {ticks.SLACK} ticks"
    elif settings.tolerance:
        tolerance = approximate(settings.tolerance)
        yield f"ties that rounding can turn, and relative errors of up to {tolerance}"
