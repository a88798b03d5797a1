import pytest

from tests.support import public_data

TRACE = "a\nb\na\nc\na\nb\n"


@pytest.mark.parametrize(
    ("cache", "policy", "loads"),
    [
        (4, "lru", 18962),
        (4, "fifo", 19009),
        (4, "belady", 18025),
        (64, "lru", 16960),
        (64, "fifo", 17305),
        (64, "belady", 15608),
    ],
)
def test_the_loads_on_a_public_trace_are_libcachesims_misses(osd_command, cache, policy, loads):
    trace = public_data("cache/cloudPhysicsIO_20k.txt")
    result = osd_command("paging", trace, "--cache", cache, "--policy", policy, "--json")
    assert result.json["loads"] == loads


@pytest.mark.parametrize(
    ("options", "loads", "total"),
    [
        ([], 6, "6"),
        (["--rate", "1/6"], 3, "6"),
        (["--deadline", "9"], 3, "3"),
        (["--rate", 0], 0, "0"),
    ],
)
def test_a_penalty_lets_a_plain_trace_wait(osd_command, options, loads, total):
    result = osd_command("paging", "-", "--cache", 1, "--json", *options, stdin=TRACE).json
    assert (result["loads"], result["cost"]["total"]) == (loads, total)


def test_a_table_has_its_own_times_and_penalties(osd_command):
    table = "time,page,rate\n5,b,4\n0,a,1/2\n"
    result = osd_command("paging", "-", "--cache", 1, "--json", "--schedule", stdin=table).json
    assert result["schedule"] == [
        {"time": "2", "page": "a", "evicted": None},
        {"time": "21/4", "page": "b", "evicted": "a"},
    ]


def test_the_seed_steers_marking(osd_command):
    arguments = "paging", "-", "--cache", 2, "--policy", "marking", "--schedule", "--seed"
    first, again = ([osd_command(*arguments, s, stdin=TRACE).out for s in range(6)] for _ in "12")
    assert first == again and len({*first}) > 1


def test_weights_choose_preemptive_service_and_price_evictions(osd_command, tmp_path):
    (weights := tmp_path / "weights.csv").write_text("page,weight\na,10\nb,1\nc,0.3\n")
    arguments = "paging", "-", "--cache", 2, "--json", "--weights", weights
    result = osd_command(*arguments, stdin=TRACE).json
    assert (result["policy"], result["cost"]["service"]) == ("preemptive", "13/10")
    threshold = osd_command(*arguments, "--policy", "fifo", stdin=TRACE)
    assert threshold.json["cost"]["service"] == "113/10" and "not competitive" in threshold.err
    missing = osd_command(*arguments, stdin="d\n")
    assert missing.code == 2 and "weights.csv: page 'd': needs a positive weight" in missing.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--cache", 0], "--cache"),
        (["--cache", 1, "--rate", "-1"], "--rate: must not be negative"),
        (["--cache", 1, "--deadline", "soon"], "--deadline: 'soon' is not a number"),
        (["--cache", 1, "--weights", "-"], "only one file may be -"),
        (["--cache", 10**30, "--policy", "preemptive"], "at most 1,000"),
    ],
)
def test_bad_usage(osd_command, options, message):
    code, out, err = osd_command("paging", "-", *options, stdin=TRACE)
    assert (code, out) == (2, "") and message in err
