"""Checks of somebody's single definitions against the paper's. Any legal answer passes.

Each takes a function with the signature of the reference's, and raises `AssertionError` with the
smallest case that it gets wrong. An edge may be answered as an `Edge` or by its name.
"""

from collections.abc import Callable, Iterable, Sequence
from copy import deepcopy
from random import Random
from typing import TYPE_CHECKING, Any, TypeAlias

from osd import HST, Edge, Position
from osd.critical import CriticalSubtree, cut_g, f, is_cut, key_edges, subset_h
from osd.major import major_edge
from osd.tree import total_length

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

_Answer: TypeAlias = Edge | str
_CASES = 300


def check_major_edge(
    function: Callable[[HST, Position, str], _Answer],
    *,
    segments: bool = False,
    cases: int = _CASES,
    seed: int = 0,
) -> None:
    """`function(tree, server, leaf)`. With `segments`, the server may be inside an edge."""
    from osd_check.conformance.definition_cases import paths

    def judge(answer: _Answer, tree: HST, server: Position, leaf: str) -> str | None:
        e = major_edge(tree, server, leaf)
        return None if answer in (e, e.name) else f"the major edge is {e}, of length {e.length}"

    _check("the major edge", paths(segments), function, judge, cases, seed)


def check_f(
    function: Callable[[CriticalSubtree, Edge], object], *, cases: int = _CASES, seed: int = 0
) -> None:
    """`function(subtree, e)`, for an edge of the critical subtree. Any kind of number will do."""
    from osd_check.conformance.definition_cases import edges_of_subtrees

    def judge(answer: object, subtree: CriticalSubtree, e: Edge) -> str | None:
        return None if f(subtree, e) == answer else f"f({e}) is {f(subtree, e)}"

    _check("f", edges_of_subtrees(), function, judge, cases, seed)


def check_key_edges(
    function: Callable[[CriticalSubtree], Iterable[_Answer]], *, cases: int = _CASES, seed: int = 0
) -> None:
    """`function(subtree)`. Every cut of maximum length passes, in any order."""
    from osd_check.conformance.definition_cases import subtrees

    def judge(answer: list[_Answer], subtree: CriticalSubtree) -> str | None:
        edges, ours = _among(answer, subtree.children), key_edges(subtree)
        if edges is None or not is_cut(subtree, edges):
            return f"that is not a cut; {_shown(ours)} is one of maximum length"
        if total_length(edges) < total_length(ours):
            return f"that cut has length {total_length(edges)}, and {_shown(ours)} is longer"
        return None

    _check("the key edges", subtrees(), lambda s: list(function(s)), judge, cases, seed)


def check_cut_g(
    function: Callable[[CriticalSubtree], Iterable[_Answer]], *, cases: int = _CASES, seed: int = 0
) -> None:
    """`function(subtree)` gives G(e), in any order, for a root over-saturated by children."""
    from osd_check.conformance.definition_cases import subtrees

    def judge(answer: list[_Answer], subtree: CriticalSubtree) -> str | None:
        g = cut_g(subtree)
        return None if len(_among(answer, g) or ()) == len(g) else f"G is {_shown(g)}"

    _check("G", subtrees(over_saturated=True), lambda s: list(function(s)), judge, cases, seed)


def check_subset_h(
    function: Callable[[Edge, Sequence[Edge]], Iterable[_Answer]],
    *,
    cases: int = _CASES,
    seed: int = 0,
) -> None:
    """`function(e, g)`. Every subset of `g` of total length ℓ(e) passes."""
    from osd_check.conformance.definition_cases import sets_g

    def judge(answer: list[_Answer], e: Edge, g: Sequence[Edge]) -> str | None:
        edges = _among(answer, g)
        if edges is not None and total_length(edges) == e.length:
            return None
        fault = "is not a subset of G" if edges is None else f"has length {total_length(edges)}"
        return f"that {fault}; {_shown(subset_h(e, g))} is one of length {e.length}"

    _check("H", sets_g(), lambda e, g: list(function(e, g)), judge, cases, seed)


def _check(
    what: str,
    arguments: "SearchStrategy[tuple[Any, ...]]",
    function: Callable[..., object],
    judge: Callable[..., str | None],
    cases: int,
    seed: int,
) -> None:
    import hypothesis

    failures: list[tuple[str, Exception | None]] = []

    def fails(case: tuple[Any, ...]) -> bool:
        given = f"{what} of {', '.join(map(_shown, case))}"
        try:
            answer = function(*deepcopy(case))  # it must not change what it is judged by
        except Exception as error:
            failures.append((f"{given}: the function raised {error!r}", error))
            return True
        if fault := judge(answer, *case):
            failures.append((f"{given}: the answer is {_shown(answer)}, but {fault}", None))
        return fault is not None

    settings = hypothesis.settings(max_examples=cases, database=None, deadline=None)
    try:
        hypothesis.find(arguments, fails, settings=settings, random=Random(seed))
    except hypothesis.errors.NoSuchExample:
        return
    message, cause = failures[-1]  # the smallest case is the last to be run
    raise AssertionError(message) from cause


def _among(answer: Sequence[_Answer], edges: Iterable[Edge]) -> list[Edge] | None:
    """The edges that `answer` names. None if one is repeated or is not among `edges`."""
    edges = list(edges)
    found = [e for e in edges if e in answer or e.name in answer]
    return found if len(found) == len(answer) else None


def _shown(value: object) -> str:
    """An edge is name=length, and a subtree nests them."""
    if isinstance(value, CriticalSubtree):
        return _nested(value, value.root)
    if isinstance(value, Edge):
        return f"{value}={value.length}"
    if isinstance(value, Position):
        return f"the server at {value}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_shown, value))}]"
    return str(value)


def _nested(subtree: CriticalSubtree, e: Edge) -> str:
    children = ", ".join(_nested(subtree, child) for child in subtree.children[e])
    return f"{_shown(e)} ({children})" if children else _shown(e)
