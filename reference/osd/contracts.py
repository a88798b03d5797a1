"""Contracts say what must hold of our code, and raise. They come in two tiers.

`OSD_CONTRACTS` is read once, at import: `off`, `on` (the default), or `slow`, which adds the
contracts that cost more than the function that they guard.
"""

import os
from functools import partial

import icontract

LEVELS = ("off", "on", "slow")
LEVEL = os.environ.get("OSD_CONTRACTS", "").strip().lower() or "on"

ContractError = icontract.ViolationError

require = partial(icontract.require, enabled=LEVEL != "off")
ensure = partial(icontract.ensure, enabled=LEVEL != "off")
slow_ensure = partial(icontract.ensure, enabled=LEVEL == "slow")
slow_snapshot = partial(icontract.snapshot, enabled=LEVEL == "slow")
