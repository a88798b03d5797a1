"""Print a pin for each lower bound in pyproject.toml. `make test-lowest` installs these."""

import re
import tomllib
from itertools import chain
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
for line in chain(project["dependencies"], *project["optional-dependencies"].values()):
    if bound := re.fullmatch(r"([\w-]+)(?:\[.*\])?>=(.+)", line):
        print(f"{bound[1]}=={bound[2]}")
