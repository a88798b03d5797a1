"""What a file of vectors misses: branches that none reaches, implementations that pass them all."""

import json
import sys
from pathlib import Path

from osd import read_instance, read_trace, run
from osd.forwarding import READINGS
from osd_check.conformance import verify
from osd_check.generators.branches import BRANCHES, branches
from tests.osd_check.wrong import BUGS, implementation


def is_caught(name, vectors, instances):
    """A crash does not count, so each bug is caught by a wrong trace."""
    programs = {reading: implementation(name, reading) for reading in READINGS}
    for vector, instance in zip(vectors, instances, strict=True):
        if name in BUGS and BUGS[name].reading not in ("paper", vector["reading"]):
            continue
        try:
            answer = json.dumps(programs[vector["reading"]](vector["instance"]))
        except Exception:
            assert name != "twin", vector["id"]
            continue
        trace = read_trace(answer)
        if trace != read_trace(json.dumps(vector["trace"])) and (
            verify(instance, trace, vector["reading"]).verdict == "violated"
        ):
            return True
    return False


if __name__ == "__main__":
    vectors = json.loads(Path(sys.argv[1]).read_text())["vectors"]
    instances = [read_instance(json.dumps(vector["instance"])) for vector in vectors]
    runs = map(run, instances, (vector["reading"] for vector in vectors))
    missed = set(BRANCHES).difference(*map(branches, runs))
    of_logic = [name for name, bug in BUGS.items() if bug.area != "untidy input"]
    passing = [name for name in ("twin", *of_logic) if not is_caught(name, vectors, instances)]
    print(json.dumps({"branches missed": sorted(missed), "not caught": passing}))
