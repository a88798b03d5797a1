"""The check of `make proofs`, on a few lines of Coq in place of the real proofs."""

import os
import shutil

import pytest

from tests.coq.support import COQ, make

HONEST = "Lemma step : 1 + 1 = 2. Proof. reflexivity. Qed.\n"
THEOREMS = """From OSD Require Import Proofs.Steps.
Theorem first : True. Proof. exact I. Qed.
Module Inner. Section Any.
  Corollary second : 1 + 1 = 2. Proof. exact step. Qed.
End Any. End Inner.
"""


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "proofs_check" / "coq"
    for part in ("Model", "Proofs"):
        (folder / part).mkdir(parents=True)
    for file in ("Makefile", "Model/check-assumptions"):
        shutil.copy(COQ / file, folder / file)
    (folder / "Theorems.v").write_text(THEOREMS)
    return folder


def check(folder, steps):
    (folder / "Proofs" / "Steps.v").write_text(steps)
    return make(folder, "check")


def test_honest_proofs_pass_until_a_file_that_they_need_is_gone(coq, folder):
    result = check(folder, HONEST)
    assert result.returncode == 0, result.stderr
    assert "with no assumption: 2." in result.stdout
    files = {file.name for file in folder.rglob("*") if file.is_file()}
    assert files == {"Makefile", "check-assumptions", "Theorems.v", "Steps.v"}

    (folder / "Proofs" / "Steps.v").unlink()
    assert make(folder, "check").returncode


@pytest.mark.parametrize(
    ("steps", "culprit"),
    [
        ("Lemma step : 1 + 1 = 2. Admitted.", "step"),
        ("Axiom wish : False. Lemma step : 1 + 1 = 2. Proof. destruct wish. Qed.", "wish"),
        (
            "Require Import Coq.Logic.Classical_Prop.\n"
            "Lemma step : 1 + 1 = 2. Proof. now apply NNPP. Qed.",
            "classic",
        ),
    ],
    ids=["admitted", "axiom", "axiom-of-the-library"],
)
def test_an_assumption_beneath_a_theorem_fails(coq, folder, steps, culprit):
    result = check(folder, steps)
    assert result.returncode
    assert culprit in result.stderr.split("Inner.second has assumptions")[1]
    assert "first has" not in result.stderr


def test_an_assumption_that_no_theorem_uses_fails_too(coq, folder):
    unused = {
        "later": "Lemma later : False. Admitted.",
        "wish": "Parameter wish : False.",
        "spin": "#[bypass_check(guard)] Fixpoint spin (n : nat) : False := spin n.",
        "knot": "#[bypass_check(positivity)] Inductive knot := Tie (f : knot -> False).",
        "big": "Unset Universe Checking. Definition big := let U := Type in (U : U).",
    }
    result = check(folder, HONEST + "\n".join(unused.values()))
    assert result.returncode
    assert [name for name in unused if f"OSD.Proofs.Steps.{name}" not in result.stderr] == []


def test_a_stray_extraction_directive_and_a_file_with_no_theorem_fail(coq, folder):
    (folder / "Theorems.v").write_text("(* Theorem first : True. *)")
    result = check(folder, 'Require Extraction. Extract Constant plus => "( * )".')
    assert result.returncode
    assert "Proofs/Steps.v:1:" in result.stderr
    assert "has no theorem" in result.stderr

    (folder / "Theorems.v").unlink()
    assert "has no theorem" in check(folder, HONEST).stderr


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_without_coq_it_names_the_packages(folder, tmp_path):
    (tmp_path / "coqc").symlink_to(shutil.which("false"))
    result = make(folder, PATH=f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    assert result.returncode
    assert "apt-get install coq " in result.stderr
