"""Wrong implementations: the correct `twin`, each time with one bug of `bugs.toml` planted in it.

In process, `implementation(name, reading)` maps an instance to a trace, both as JSON data.
`python -m tests.osd_check.wrong NAME [READING]` speaks as `osd serve` does. The name `twin`
gives the correct one.
"""

import tomllib
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
JAVASCRIPT = HERE.parents[2] / "docs" / "examples" / "javascript" / "osd.js"


class Bug(NamedTuple):
    """`edits` are pairs of a piece of source text and its replacement."""

    area: str
    what: str
    edits: list[list[str]]
    reading: str = "paper"
    """A reading under which the bug shows."""
    case: int = 0
    """A default case of `osd diff` that shows it, as `make kit` prints. Tests try it first."""

    def planted_in(self, source):
        for old, new in self.edits:
            assert source.count(old) == 1, f"{old!r} must occur exactly once"
            source = source.replace(old, new)
        return source


def read_bugs(file):
    return {name: Bug(**row) for name, row in tomllib.loads((HERE / file).read_text()).items()}


NO_BUG = Bug("", "", [])
BUGS = read_bugs("bugs.toml")
JAVASCRIPT_BUGS = read_bugs("javascript_bugs.toml")


def twin_with(bug, reading=None):
    namespace = {}
    exec(compile(bug.planted_in((HERE / "twin.py").read_text()), "<twin>", "exec"), namespace)
    return lambda instance: namespace["Algorithm"](instance, reading or bug.reading).run()


def implementation(name, reading=None):
    return twin_with(NO_BUG if name == "twin" else BUGS[name], reading)


def javascript_with(bug, folder, reading=None):
    """The command that runs the JavaScript example with `bug` planted in it."""
    path = Path(folder, "planted.js")
    path.write_text(bug.planted_in(JAVASCRIPT.read_text()))
    return ["node", str(path), reading or bug.reading]
