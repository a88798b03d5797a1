"""Who imports whom, and that the docs import only what they call public."""

import ast
import re
from importlib import import_module

from tests.support import ROOT


def imported(code):
    """The full name of everything that `code` imports from this project."""
    names = []
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.ImportFrom):
            names += [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
    return [name for name in names if name.startswith("osd")]


def test_imports_go_down_the_layers_and_take_no_private_name():
    files = [*ROOT.glob("reference/**/*.py"), *ROOT.glob("proofs_check/**/*.py")]
    assert len(files) > 100
    for file in files:
        parts = file.relative_to(ROOT).parts
        for name in imported(file.read_text()):
            assert "._" not in name, (file, name)
            assert not (parts[1] == "osd" and name.startswith("osd_check")), (file, name)
            if name.startswith("osd_check.cli"):
                assert parts[2] in ("cli", "__main__.py"), (file, name)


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
