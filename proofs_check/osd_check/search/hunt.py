"""The search as a campaign. Each batch is a guided hunt of its own, from its own seed."""

import operator
import pickle
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from random import Random
from typing import Literal

from osd import InputError
from osd.forwarding import Reading, check_reading
from osd_check.campaign import Campaign, Ending, Runner
from osd_check.claims import Claim, Evidence, Row
from osd_check.claims.claim import Finding
from osd_check.claims.own import fingerprint
from osd_check.claims.registry import is_built_in, resolved
from osd_check.search.cases import BEST, Case
from osd_check.search.guide import Guide
from osd_check.search.settings import MOST_REQUESTS, settings_for
from osd_check.search.tally import Count, Tally, lesser
from osd_check.search.witness import Fault, Witness, fault, witness
from osd_check.system.messages import notice
from osd_check.verdict import Verdict

_BATCH = 500
_MUTANTS_ALONE, _MUTANTS_IN_SWEEP = 0.75, 0.4
_SHRINK_ATTEMPTS = 3_000


@dataclass(frozen=True)
class SearchResult:
    cases: int
    ending: Ending
    counts: Mapping[str, Count]
    witnesses: Mapping[str, Witness]
    """One for each claim that was violated: a new finding if there is one."""
    faults: int
    """The cases in which an exception was raised. No claim counts them."""
    fault: Fault | None

    @property
    def verdict(self) -> Verdict | Literal["not-found"]:
        """`not-found` needs every case tried and every claim applied. It is no proof."""
        if self.witnesses:
            return "violated"
        tested = all(count.applied for count in self.counts.values())
        return "not-found" if tested and self.ending == "complete" and not self.fault else "unknown"


def search(
    claims: Iterable[Claim | str],
    reading: Reading = "paper",
    *,
    cases: int,
    seconds: float | None = None,
    seed: int = 0,
    guided: bool = True,
    ignore_known: bool = False,
    max_requests: int = MOST_REQUESTS,
    runner: Runner | None = None,
) -> SearchResult:
    """Look for violations of `claims`, given as objects or ids. With one, stop at the first.

    With `ignore_known`, a violation that is on record is counted, but neither kept nor a stop.
    """
    if not (chosen := resolved([claims] if isinstance(claims, (Claim, str)) else claims)):
        raise InputError("claims", "needs at least one")
    check_reading(reading)
    if not 1 <= max_requests <= MOST_REQUESTS:
        raise InputError("max_requests", f"must be from 1 to {MOST_REQUESTS}, not {max_requests}")
    hunt = _Hunt(tuple(chosen), reading, seed, guided, ignore_known, max_requests)
    parameters = {"command": "search", **vars(hunt), "claims": [claim.id for claim in chosen]}
    runner = runner or Runner()
    own = [claim for claim in chosen if not is_built_in(claim)]
    if own and runner.resume:
        parameters["code of the claims"] = " ".join(map(fingerprint, own))
    campaign = Campaign(
        parameters=parameters,
        cases=cases,
        batch_size=_BATCH,
        work=hunt,
        empty=hunt.empty(),
        merge=operator.add,
        stop=lambda tally: bool((len(chosen) == 1 and tally.samples) or (own and tally.fault)),
    )
    outcome = runner.run(campaign, seconds=seconds)
    tally, ending = outcome.tally, outcome.ending
    if runner.progress and ending == "interrupted" and (tally.samples or tally.fault):
        notice("shrinking what was found; another Ctrl-C skips that")

    witnesses: dict[str, Witness] = {}
    broken = None
    # After a Ctrl-C here, what is left is reported as it was found.
    for attempts in (_SHRINK_ATTEMPTS, 0):
        with suppress(KeyboardInterrupt):
            for claim in chosen:
                if (sample := tally.samples.get(claim.id)) and claim.id not in witnesses:
                    witnesses[claim.id] = witness(claim, reading, sample.case(), attempts=attempts)
            if tally.fault:
                broken = fault(chosen, reading, tally.fault.case(), attempts=attempts)
            break
        ending = "interrupted"
    return SearchResult(tally.cases, ending, tally.counts, witnesses, tally.faults, broken)


@dataclass(frozen=True)
class _Hunt:
    claims: tuple[Claim, ...]
    reading: Reading
    seed: int
    guided: bool
    ignore_known: bool
    max_requests: int

    def empty(self) -> Tally:
        return Tally({claim.id: Count() for claim in self.claims})

    def __reduce__(self) -> tuple[Callable[..., "_Hunt"], tuple[object, ...]]:
        """A worker cannot import a user's claim, so its code travels."""
        import cloudpickle  # type: ignore[import-untyped]

        claims = [claim.id if is_built_in(claim) else claim for claim in self.claims]
        try:
            return _arrived, (cloudpickle.dumps({**vars(self), "claims": claims}),)
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(
                "claims", f"cannot be sent to a worker ({error}); use one job"
            ) from None

    def __call__(self, batch: range) -> Tally:
        """Every case is judged by all the claims. They take turns to steer, a batch each."""
        claims, tally = list(self.claims), self.empty()
        alone, steering = len(claims) == 1, claims[batch.start // _BATCH % len(claims)]
        mutants = (_MUTANTS_ALONE if alone else _MUTANTS_IN_SWEEP) if self.guided else 0
        rng = Random(f"{self.seed} {batch.start}")
        guide = Guide(rng, settings_for(claims), mutants, self.max_requests)
        findings: list[Finding] = []
        claims = [_recorded(c, findings) if c is steering else c for c in claims]
        for _ in batch:
            findings.clear()
            case = guide.propose()
            evidence = case.evidence(self.reading)
            rows = self._judge(claims, case, evidence, tally)
            guide.note_use(any(row.applied for row in rows.values()))
            if mutants and rows and rows[steering.id].verdict == "holds":
                guide.note_run(case, evidence.run, findings)
            # A violation against another opponent will do, but one against the optimum says more.
            if alone and any(not sample.not_optimal for sample in tally.samples.values()):
                break
        return tally

    def _judge(
        self, claims: Sequence[Claim], case: Case, evidence: Evidence, tally: Tally
    ) -> dict[str, Row]:
        tally.cases += 1
        try:
            rows = {claim.id: claim(evidence) for claim in claims}
            for claim in claims:
                self._keep(claim, rows[claim.id], case, evidence, tally)
        except Exception:
            tally.faults += 1
            tally.fault = lesser(tally.fault, case, known=False)
            return {}
        for id, row in rows.items():
            tally.counts[id].add(row)
        return rows

    def _keep(self, claim: Claim, row: Row, case: Case, evidence: Evidence, tally: Tally) -> None:
        """Keep a violation. Until there is one against the optimum, try that opponent too."""
        if row.verdict != "violated" or (row.known_to_fail and self.ignore_known):
            return
        kept, optimal = tally.samples.get(claim.id), case._replace(opponent=BEST)
        if not evidence.compared or (
            (not kept or kept.not_optimal)
            and claim(optimal.evidence(self.reading)).verdict == "violated"
        ):
            case = optimal
        tally.samples[claim.id] = lesser(kept, case, known=row.known_to_fail)


def _arrived(pickled: bytes) -> _Hunt:
    fields = pickle.loads(pickled)
    return _Hunt(**{**fields, "claims": tuple(resolved(fields["claims"]))})


def _recorded(claim: Claim, findings: list[Finding]) -> Claim:
    """The same claim, which also appends to `findings` all that it yields."""

    def check(evidence: Evidence) -> Iterator[Finding]:
        for finding in claim.findings(evidence):
            findings.append(finding)
            yield finding

    return replace(claim, check=check)
