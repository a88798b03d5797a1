import json
import os
import subprocess
from fractions import Fraction

from osd_check.cli.story import command
from osd_check.report.story import CHAPTERS
from tests.support import OSD


def test_the_ratios_of_the_burst_family():
    arguments, environment = [*OSD, "story", "burst", "--large", "--json"], {"OSD_CONTRACTS": "off"}
    rows = json.loads(subprocess.check_output(arguments, env=os.environ | environment))["rows"]

    def ratios(reading):
        return [f"{float(Fraction(row['ratios'][reading])):.3}" for row in rows]

    assert [row["case"]["n"] for row in rows] == [4, 8, 16, 32, 64, 128]
    assert ratios("paper") == ["2.34", "3.09", "4.47", "7.16", "12.5", "23.2"]
    assert ratios("repaired") == ["2.51", "2.55", "2.61", "2.64", "2.65", "2.66"]


def test_every_chapter_is_in_the_help_and_an_unknown_one_is_refused(osd_command):
    assert all(name in command.help for name in CHAPTERS)
    assert osd_command("story", "figure-4").code == 2
