"""The violations that are on record: what kind each is, and where the manual explains it."""

from collections.abc import Mapping
from typing import Final, Literal, NamedTuple


class OnRecord(NamedTuple):
    kind: Literal[
        "false as printed",
        "a gap",
        "false under a choice of ours",
        "false under each rule that we tried",
        "needs the repair of Lemma 9",
    ]
    page: str


_PAGE = "docs/audit/findings.md#"
_EACH_RULE: Final = "false under each rule that we tried"
_UNREPAIRED = OnRecord("needs the repair of Lemma 9", _PAGE + "lemma-9")
_STALE_SHARE = OnRecord("false under a choice of ours", _PAGE + "a-stale-share")

ON_RECORD: Mapping[str, OnRecord] = {
    "theorem-2": OnRecord("false as printed", _PAGE + "theorem-2"),
    "theorem-2-ledger": OnRecord("false as printed", _PAGE + "theorem-2"),
    "theorem-2-repaired": _UNREPAIRED,
    "theorem-4": _STALE_SHARE,
    "lemma-9": OnRecord("false as printed", _PAGE + "lemma-9"),
    "lemma-10": OnRecord("false as printed", _PAGE + "lemmas-10-11-and-18"),
    "lemma-11": OnRecord("false as printed", _PAGE + "lemmas-10-11-and-18"),
    "lemma-11-repaired": _UNREPAIRED,
    "lemma-12": OnRecord("false as printed", _PAGE + "lemma-12"),
    "lemma-13": OnRecord("false as printed", _PAGE + "lemma-13"),
    "theorem-14": _STALE_SHARE,
    "lemma-16": OnRecord(_EACH_RULE, _PAGE + "lemma-16"),
    "lemma-18": OnRecord("false as printed", _PAGE + "lemmas-10-11-and-18"),
    "lemma-20": _STALE_SHARE,
    "lemma-21": OnRecord(_EACH_RULE, _PAGE + "lemmas-21-and-22-need-clear-phases"),
    "lemma-21-repaired": _UNREPAIRED,
    "lemma-22": _STALE_SHARE,
    "lemma-22-ledger": OnRecord(_EACH_RULE, _PAGE + "lemma-16"),
    "lemma-22-ledger-repaired": _UNREPAIRED,
    "lemma-23": OnRecord("a gap", _PAGE + "a-gap-for-bounded-penalties"),
    "theorem-26": OnRecord("false as printed", _PAGE + "theorem-2"),
}
"""By the id of the claim. The claim itself says under which readings it fails."""
