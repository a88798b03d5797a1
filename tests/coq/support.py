"""Building the Coq files, and talking to the extracted program."""

import json
import os
import subprocess

from tests.support import ROOT

COQ = ROOT / "proofs_check" / "coq"


def make(folder, *arguments, **environment):
    """An enclosing `make` must not pass its own flags and variables down."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("MAKE", "MFLAGS"))}
    return subprocess.run(
        ["make", "-C", folder, *arguments],
        env=inherited | environment,
        capture_output=True,
        text=True,
        timeout=600,
    )


def ask(command, questions):
    """The program's reply to each question. One that is not text yet is written as JSON."""
    lines = "".join(f"{q if isinstance(q, str) else json.dumps(q)}\n" for q in questions)
    result = subprocess.run(command, input=lines, capture_output=True, text=True, timeout=300)
    assert (result.returncode, result.stderr) == (0, "")
    replies = [json.loads(line) for line in result.stdout.split("\n")[:-1]]
    assert len(replies) == len(questions)
    return replies
