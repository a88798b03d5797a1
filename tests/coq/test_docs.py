"""What the docs call machine-checked is in Theorems.v, word for word. This needs no Coq."""

import re

import pytest

from tests.coq.support import COQ
from tests.support import ROOT

READINGS = {"paper", "repaired", "memoryless"}
THEOREM = "Theorem|Lemma|Corollary"


def without_comments(code):
    innermost = re.compile(r"\(\*(?:(?!\(\*).)*?\*\)", re.DOTALL)
    while innermost.search(code):
        code = innermost.sub(" ", code)
    return code


def theorems_in(code, kinds=THEOREM):
    """The name and the statement of each theorem."""
    pattern = rf"\b(?:{kinds})\s+([\w']+)(.*?)(?:\.\s|\.?\Z)"
    found = re.findall(pattern, without_comments(code), re.DOTALL)
    return [(name, " ".join(statement.split())) for name, statement in found]


def unfounded_rows(table, code):
    """A status of machine-checked must name a theorem, and as code nothing else but readings."""
    theorems, unfounded = dict(theorems_in(code)).keys(), []
    for row in re.findall(r"^\|.*", table, re.MULTILINE):
        status = row.strip("| ").split("|")[-1]
        names = set(re.findall(r"`([\w']+)`", status)) - READINGS
        if "machine-checked" in status.lower() and not (names and names <= theorems):
            unfounded.append(row)
    return unfounded


def misquoted(page, code, kinds=THEOREM):
    """The theorems that the page's `coq` blocks state, and the code does not state so."""
    blocks = re.findall(r"^```coq\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    quoted = {theorem for block in blocks for theorem in theorems_in(block, kinds)}
    return sorted(name for name, _ in quoted - set(theorems_in(code, kinds)))


def read(path):
    return path.read_text("utf-8")


def test_each_machine_checked_row_names_its_theorem():
    assert unfounded_rows(read(ROOT / "docs/audit/statements.md"), read(COQ / "Theorems.v")) == []


def test_the_page_has_each_theorem_as_it_is_proved():
    page, code = read(ROOT / "docs/audit/machine-checked.md"), read(COQ / "Theorems.v")
    assert misquoted(page, code) == []
    assert misquoted(page, "".join(map(read, COQ.rglob("*.v"))), "Definition|Fixpoint") == []
    assert [name for name, _ in theorems_in(code) if not re.search(rf"\b{name}\b", page)] == []


SAMPLE = """(* Theorem dropped : False. (* nested *) Theorem also_dropped : False. *)
Theorem bound n :
  Nat.pred n <= n.
Proof. lia. Qed.
"""


@pytest.mark.parametrize(
    ("status", "founded"),
    [
        ("[machine-checked](page.md) under `memoryless`: `bound`", True),
        ("holds", True),
        ("Machine-checked under `memoryless`", False),
        ("machine-checked: `bound`, `dropped`", False),
        ("machine-checked: `also_dropped`", False),
    ],
)
def test_a_row_without_its_theorem_is_found(status, founded):
    row = f"| `theorem-2` | `bound` | says | {status} |"
    assert unfounded_rows(row, SAMPLE) == ([] if founded else [row])


def test_a_misquoted_theorem_is_found():
    page = "```coq\nTheorem bound n : Nat.pred n {} n.\n```\n"
    assert misquoted(page.format("<="), SAMPLE) == []
    assert misquoted(page.format("<"), SAMPLE) == ["bound"]
    assert misquoted("```coq\nTheorem dropped : False.\n```\n", SAMPLE) == ["dropped"]
