"""A campaign that workers can import. Its tally shows the order of the batches and who ran them."""

import os
import signal
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path

from osd import InputError, Rational
from osd_check.campaign import Campaign


@dataclass(frozen=True)
class Tally:
    cases: tuple[int, ...] = ()
    total: Rational = field(default_factory=lambda: Rational(0))
    pids: frozenset[int] = field(default=frozenset(), compare=False)


def merge(a, b):
    return Tally(a.cases + b.cases, a.total + b.total, a.pids | b.pids)


def expected(cases):
    return Tally(tuple(range(cases)), Rational(sum(range(cases)), 3))


@dataclass
class Count:
    """Counts its cases. At the case `at` it first does the `mishap`."""

    at: int = -1
    mishap: str = ""
    folder: Path | None = None

    def __call__(self, batch):
        if self.at in batch:
            getattr(self, self.mishap)()
        return Tally(tuple(batch), Rational(sum(batch), 3), frozenset([os.getpid()]))

    def dawdle(self):
        time.sleep(0.3)

    def chatter(self):
        print("stray output", flush=True)

    def refuse(self):
        raise InputError("case", "is bad")

    def divide(self):
        return 1 // 0

    def die(self):
        os.kill(os.getpid(), signal.SIGKILL)

    def die_once(self):
        if not (mark := self.folder / "died").exists():
            mark.write_text(str(os.getpid()))
            self.die()

    def press_ctrl_c(self):
        signal.raise_signal(signal.SIGINT)

    def hang(self):
        time.sleep(600)


class WithChild(Count):
    """Keeps a process of its own, and leaves a file named for it."""

    def __enter__(self):
        self.child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"])
        (self.folder / str(self.child.pid)).touch()

    def __exit__(self, *_):
        self.child.kill()
        self.child.wait()


def counting(cases, work=None, **fields):
    defaults = {"parameters": {"seed": 0}, "batch_size": 10, "empty": Tally(), "merge": merge}
    return Campaign(cases=cases, work=work or Count(), **{**defaults, **fields})
