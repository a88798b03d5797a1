"""Wrong implementations: the correct `twin`, each time with one bug of `bugs.toml` planted in it.

In process, `implementation(name, reading)` maps an instance to a trace, both as JSON data.
`python -m tests.osd_check.wrong NAME [READING]` speaks as `osd serve` does. The name `twin`
gives the correct one.
"""

import tomllib
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent


class Bug(NamedTuple):
    """`edits` are pairs of a piece of source text and its replacement."""

    area: str
    what: str
    edits: list[list[str]]
    reading: str = "paper"
    """A reading under which the bug shows."""

    def planted_in(self, source):
        for old, new in self.edits:
            assert source.count(old) == 1, f"{old!r} must occur exactly once"
            source = source.replace(old, new)
        return source


def read_bugs(file):
    return {name: Bug(**row) for name, row in tomllib.loads((HERE / file).read_text()).items()}


BUGS = read_bugs("bugs.toml")


def implementation(name, reading=None):
    source, namespace = (HERE / "twin.py").read_text(), {}
    if name != "twin":
        source, reading = BUGS[name].planted_in(source), reading or BUGS[name].reading
    exec(compile(source, f"<{name}>", "exec"), namespace)
    return lambda instance: namespace["Algorithm"](instance, reading or "paper").run()
