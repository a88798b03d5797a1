"""`verify`: the canonical run first, then the search, then the totals."""

from dataclasses import replace

import osd
from osd import InputError, Instance, Run, Trace
from osd.embedding import Embedding
from osd.exact import Number
from osd.forwarding import Reading
from osd.progress import meter, tracked
from osd.real_servers import real_run
from osd_check.conformance.verification.embedded import (
    is_drawn,
    require_no_other_tree,
    stated_embedding,
)
from osd_check.conformance.verification.rejection import summary
from osd_check.conformance.verification.search import every_run, follow
from osd_check.conformance.verification.stated import Stated, real_visits
from osd_check.conformance.verification.tolerance import Tolerance, relative_error
from osd_check.conformance.verification.totals import impossible_total, wrong_total
from osd_check.conformance.verification.verdict import (
    BUDGET,
    Mismatch,
    Verification,
    listed,
)
from osd_check.system.budget import Budget, OutOfBudgetError

_LEGAL_TREE = {
    False: "an HST with powers of two and a leaf for each point, that shrinks nothing",
    True: "the tree of the instance, or no `tree` and no `leaves`",
}
"""By whether the instance is on a tree."""


def verify(
    instance: Instance,
    trace: Trace,
    reading: Reading | None = None,
    *,
    canonical: bool = False,
    tolerance: Number | float = 0,
    budget: int = BUDGET,
    seconds: float | None = None,
) -> Verification:
    """Is `trace` a legal run on `instance`, under `reading` or else under the one that it names?

    With `canonical`, only the canonical choices are legal. `tolerance` is the error allowed in a
    number, relative to its size but at least absolute; the size of a time is counted from the last
    arrival. `budget` is the search steps for one phase, and `seconds` limits the whole search.
    """
    limits = Budget.lasting(seconds, budget)
    reading = reading or trace.reading
    within = Tolerance(relative_error(tolerance), instance)
    embedding = None
    try:
        if tree := instance.space.hst:
            require_no_other_tree(tree, trace)
        else:
            embedding = stated_embedding(instance.space, trace, within)
    except InputError as error:
        mismatch = Mismatch("embedding", str(error), _LEGAL_TREE[bool(instance.space.hst)])
        return _violated(osd.run(instance, reading), None, mismatch)

    result = _Verifier(instance, trace, reading, embedding, within, limits).decide(canonical)
    if trace.reading == reading:
        return result
    remark = f"the trace names the reading `{trace.reading}`, but `{reading}` was asked for"
    if result.verdict == "violated":
        return replace(result, message=f"{result.message} ({remark})")
    return Verification("violated", reading, remark, None, "reading", reading, result.run)


def _violated(run: Run, index: int | None, mismatch: Mismatch) -> Verification:
    rule, message, allowed = mismatch
    return Verification("violated", run.reading, message, index, rule, allowed, run)


class _Verifier:
    def __init__(
        self,
        instance: Instance,
        trace: Trace,
        reading: Reading,
        embedding: Embedding | None,
        tolerance: Tolerance,
        budget: Budget,
    ) -> None:
        self._instance, self._seed = instance, trace.seed or 0
        self._on_tree = embedding.on_tree(instance) if embedding else instance
        self._trace = trace
        self._reading = reading
        self._embedding = embedding
        self._tolerance = tolerance
        self._budget = budget
        tree = self._on_tree.tree
        visits = real_visits(trace, embedding.leaf_of if embedding else {v: v for v in tree.leaves})
        self._phases = [Stated(tree, tolerance, p, visits[p.time]) for p in trace.phases]

    def decide(self, canonical: bool) -> Verification:
        embedding = self._embedding
        if embedding is None or is_drawn(embedding, self._instance.space, self._seed):
            return self._decide(canonical)
        if canonical:
            run = osd.run(self._instance, self._reading, seed=self._seed)
            rows = listed(f"{p} to {c} of length {length}" for p, c, length in run.tree.rows)
            message = f"`tree` is not the tree of its seed, {self._seed}"
            return _violated(run, None, Mismatch("canonical", message, f"the edges {rows}"))
        result = self._decide(canonical)
        message = "the trace is a legal run on a tree of its own, whose stretch is not checked"
        return replace(result, message=message) if result.verdict == "holds" else result

    def _decide(self, canonical: bool) -> Verification:
        ours = self._real(osd.run(self._on_tree, self._reading))
        index = self._first_difference(ours)
        mismatch = self._wrong_total(ours) if index is None else None
        if index is None and mismatch is None:
            message = "the trace is the run with the canonical choices"
            return Verification("holds", self._reading, message, run=ours)
        order_counts = self._embedding or ours.tree.given or self._trace.moves is not None
        if mismatch and (canonical or not order_counts):
            return _violated(ours, None, mismatch)
        if not canonical:
            return self._search()
        assert index is not None
        legal = self._search()
        if legal.verdict == "violated" and legal.phase is not None and legal.phase <= index:
            return legal
        allowed = summary(ours.phases[index]) if index < len(ours.phases) else "no further phase"
        message = "the canonical choices give another phase here"
        return _violated(ours, index, Mismatch("canonical", message, allowed))

    def _first_difference(self, run: Run) -> int | None:
        pairs = zip(tracked(self._phases, "compare", "phases"), run.phases, strict=False)
        for index, (stated, phase) in enumerate(pairs):
            if not stated.describes(phase):
                return index
        counts = len(self._phases), len(run.phases)
        return None if counts[0] == counts[1] else min(counts)

    def _search(self) -> Verification:
        with meter("search", "steps") as count:
            steps = replace(self._budget, count=count)
            run, index, mismatch = follow(self._on_tree, self._reading, self._phases, steps)
        run = self._real(run)
        if index is None:
            mismatch = self._wrong_total(run)
            if mismatch and self._order_is_hidden(run):
                return self._search_orders(run, mismatch)
        elif mismatch is None:
            message = f"the search for legal choices used up {self._limit()}"
            return Verification("unknown", self._reading, message, index, run=run)
        return _violated(run, index, mismatch) if mismatch else self._legal(run)

    def _order_is_hidden(self, run: Run) -> bool:
        """Could another order of the same phases have the stated totals?"""
        trace = self._trace
        if self._embedding:
            hidden = trace.moves is None
        else:
            on_given = run.tree.given is not None and trace.cost_on_given_lengths is not None
            hidden = len(run.instance.servers) > 1 and (on_given or trace.moves is not None)
        return (
            hidden
            and any(phase.moves is None for phase in trace.phases)
            and not impossible_total(trace, run, self._tolerance)
        )

    def _search_orders(self, first: Run, mismatch: Mismatch) -> Verification:
        runs = every_run(self._on_tree, self._reading, self._phases, self._budget.anew())
        try:
            for run in map(self._real, tracked(runs, "verify", "orders")):
                if self._wrong_total(run) is None:
                    return self._legal(run)
        except OutOfBudgetError:
            message = (
                "the phases are legal, but the totals depend on the order of the tours, and no "
                f"order with these totals was found in {self._limit()}; give `moves`"
            )
            return Verification("unknown", self._reading, message, run=first)
        allowed = f"for example {mismatch.allowed}"
        return _violated(first, None, mismatch._replace(allowed=allowed))

    def _limit(self) -> str:
        return "its time" if self._budget.seconds < 0 else f"its {self._budget.steps:,} steps"

    def _real(self, run: Run) -> Run:
        embedding = self._embedding
        return real_run(self._instance, embedding.leaf_of, self._seed, run) if embedding else run

    def _wrong_total(self, run: Run) -> Mismatch | None:
        return wrong_total(self._trace, run, self._tolerance)

    def _legal(self, run: Run) -> Verification:
        message = "the trace is a legal run, with choices that are not all canonical"
        return Verification("holds", self._reading, message, run=run)
