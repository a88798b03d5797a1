"""Who imports whom, and that the docs import only what they call public."""

import ast
import math
import re
from importlib import import_module
from importlib.util import resolve_name

import pytest

from tests.support import ROOT

LAYERS = {
    "": ["osd", "osd_check"],
    "osd": [
        "contracts errors limits progress",
        "exact",
        # The model
        "penalty shortest_paths space text",
        "metric request smooth tree",
        "accrual choices instance major",
        # The paper's definitions
        "critical embedding schedule",
        "active_cover ball_growing waiting",
        "forwarding memoryless",
        "serving",
        "record",
        # The algorithm
        "bookkeeping real_servers",
        "lazy",
        "algorithm",
        # What is built on it
        "formats paging",
        "examples",
    ],
    "osd_check": [
        # What the checkers share
        "generators system verdict",
        "campaign optimum shrink strategies",
        # The checkers
        "claims conformance",
        "prove search",
        "compare report",
        # The commands
        "cli",
        "__main__",
    ],
    "osd_check.conformance": [
        "definition_cases enumeration verification",
        "definitions differential vectors",
        "schemas",
    ],
}
"""The parts of each package, lowest first. A part imports only from the lines before its own."""

ONLY_FOR_TYPES = {("osd.space", "osd.tree")}
"""The interface of spaces names the trees that it can return."""


def imported(code, package="", *, for_types=True):
    """The full name of everything that `code`, which is in `package`, imports from this project."""
    names, nodes = [], [ast.parse(code)]
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif for_types or not isinstance(node, ast.If) or ast.unparse(node.test) != "TYPE_CHECKING":
            nodes += ast.iter_child_nodes(node)
    return [name for name in names if name.startswith("osd")]


def height(package, part):
    """What is in no layer is the package's `__init__`, or a name from it. That is on top."""
    return next((i for i, layer in enumerate(LAYERS[package]) if part in layer.split()), math.inf)


def goes_up(module, name):
    ours, theirs = module.split("."), [*name.split("."), "__init__"]
    for i, (a, b) in enumerate(zip(ours, theirs, strict=False)):
        if a != b:
            package = ".".join(ours[:i])
            return package in LAYERS and height(package, b) >= height(package, a)
    return False


def forbidden(module, code):
    package = module.rpartition(".")[0]
    at_run_time = imported(code, package, for_types=False)

    def excused(name):
        return name not in at_run_time and (module, name.rpartition(".")[0]) in ONLY_FOR_TYPES

    names = imported(code, package)
    return [name for name in names if "._" in name or (goes_up(module, name) and not excused(name))]


MODULES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts[1:]): file
    for file in [*ROOT.glob("reference/osd/**/*.py"), *ROOT.glob("proofs_check/osd_check/**/*.py")]
}


@pytest.mark.parametrize("package", [name for name in LAYERS if name])
def test_every_part_is_in_one_layer(package):
    inside = (
        name.removeprefix(f"{package}.") for name in MODULES if name.startswith(f"{package}.")
    )
    parts = {name.split(".")[0] for name in inside} - {"__init__"}
    assert sorted(" ".join(LAYERS[package]).split()) == sorted(parts)


def test_imports_go_down_the_layers_and_take_no_private_name():
    assert len(MODULES) > 100
    found = {name: forbidden(name, file.read_text("utf-8")) for name, file in MODULES.items()}
    assert {module: names for module, names in found.items() if names} == {}


@pytest.mark.parametrize(
    ("module", "code"),
    [
        ("osd.tree", "from osd.algorithm import run"),
        ("osd.tree", "from osd import algorithm"),
        ("osd.tree", "from osd import HST"),
        ("osd.tree", "import osd"),
        ("osd.tree", "from .algorithm import run"),
        ("osd.tree", "from osd.metric import Metric"),
        ("osd.tree", "if TYPE_CHECKING:\n    from osd.record import Run"),
        ("osd.space", "from osd.tree import HST"),
        ("osd.__init__", "import osd_check.verdict"),
        ("osd_check.claims.claim", "def f():\n    from osd_check.cli.output import say"),
        ("osd_check.optimum.__init__", "from ..claims import audit"),
        ("osd_check.conformance.verification.decide", "from ..differential import Report"),
        ("osd_check.cli.run", "from osd.exact import _parse"),
    ],
)
def test_an_import_that_goes_up_or_sideways_or_is_private_is_rejected(module, code):
    assert len(forbidden(module, code)) == 1


def test_the_docs_import_only_public_names():
    pages = {page.name: page.read_text() for page in (ROOT / "docs").rglob("*.md")}
    packages, singles = pages["python.md"].split("## What is public")[1].split("paper-to-code map")
    quoted_name = re.compile(r"`(osd[\w.]*)`")
    public = {"osd", *quoted_name.findall(singles + pages["paper-to-code.md"])}
    for package in quoted_name.findall(packages):
        public |= {f"{package}.{name}" for name in import_module(package).__all__}
    code = re.findall(r"^```python\n(.*?)^```", "".join(pages.values()), re.MULTILINE | re.DOTALL)
    used = set(imported("".join(code)))
    assert "osd.run" in used
    assert used - public == set()
