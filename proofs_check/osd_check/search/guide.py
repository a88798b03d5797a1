"""Steering by slack: which case to try next, given how near the earlier ones came."""

from collections import Counter
from collections.abc import Iterable, Mapping
from random import Random

from osd import Rational
from osd_check.claims import Comparison
from osd_check.claims.claim import Finding
from osd_check.search.cases import Case, case_of
from osd_check.search.mutations import mutated
from osd_check.search.settings import Setting, new_instance

_WARM_UP = 40
"""So many new cases come before the first mutant."""
_NO_DIGITS = str.maketrans("", "", "0123456789")


class Guide:
    """Keeps the tightest case for each inequality of a claim, and proposes mutants of those.

    One least slack for the whole claim would not do: an inequality that is often met with
    equality would hide the progress on the others.
    """

    def __init__(self, rng: Random, settings: Mapping[Setting, int], mutants: float) -> None:
        """`mutants` is their share of the cases. With 0 the search is plainly random."""
        self._rng, self._settings, self._mutants = rng, settings, mutants
        self._tightest: dict[tuple[str, bool], tuple[Rational, Case]] = {}
        self._seen: set[Case] = set()
        self._setting: Setting | None = None
        self._idle = Counter[Setting]()

    def propose(self) -> Case:
        """A case that this guide has not proposed before."""
        while (case := self._draw()) in self._seen:
            pass
        self._seen.add(case)
        return case

    def _draw(self) -> Case:
        rng = self._rng
        if self._tightest and len(self._seen) >= _WARM_UP and rng.random() < self._mutants:
            self._setting = None
            return mutated(rng, rng.choice(list(self._tightest.values()))[1])
        weights = [share / (1 + self._idle[s]) ** 2 for s, share in self._settings.items()]
        (self._setting,) = rng.choices(list(self._settings), weights)
        return case_of(rng, new_instance(rng, self._setting))

    def note_use(self, applied: bool) -> None:
        """A setting in which nothing applied, several times in a row, is drawn less often."""
        if self._setting:
            self._idle[self._setting] = 0 if applied else self._idle[self._setting] + 1

    def note_slack(self, case: Case, findings: Iterable[Finding]) -> None:
        """A case as tight as the best takes its place, so the search drifts across plateaus."""
        several = len(case.instance.servers) > 1
        for finding in findings:
            if isinstance(finding, Comparison):
                key, slack = (finding.what.translate(_NO_DIGITS), several), finding.slack
                if key not in self._tightest or slack <= self._tightest[key][0]:
                    self._tightest[key] = slack, case
