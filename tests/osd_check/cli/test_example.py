import pytest

from osd import price, read_instance
from osd.examples import EXAMPLES, example
from osd.formats.schedule_json import read_schedule


def test_with_no_name_it_lists_them_all(osd_command):
    assert [line.split()[0] for line in osd_command("example").out.splitlines()[2:]] == [*EXAMPLES]
    listed = osd_command("example", "--json").json["examples"]
    assert listed[0]["parameters"] == {"n": 8, "W": 4, "ties": 1}


def test_a_family_and_its_schedule_take_parameters(osd_command):
    arguments = "example", "figure-1", "n=5", "W=16"
    instance = read_instance(osd_command(*arguments).out)
    assert instance == example("figure-1", n=5, W=16)
    assert price(instance, read_schedule(osd_command(*arguments, "--schedule").out)).total == 40


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nothing"], "unknown example 'nothing'"),
        (["burst", "8"], "such as n=16"),
        (["burst", "n=1e9"], "such as n=16"),
        (["burst", "n=2", "n=3"], "given twice"),
        (["burst", "n=-1"], "from 1 to 512"),
        (["turnaround", "--schedule"], "has no offline schedule"),
        (["--schedule"], "needs the NAME"),
    ],
)
def test_bad_usage(osd_command, arguments, message):
    code, out, err = osd_command("example", *arguments)
    assert (code, out) == (2, "") and message in err
