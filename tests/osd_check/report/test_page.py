"""The page, in a real headless browser. Any script error or request for a resource fails a test."""

import json
import os
import shutil
from xml.etree import ElementTree

import pytest
from playwright.sync_api import sync_playwright

from osd import HST, Instance, Penalty, Request, write_instance
from tests.benchmarks.workloads import stream
from tests.support import EXAMPLES

NAMES = ("chromium", "chromium-browser", "google-chrome")
BROWSER = os.environ.get("OSD_BROWSER") or next(filter(None, map(shutil.which, NAMES)), None)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    if not BROWSER:
        pytest.skip("no Chromium on PATH; OSD_BROWSER can name one")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER, args=QUIET)


@pytest.fixture
def report(browser, osd_command, tmp_path):
    page, problems = browser.new_page(offline=True), []
    path = tmp_path / "report.html"
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: problems.append(message))
    page.on("request", lambda r: r.url.startswith((path.as_uri(), "blob:")) or problems.append(r))

    def open_report(source, *options):
        text = source if isinstance(source, str) else write_instance(source)
        result = osd_command("report", "-", "-o", path, *options, stdin=text)
        assert result.code == 0, result.err
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert problems == []


def example(name):
    return (EXAMPLES / f"{name}.json").read_text()


def step(page, title):
    page.locator("#steps button", has_text=title).first.click()
    return page.inner_text("#caption")


def marked(page, kind):
    return page.locator(f"#drawing g.{kind} > line").count()


def test_the_steps_of_a_phase(report):
    page = report(example("forwarding-star"))
    assert "Cost 30 (service 30, delay 0)" in page.inner_text("#summary")
    assert "major edge p0 ↑" in step(page, "Major edge")
    assert (marked(page, "major"), marked(page, "relevant"), marked(page, "counters")) == (1, 7, 2)
    assert "G: p1, p2, p3, p4. H: p1, p2, p3, p4." in step(page, "Time-Forwarding(p0")
    assert (marked(page, "g"), marked(page, "h")) == (4, 4)
    assert "move 12 and serve r0, r1, r2, r3" in step(page, "Tour")
    assert marked(page, "walk") == 9
    assert "Servers: root" in step(page, "After")
    assert marked(page, "counters") == 0
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#caption").startswith("Phase 1.")


def test_counters_fill_for_each_server_and_servers_stop_inside_edges(report):
    page, weights = report(example("server-inside")), []
    page.click("#next-phase")
    for i in range(3):
        page.locator("#steps button").nth(i).click()
        weights.append(page.locator("#counters tbody tr").first.inner_text().split("\t"))
    assert weights == [["v (segment of 6)", w, "6"] for w in ("32/9", "43/9", "6")]
    page.select_option("#server", "1")
    assert "b ↑\t11/3\t4" in page.inner_text("#counters")
    assert "Servers: 2 above v, v" in step(page, "After")


def test_under_memoryless_nothing_is_said_to_be_reset(report):
    page = report(example("no-reset"), "--reading", "memoryless")
    captions = []
    for _ in range(7):
        captions.append(page.inner_text("#caption"))
        page.keyboard.press("ArrowRight")
    assert "hold what the pending requests have poured" in captions[-1]
    assert "reset" not in "".join(captions)


def test_a_violation_links_to_its_phase(report):
    page = report(example("turnaround"))
    page.locator("#audit tr.violated", has_text="lemma-12").first.locator("a").click()
    assert page.inner_text("#caption").startswith("Phase 1. At time 10")
    assert "[phase 0, phase 1)" in page.locator("#charging .node").first.inner_text()
    assert page.locator("#timeline .request").count() == 2
    assert page.locator("#cost .algorithm circle").count() == 2


def test_exact_values_stay_beside_rounded_ones(report):
    page = report(example("burst-8"), "--reading", "repaired")
    total = "67633432599/262144000"
    assert page.locator("#summary .number").first.inner_text() == "≈258.001"
    assert total in page.locator("#summary .number").first.get_attribute("title")
    page.check("#exact")
    assert total in page.inner_text("#summary")


def test_names_are_text_in_the_page_and_in_a_saved_svg(report):
    names = ["</script><script>throw 1</script>", "<img src=x>", "__proto__", "$data\x01<!--"]
    tree = HST([("&amp;", name, 1) for name in names])
    page = report(Instance(tree, ["&amp;"], [Request(n, n, 0, Penalty(rate=1)) for n in names]))
    assert f"major edge {names[0]}" in step(page, "Major edge")
    assert page.locator("img").count() == 0
    with page.expect_download() as download:
        page.click("#save")
    saved = ElementTree.parse(download.value.path()).getroot()
    assert saved.tag == "{http://www.w3.org/2000/svg}svg"
    assert {*names[:3], "&amp;", "$data\\u0001<!--", "major edge"} <= {*saved.itertext()}


def test_a_large_tree_is_folded_and_can_be_opened(report):
    page = report(stream(12))
    folded = page.locator("#drawing line").count()
    assert folded < 100
    page.locator("#drawing .fold path").last.click()
    assert page.locator("#drawing line").count() > folded
    page.click("#fold")
    assert page.locator("#drawing line").count() == folded


def test_a_long_run_shows_a_stretch_of_phases(report, monkeypatch):
    monkeypatch.setattr("osd_check.report.steps._ROOM", 1)
    page = report(example("burst-8"), "--from-phase", 9)
    assert page.inner_text("#caption").startswith("Phase 9.")
    assert "--from-phase" in page.inner_text("#summary")
    assert page.locator("#audit tr.violated a").count() > 0


def test_a_foreign_trace_is_shown_at_its_first_difference(report, tmp_path):
    trace = json.loads((EXAMPLES / "forwarding-star.repaired.trace.json").read_text())
    trace["phases"][2] |= {"served": ["r4", "unknown"], "servers": ["nowhere"]}
    (tmp_path / "theirs.json").write_text(json.dumps(trace))
    page = report(example("forwarding-star"), "--trace", tmp_path / "theirs.json")
    assert page.inner_text("#difference h2") == "First difference: phase 2"
    assert "Reading: repaired" in page.inner_text("#summary")
    ours, theirs = page.locator("#difference .pair > div").all()
    assert "r4, r5, r6" in ours.inner_text() and "nowhere" in theirs.inner_text()
    assert [side.locator("svg > .ring").count() for side in (ours, theirs)] == [3, 1]


def test_a_foreign_trace_that_ends_early_or_is_legal(report, tmp_path):
    legal = EXAMPLES / "turnaround.paper.trace.json"
    assert "holds" in report(example("turnaround"), "--trace", legal).inner_text("#difference")
    (tmp_path / "short.json").write_text(json.dumps(json.loads(legal.read_text()) | {"phases": []}))
    page = report(example("turnaround"), "--trace", tmp_path / "short.json")
    assert "No further phase" in page.inner_text("#difference")


def test_the_comparator_can_be_given(report, tmp_path):
    moves = [{"time": 0, "server": 0, "to": leaf} for leaf in ("heavy", "b")]
    moves.append({"time": 2, "server": 0, "to": "heavy"})
    (tmp_path / "moves.json").write_text(json.dumps({"moves": moves}))
    page = report(example("turnaround"), "--against", tmp_path / "moves.json")
    assert "the given schedule, costs 15." in page.inner_text("#summary")


def test_a_general_metric_and_a_run_with_no_phase(report):
    page = report("time,x,y,deadline\n0,0,0,1\n1,3,4,1\n")
    assert "the real servers pay 5 " in page.inner_text("#summary")
    page = report(Instance(HST([("root", "a", 1)]), ["a"], []))
    assert page.inner_text("#caption") == "No serving phase happens."


def test_a_phase_that_the_run_does_not_have_is_refused(osd_command):
    code, out, err = osd_command("report", EXAMPLES / "turnaround.json", "--from-phase", 2)
    assert (code, out) == (2, "")
    assert "--from-phase: the run has 2 phases" in err
