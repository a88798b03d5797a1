import shutil

import pytest

from tests.coq.support import COQ, make
from tests.support import ROOT


@pytest.fixture(scope="session")
def coq():
    if not shutil.which("make") or make(COQ, "tools").returncode:
        pytest.skip("Coq is not installed; `make proofs` names the packages")


@pytest.fixture(scope="session")
def model(coq):
    """build/osd-model, up to date. The lock is for the other processes of a parallel run."""
    fcntl = pytest.importorskip("fcntl")
    with (COQ / "Makefile").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        result = make(COQ, "model")
    assert result.returncode == 0, result.stderr
    return ROOT / "build" / "osd-model"


@pytest.fixture
def model_with_bug(model, tmp_path):
    """Builds the model from a copy of the definitions in which `old` has become `new`."""

    def build(file, old, new):
        folder = shutil.copytree(COQ, tmp_path / "proofs_check" / "coq")
        shutil.copytree(model.parent / "coq", tmp_path / "build" / "coq")
        text = (folder / file).read_text()
        assert text.count(old) == 1
        (folder / file).write_text(text.replace(old, new))
        result = make(folder, "model")
        assert result.returncode == 0, result.stderr
        return tmp_path / "build" / "osd-model"

    return build
