"""What all child processes have in common."""

import subprocess
import sys

import psutil
import pytest

from osd_check.campaign import Runner
from osd_check.system import child
from osd_check.system.child import Child, ChildDiedError
from tests.osd_check.campaign.toy import Count, counting, expected
from tests.osd_check.cli.test_opt import eventually, is_gone
from tests.support import ROOT

HANGING = """
import sys, pathlib
from osd_check.campaign import Runner
from tests.osd_check.campaign.toy import WithChild, counting
Runner(2).run(counting(10, WithChild(0, "hang", pathlib.Path(sys.argv[1]))))
"""


@pytest.mark.parametrize(
    ("ending", "death"), [("exit 3", "exited with code 3"), ("kill -9 $$", "killed by signal 9")]
)
def test_a_dead_child_gives_its_whole_lines_and_then_the_cause(ending, death):
    dying = Child("it", ["sh", "-c", rf"printf 'a\n\nb\nunfinished'; {ending}"])
    assert [dying.receive(60), dying.receive(60)] == [b"a", b"b"]
    with pytest.raises(ChildDiedError, match=death):
        dying.receive(60)
    dying.end(0)


def test_a_busy_worker_tidies_and_ends_when_its_parent_is_killed(tmp_path):
    with subprocess.Popen([sys.executable, "-c", HANGING, tmp_path], cwd=ROOT) as parent:
        eventually(lambda: any(tmp_path.iterdir()))
        family = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
    assert len(family) == 2
    eventually(lambda: all(map(is_gone, family)))


@pytest.mark.parametrize("posix", [True, False])
def test_work_and_tallies_may_be_larger_than_a_pipe(posix, monkeypatch):
    monkeypatch.setattr(child, "_POSIX", posix)
    heavy = Count(mishap="x" * 2**20)
    assert Runner(2).run(counting(10**5, heavy, batch_size=50_000)).tally == expected(10**5)
