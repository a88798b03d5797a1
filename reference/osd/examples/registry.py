"""The table of examples. To add a witness, save it as data/NAME.json and give it a line here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib.resources import files

from osd.errors import InputError, quoted
from osd.examples import families
from osd.examples.families import Member
from osd.examples.stale_share import stale_share
from osd.formats.instance_json import read_instance
from osd.instance import Instance
from osd.schedule import Schedule


@dataclass(frozen=True)
class Example:
    """`build` takes the `parameters`, given with their defaults. Without it, a file is read."""

    description: str
    build: Callable[..., Member] | None = None
    parameters: Mapping[str, int] = field(default_factory=dict)


EXAMPLES: Mapping[str, Example] = {
    "figure-1": Example(
        "a star on which ball growing crosses the heavy edge again and again",
        families.figure_1,
        {"n": 8, "W": 4, "ties": 1},
    ),
    "figure-2": Example(
        "the same star with deadlines: requests must be served before they cost anything",
        families.figure_2,
        {"n": 8, "W": 4, "ties": 1},
    ),
    "figure-3": Example(
        "m subtrees of m leaves, whose deadlines take the subtrees in turn",
        families.figure_3,
        {"m": 4, "c": 1},
    ),
    "burst": Example(
        "n slow leaves turn critical in one step, in each of n rounds", families.burst, {"n": 8}
    ),
    "star-burst": Example(
        "the burst on a star, by a tie; the printed algorithm fails Theorem 26",
        families.star_burst,
        {"n": 8, "rounds": 4},
    ),
    "two-pages": Example(
        "a heavy and a light page, on which the threshold reduction fails",
        families.two_pages,
        {"W": 4, "rounds": 8, "capped": 0},
    ),
    "stale-share": Example(
        "if a move caps a counter, as we chose, two servers are not competitive",
        stale_share,
        {"n": 4, "capped": 0},
    ),
    "burst-8": Example("Lemma 9 fails as printed, with no tie", lambda: families.burst(8)),
    "forwarding-star": Example("Time-Forwarding on a star serves the earliest deadlines"),
    "unfilled-interval": Example("a bounded penalty never fills its interval: a gap in Lemma 23"),
    "jumps-and-caps": Example("a penalty that jumps, and one that is bounded"),
    "lagging-server": Example("Lemma 16 fails, whether a move caps counters or resets them"),
    "lagging-branch": Example("the same with a very short key edge; Lemma 21 fails with it"),
    "server-inside": Example("two servers, one of which stops inside an edge and keeps its weight"),
    "server-near": Example("with capped counters, a step of Lemma 22 needs more than Lemma 16"),
    "tiny-branch": Example("with capped counters, a very short key edge breaks Lemma 21"),
    "two-server-burst": Example("a burst of seven leaves; Lemma 18 fails as printed"),
    "tied-star": Example("four requests on a star; Lemmas 9 and 11 fail as printed"),
    "overcount": Example("one request is counted at h + 2 nodes; Lemma 13 fails as printed"),
    "equal-heavy-edges": Example("charging trees per direction alone do not mend Lemma 13"),
    "never-served": Example("a bounded penalty is paid with no service, which Lemma 8 leaves out"),
    "turnaround": Example("an edge is crossed in both directions; Lemma 12 fails as printed"),
}


def example(name: str, /, **parameters: int) -> Instance:
    """The built-in instance `name`. A family takes parameters: `example("burst", n=16)`."""
    if member := _member(name, parameters):
        return member.instance
    return read_instance((files("osd.examples") / "data" / f"{name}.json").read_text("utf-8"))


def offline_schedule(name: str, /, **parameters: int) -> Schedule:
    """The schedule that a family is compared with. It is feasible, but need not be optimal."""
    if member := _member(name, parameters):
        return member.offline
    raise InputError(name, "has no offline schedule of its own; `osd opt` finds the best one")


def _member(name: str, parameters: Mapping[str, int]) -> Member | None:
    if name not in EXAMPLES:
        raise InputError("", f"unknown example {quoted(name)}; there are {', '.join(EXAMPLES)}")
    entry = EXAMPLES[name]
    for key in parameters:
        if key not in entry.parameters:
            known = ", ".join(entry.parameters) or "none"
            raise InputError(name, f"unknown parameter {quoted(key)}; it takes {known}")
    try:
        return entry.build(**{**entry.parameters, **parameters}) if entry.build else None
    except InputError as error:
        raise error.within(name) from None
