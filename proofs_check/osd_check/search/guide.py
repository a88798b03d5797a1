"""Steering by slack: which case to try next, given how near the earlier ones came."""

from collections import Counter
from collections.abc import Iterable, Mapping
from random import Random
from typing import NamedTuple, TypeVar

from osd import Rational, Run
from osd_check.claims import Comparison
from osd_check.claims.claim import Finding
from osd_check.generators.branches import branches
from osd_check.search.cases import Case, case_of
from osd_check.search.mutations import mutated
from osd_check.search.settings import ABSENCES, Setting, new_instance

_WARM_UP = 40
"""So many new cases come before the first mutant."""
_NO_DIGITS = str.maketrans("", "", "0123456789")


K = TypeVar("K")


class _Kept(NamedTuple):
    slack: Rational
    case: Case


class Guide:
    """Keeps the tightest case for each inequality of a claim, and proposes mutants of those.

    One least slack for the whole claim would not do: an inequality that is often met with
    equality would hide the progress on the others. A claim that is a plain yes or no has no slack
    to follow, so half of the mutants come from the tightest cases that reach rare branches.
    """

    def __init__(
        self, rng: Random, settings: Mapping[Setting, int], mutants: float, max_requests: int
    ) -> None:
        """`mutants` is their share of the cases. With 0 the search is plainly random."""
        self._rng, self._settings, self._mutants = rng, settings, mutants
        self._max_requests = max_requests
        self._tightest: dict[tuple[str, bool, int], _Kept] = {}
        self._by_branch: dict[str, _Kept] = {}
        self._reached = Counter[str]()
        self._seen: set[Case] = set()
        self._setting: Setting | None = None
        self._idle = Counter[Setting]()

    def propose(self) -> Case:
        """A case that this guide has not proposed before."""
        case = self._draw()
        while len(case.instance.requests) > self._max_requests or case in self._seen:
            case = self._draw()
        self._seen.add(case)
        return case

    def _draw(self) -> Case:
        rng = self._rng
        if self._tightest and len(self._seen) >= _WARM_UP and rng.random() < self._mutants:
            self._setting = None
            return mutated(rng, self._parent())
        weights = [share / (1 + self._idle[s]) ** 2 for s, share in self._settings.items()]
        (self._setting,) = rng.choices(list(self._settings), weights)
        case = case_of(rng, new_instance(rng, self._setting, self._max_requests))
        stays = self._setting.space in ABSENCES and rng.randint(0, 3)
        return case._replace(opponent="homebound") if stays else case

    def _parent(self) -> Case:
        rng = self._rng
        if not self._by_branch or rng.randint(0, 1):
            return rng.choice(list(self._tightest.values())).case
        rarity = [1 / self._reached[branch] for branch in self._by_branch]
        return rng.choices(list(self._by_branch.values()), rarity)[0].case

    def note_use(self, applied: bool) -> None:
        """A setting in which nothing applied, several times in a row, is drawn less often."""
        if self._setting:
            self._idle[self._setting] = 0 if applied else self._idle[self._setting] + 1

    def note_run(self, case: Case, run: Run, findings: Iterable[Finding]) -> None:
        """A case as tight as the best takes its place, so the search drifts across plateaus."""
        several, slacks = len(case.instance.servers) > 1, []
        for finding in findings:
            if isinstance(finding, Comparison):
                slacks.append(finding.slack)
                niche = finding.what.translate(_NO_DIGITS), several, run.tree.depth
                _keep(self._tightest, niche, slacks[-1], case)
        # In sorted order, since that of a set of strings differs between processes.
        for branch in sorted(branches(run)) if slacks else ():
            self._reached[branch] += 1
            _keep(self._by_branch, branch, min(slacks), case)


def _keep(kept: dict[K, _Kept], niche: K, slack: Rational, case: Case) -> None:
    if niche not in kept or slack <= kept[niche].slack:
        kept[niche] = _Kept(slack, case)
