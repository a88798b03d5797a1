"""The one loop that runs campaigns. Tallies are merged in batch order, wherever they come from."""

import sys
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any, NoReturn

from osd_check.campaign.campaign import ENDLESS, Campaign, Outcome, T, WorkerLostError, entered
from osd_check.campaign.checkpoint import Checkpoint
from osd_check.campaign.cluster import ClusterPool
from osd_check.campaign.local import LocalPool, cores
from osd_check.system import interrupts
from osd_check.system.messages import notice

if TYPE_CHECKING:
    from tqdm import tqdm

_ALONE_SECONDS = 1.0
"""Work that is done in this time starts no other process, unless `jobs` asks for them."""
_SAVE_SECONDS = 2.0
_POLL_SECONDS = 0.25
_BATCHES_AHEAD = 4
"""For each worker, so that one slow batch does not leave the others idle."""

_Tallies = Generator[tuple[range, T] | None, None, None]
"""Batches with their tallies, in order, and None now and then while there is nothing new."""


@dataclass(frozen=True)
class Runner:
    """Where and how campaigns run. None of this changes the tally of a number of cases."""

    jobs: int | None = 1
    """How many processes. None is all cores."""
    scheduler: str | None = None
    """The address of a Dask scheduler, to use in place of local processes."""
    resume: Path | None = None
    """The checkpoint to go on from, if it exists, and to keep up to date."""
    progress: bool = False

    def run(self, campaign: Campaign[T], *, seconds: float | None = None) -> Outcome[T]:
        """An interrupt, a lost worker and the end of `seconds` all return the tally so far."""
        try:
            checkpoint = Checkpoint(self.resume, campaign) if self.resume else None
        except KeyboardInterrupt:
            return Outcome(campaign.empty, 0, "interrupted")
        outcome = Outcome(campaign.empty, 0, "complete")
        if checkpoint:
            outcome = Outcome(checkpoint.tally, checkpoint.cases, "complete")
        # Only whole batches are saved, so that a campaign can be resumed with more cases.
        whole, started = outcome, (saved := monotonic())
        tallies = self._tallies(campaign, outcome.cases)
        bar = self._bar(campaign, outcome.cases)
        try:
            with interrupts.raised():
                while outcome.cases < campaign.cases and not campaign.stop(outcome.tally):
                    if seconds is not None and not monotonic() - started < seconds:
                        return replace(outcome, ending="out-of-time")
                    if news := next(tallies):
                        batch, tally = news
                        merged = campaign.merge(outcome.tally, tally)
                        outcome = Outcome(merged, batch.stop, "complete")
                        whole = outcome if len(batch) == campaign.batch_size else whole
                        bar.update(len(batch))
                    if checkpoint and monotonic() - saved >= _SAVE_SECONDS:
                        checkpoint.save(whole.cases, whole.tally)
                        saved = monotonic()
            return replace(outcome, ending="stopped") if campaign.stop(outcome.tally) else outcome
        except KeyboardInterrupt:
            return replace(outcome, ending="interrupted")
        except WorkerLostError as error:
            bar.close()
            notice(f"{error}; the result covers the cases before")
            return replace(outcome, ending="worker-lost")
        finally:
            with interrupts.ignored(), closing(tallies), closing(bar):
                if checkpoint:
                    checkpoint.save(whole.cases, whole.tally)

    def _tallies(self, campaign: Campaign[T], start: int) -> _Tallies[T]:
        batches = campaign.batches(start)
        jobs, started = self.jobs or cores(), monotonic()
        if self.scheduler is not None:
            yield from _in_order(ClusterPool(campaign.work, self.scheduler), batches)
            return
        if jobs == 1 or self.jobs is None:
            with entered(campaign.work):
                for batch in batches:
                    yield batch, campaign.work(batch)
                    if jobs > 1 and monotonic() - started >= _ALONE_SECONDS:
                        break
        yield from _in_order(LocalPool(campaign.work, jobs), batches)

    def _bar(self, campaign: Campaign[T], start: int) -> "tqdm[NoReturn]":
        from tqdm import tqdm

        return tqdm(
            desc=campaign.part,
            total=None if campaign.cases == ENDLESS else campaign.cases,
            initial=start,
            unit=" cases",
            disable=not self.progress,
            delay=1 if sys.stderr.isatty() else 10,
            mininterval=0.2 if sys.stderr.isatty() else 10,
            leave=False,
        )


def _in_order(pool: LocalPool[T] | ClusterPool[T], batches: Iterator[range]) -> _Tallies[T]:
    running: deque[tuple[range, Any]] = deque()
    try:
        while True:
            room = max(0, _BATCHES_AHEAD * pool.width() - len(running))
            running.extend((batch, pool.submit(batch)) for batch in islice(batches, room))
            tally = pool.wait(running[0][1], _POLL_SECONDS)
            yield None if tally is None else (running.popleft()[0], tally)
    finally:
        with interrupts.ignored():
            pool.close()
