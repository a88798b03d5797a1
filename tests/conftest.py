import os

os.environ.setdefault("OSD_CONTRACTS", "slow")

import pytest
from hypothesis import HealthCheck, Phase, settings

from tests.support import Result, run_in_process

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("OSD_TEST_EXAMPLES", "60")),
    phases=[Phase.explicit, Phase.generate]
    if os.environ.get("OSD_TEST_NO_SHRINK")
    else list(Phase),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def osd_command(capsys, monkeypatch):
    """Run `osd` in this process: `osd_command("run", "-", stdin=text)`."""

    def invoke(*arguments, stdin=""):
        code = run_in_process(arguments, stdin, monkeypatch)
        return Result(code, *capsys.readouterr())

    return invoke
