"""The docs' examples run, and their links and names lead somewhere.

The `python` blocks of a page share a namespace. In a `console` block, each `$ command` must print
the lines beneath it, where `...` stands for any lines or any text.
"""

import os
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
ENVIRONMENT = os.environ | {
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    "OSD_CONTRACTS": "on",
}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def pages(language=None):
    chosen = [page for page in PAGES if language is None or blocks(page, language)]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: str(page.relative_to(ROOT)))


def execute(command, folder):
    return subprocess.run(
        command, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True, timeout=300
    )


def matches(shown, printed):
    pattern = "".join(
        r"(?:.*\n)*" if line == "..." else ".*".join(map(re.escape, line.split("..."))) + r"\n"
        for line in map(str.rstrip, shown.splitlines())
    )
    return re.fullmatch(pattern, "".join(f"{line.rstrip()}\n" for line in printed.splitlines()))


def test_the_matcher_can_say_no():
    assert matches("a\n...\nd...f\n", "a\nb\nc\ndef\n")
    assert not matches("a\n", "a\nb\n")
    assert not matches("...\ntotal 3\n", "a\ntotal 30\n")


@pages("python")
def test_the_python_examples_run(page, tmp_path):
    (tmp_path / "page.py").write_text("\n".join(blocks(page, "python")))
    result = execute([sys.executable, "page.py"], tmp_path)
    assert result.returncode == 0, result.stderr


@pages("console")
def test_the_commands_print_what_is_shown(page, tmp_path):
    text = "".join(blocks(page, "console"))
    for command, shown in re.findall(
        r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE
    ):
        result = execute(["bash", "-c", command], tmp_path)
        report = f"$ {command}\n{result.stdout}{result.stderr}"
        assert result.returncode in (0, 1, 3) or "error" in shown, report
        assert matches(shown, result.stdout), report


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """The file and the anchor of each link that stays within the project."""
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
    found = re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose)
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def leads_somewhere(target, anchor):
    return target.exists() and (not anchor or anchor in anchors(target))


@pages()
def test_the_links_lead_somewhere(page):
    assert [link for link in links(page) if not leads_somewhere(*link)] == []


def test_the_pages_that_the_code_names_exist():
    files = [
        file
        for top in ("reference", "proofs_check", "tests")
        for file in ROOT.glob(f"{top}/**/*.py")
    ]
    text = "".join(file.read_text() for file in files)
    named = set(re.findall(r"(docs/[\w/-]+\.md)#?([\w-]*)", text))
    assert len(named) > 5
    assert [link for link in named if not leads_somewhere(ROOT / link[0], link[1])] == []


def test_the_names_exist():
    text = "".join(page.read_text() for page in PAGES)
    names = set(re.findall(r"`(osd(?:_check)?(?:\.\w+)+)[`(]", text)) - {"osd.js"}
    assert len(names) > 20
    for name in sorted(names):
        pkgutil.resolve_name(name)


def test_the_guide_and_the_reference_are_short():
    short = [page for page in PAGES if page.parent.name in ("guide", "reference")]
    assert len(short) == 8
    assert sum(len(page.read_text().split()) for page in short) < 10_000


def test_every_page_can_be_reached_from_the_readme():
    reached = [ROOT / "README.md"]
    for page in reached:
        reached += {target for target, _ in links(page) if target in PAGES} - set(reached)
    assert set(PAGES) - set(reached) == set()
