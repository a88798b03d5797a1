"""Small files of the kinds that people keep, through the command."""

import pytest

from tests.support import ROOT


@pytest.fixture
def osd(osd_command, monkeypatch):
    monkeypatch.chdir(ROOT / "tests" / "data" / "files")
    return lambda command: osd_command(*command.split())


@pytest.mark.parametrize(
    ("arguments", "requests", "loads"),
    [
        ("pandas-index.csv", 4, 2),
        ("rows.txt --page-column 2", 3, 1),
        ("rows-under-page.txt --page-column 2", 3, 1),
        ("one-line-under-page.txt", 5, 2),
        ("heading-over-hex.txt --page-column address", 3, 2),
        ("heading-over-hex.txt --page-column 1", 3, 2),
        ("trace.xz", 3, 2),
        ("spaces-extra-column.txt", 2, 1),
    ],
)
def test_traces_of_pages(osd, arguments, requests, loads):
    result = osd(f"paging {arguments} --cache 2 --json").json
    assert (result["requests"], result["loads"]) == (requests, loads)


@pytest.mark.parametrize(
    ("arguments", "total", "notice"),
    [
        ("end-marker-999.txt", "5", "line 7 only closes the list"),
        ("requests.csv --graph adjacency.csv", "4", "shortest paths"),
        ("requests.csv --graph edge-list.csv", "9", "shortest paths"),
        ("requests.csv --graph not-an-hst.csv", "9", "shortest paths"),
        ("requests.csv --distances dash-diagonal.csv", "9", ""),
        ("requests.csv --distances last-digit.csv", "9/10", "differ only after 12 digits"),
        ("requests.csv --tree root-row.csv", "8", "line 2 names a root"),
        ("requests.csv --graph root-row.csv", "8", "line 2 names a root"),
        ("line.csv", "8", "on a line"),
        (
            "lat-lon.csv",
            "12421",
            "great-circle metres on a sphere of radius 6,371,008.8 m, rounded",
        ),
        ("requests-numbered.csv --distances matrix.tsp", "4", ""),
        ("requests-numbered.csv --points points.tsp", "4", "TSPLIB's EUC_2D"),
    ],
)
def test_spaces(osd, arguments, total, notice):
    result = osd(f"opt {arguments}")
    assert f"total {total} " in " ".join(result.out.split()) and notice in result.err


@pytest.mark.parametrize(
    ("arguments", "times", "total"),
    [
        ("date-and-time.csv --start 3,4 --time-unit hours", ["0", "6", "24", "30"], "20"),
        ("compact-stamps.csv", ["0", "60"], "5"),
        ("one-day.csv", ["0", "300"], "5"),
        ("two-digit-year.csv", ["0", "300"], "5"),
        ("solomon-extra-column.txt", ["20"], "5"),
        ("solomon-customer-no.csv", ["20"], "5"),
        ("windows.vrp", ["20"], "5"),
    ],
)
def test_times(osd, arguments, times, total):
    result = osd(f"run {arguments} --json").json
    assert ([*result["served_at"].values()], result["cost"]["total"]) == (times, total)


def test_large_times_can_be_told_apart(osd):
    out = osd("run epoch.csv --start 9,9").out
    assert "1900000000000" in out and "1900000060000" in out


@pytest.mark.parametrize(
    ("command", "parts"),
    [
        ("paging rows.txt --cache 2", ["has 3 columns", "--page-column"]),
        ("paging rows-under-page.txt --cache 2", ["has 3 columns", "--page-column"]),
        ("paging rows-under-page.txt --cache 2 --page-column page", ["has 3 columns"]),
        ("paging heading-over-hex.txt --cache 2", ["line 1: 'address'"]),
        ("paging trace.zst --cache 2", ["zstd"]),
        ("opt requests.csv --distances adjacency.csv", ["the 0 from 'b' to 'r'", "--graph"]),
        ("opt requests.csv --distances edge-list.csv", ["--graph"]),
        ("opt requests.csv --distances not-an-hst.csv", ["--graph"]),
        ("opt requests.csv --tree edge-list.csv", ["--graph"]),
        ("opt requests.csv --tree not-an-hst.csv", ["not an HST", "--graph"]),
        ("opt requests.csv --distances total-row.csv", ["line 5: the row 'Total'"]),
        ("run requests.csv --tree tree.nwk", ["Newick"]),
        ("run points.tsp", ["TSPLIB", "give it to --distances"]),
    ],
)
def test_refusals(osd, command, parts):
    code, out, err = osd(command)
    assert (code, out) == (2, "") and all(part in err for part in parts), err


def test_a_trace_with_more_servers_than_the_table_has(osd):
    command = "verify two-servers.csv two-servers.trace.json --start 9,9"
    code, out, _ = osd(command)
    assert code == 1 and "the trace has 2 servers and the instance 1" in out
    assert osd(f"{command} --servers 2").code == 0
