"""Notices, which go to standard error."""

import sys

from osd.text import one_line


def notice(text: str) -> None:
    print(f"notice: {one_line(text)}", file=sys.stderr)
