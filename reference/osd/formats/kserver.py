"""Classical k-server instances in the sections `# opt`, `# k`, `# sites` and `# demandes`."""

import re
from collections.abc import Iterator

from osd import limits
from osd.errors import InputError, quoted
from osd.exact import ZERO, Rational, rational
from osd.formats.decoding import Notify, ignore
from osd.formats.sections import Sections
from osd.formats.table import Line, text_lines
from osd.instance import Instance
from osd.metric import PointMetric
from osd.penalty import Penalty
from osd.request import Request

_ORIGIN = "origin"
_HEADING = re.compile(r'[\s,;"]*#[\s,;]*(opt|k|sites|demandes)[\s,;:"]*', re.IGNORECASE)


def is_kserver(text: str) -> bool:
    headings = (_HEADING.fullmatch(line) for line in text_lines(text) if "#" in line)
    return any(found and found[1].lower() in ("sites", "demandes") for found in headings)


def read_kserver(text: str, notify: Notify = ignore) -> Instance:
    """Request i comes at time i with deadline 0. Servers start at (0, 0); distance is Manhattan."""
    sections = Sections(_lines(text))
    place, k = _single(sections, "k")
    if not (re.fullmatch("[0-9]{1,9}", k) and 1 <= int(k) <= limits.SERVERS):
        raise InputError(place, f"needs 1 to {limits.SERVERS:,} servers, not {quoted(k)}")
    table = sections.table(_key("sites"), ["x", "y"], ";" in text, notify)
    sites = {str(i): (row.number("x"), row.number("y")) for i, row in enumerate(table.rows)}
    at_once = Penalty(deadline=0)
    requests: list[Request] = []
    for number, cells in sections.take(_key("demandes")):
        for site in cells:
            if site not in sites:
                cause = f"unknown site {quoted(site)}; they are 0 to {len(sites) - 1}"
                raise InputError(f"line {number}, request {len(requests)}", cause)
            requests.append(Request(str(len(requests)), site, len(requests), at_once))
    metric = PointMetric({**sites, _ORIGIN: (ZERO, ZERO)}, "manhattan")
    return Instance(metric, [_ORIGIN] * int(k), requests)


def stated_optimum(text: str) -> Rational:
    """The optimal cost that the file claims."""
    place, cell = _single(Sections(_lines(text)), "opt")
    return rational(cell, place)


def _lines(text: str) -> Iterator[tuple[str, Line]]:
    for number, line in enumerate(text_lines(text), 1):
        if heading := _HEADING.fullmatch(line):
            yield _key(heading[1].lower()), Line(number, [])
        else:
            yield "", Line(number, _cells(line))


def _key(name: str) -> str:
    return f"the section `# {name}`"


def _cells(line: str) -> list[str]:
    """Commas separate the cells only if neither spaces nor semicolons do."""
    cells = [cell for word in re.split(r'[\s;"]+', line) if (cell := word.strip(","))]
    return cells[0].split(",") if len(cells) == 1 else cells


def _single(sections: Sections, name: str) -> tuple[str, str]:
    cells = [(f"line {n}", cell) for n, cells in sections.take(_key(name)) for cell in cells]
    if len(cells) > 1:
        raise InputError(cells[1][0], f"{_key(name)} takes only one number")
    return cells[0]
