"""Files that come in sections, each beneath a keyword."""

from collections.abc import Iterable

from osd.errors import InputError
from osd.formats.decoding import Notify
from osd.formats.table import Line, Table, table_of


class Sections(dict[str, list[Line]]):
    """By keyword. They are taken out as they are used, so what is left was ignored."""

    def __init__(self, lines: Iterable[tuple[str, Line]]) -> None:
        """Each line comes with the keyword of the section that it opens, or else with ""."""
        section: list[Line] = []  # a title goes into this first list, which is dropped
        for key, line in lines:
            if key in self and key != "COMMENT":
                raise InputError(f"line {line.number}", f"{key} is repeated")
            section = self.setdefault(key, []) if key else section
            if line.cells:
                section.append(line)

    def take(self, key: str) -> list[Line]:
        if not self.get(key):
            raise InputError("", f"{key} is missing or empty")
        return self.pop(key)

    def table(self, key: str, columns: list[str], semicolons: bool, notify: Notify) -> Table:
        lines = self.take(key)
        if odd := next((line for line in lines if len(line.cells) != len(columns)), None):
            cause = f"a row of {key} has {len(columns)} cells, not {len(odd.cells)}"
            raise InputError(f"line {odd.number}", cause)
        return table_of(lines, columns, semicolons, notify)
