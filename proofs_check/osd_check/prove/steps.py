"""Steps of the proofs of Lemmas 6, 9 and 12, for z3. docs/audit/proofs.md has the inductions."""

from functools import partial

from osd_check.prove.smt import Implication, Term, smt


def _reals(names: str) -> list[Term]:
    import z3

    return list(z3.Reals(names))


def _max(a: Term, b: Term) -> Term:
    import z3

    return z3.If(a > b, a, b)


def greedy_step(*, divides: bool) -> Implication:
    """`Choices.subset` at one edge. `unseen` is the length of this edge and of all after it."""
    import z3

    edge, following, missing, unseen = _reals("edge following missing unseen")
    times, ratio = z3.Ints("times ratio")
    premises = [following > 0, ratio >= 1, edge == ratio * following, edge <= unseen]
    premises += [missing >= 0, missing <= unseen]
    taken = edge <= missing
    then = z3.If(taken, missing - edge, missing)
    conclusions = [then >= 0, then <= unseen - edge]
    if divides:
        premises.append(missing == times * edge)
        conclusions.append(then == z3.If(taken, times - 1, times) * ratio * following)
    return Implication(premises, conclusions)


def discard_step(*, shorter: bool) -> Implication:
    length, total, edge = _reals("length total edge")
    premises = [edge > 0, (2 * edge if shorter else edge) <= length, 2 * total >= 3 * length]
    return Implication(premises, [total - edge >= length])


def split_step(*, leaves_half: bool) -> Implication:
    """The third case: edges of at most a quarter are added to A until it is half the length."""
    length, total, a, last = _reals("length total A last")
    premises = [length <= total, 2 * total < 3 * length, last > 0, 4 * last <= length]
    premises += [2 * (a - last) < length, length <= 2 * a]
    rest = total - a
    enough = 2 * rest >= length if leaves_half else 4 * rest > length
    return Implication(premises, [4 * a < 3 * length, rest < length, enough])


def overshoot(*, edges_at_once: int) -> Implication:
    length, before, edge = _reals("length before edge")
    premises = [before >= 0, before < length, edge > 0, 2 * edge <= length]
    return Implication(premises, [2 * (before + edges_at_once * edge) < 3 * length])


def flow_step(*, pays_the_edge: bool) -> Implication:
    """Two flows meet beneath an edge, which keeps its length and passes on the rest.

    Added requests of total penalty `added` have raised the flows from `old` to `new`.
    """
    (length,) = _reals("length")
    old, new, added = _reals("old_1 old_2"), _reals("new_1 new_2"), _reals("added_1 added_2")
    premises = [length >= 0]
    for before, after, most in zip(old, new, added, strict=True):
        premises += [before >= 0, before <= after, after <= before + most]
    rise = _max(sum(new) - length, 0) - _max(sum(old) - length, 0)
    allowed = _max(sum(added) - length, 0) if pays_the_edge else sum(added)
    return Implication(premises, [rise >= 0, rise <= allowed])


def waiting_cost(*, old_reach_it: bool) -> Implication:
    length, old, new, added = _reals("length old new added")
    premises = [length > 0, old >= 0, old < length if old_reach_it else old == 0]
    return Implication([*premises, new <= old + added, new >= length], [added >= length])


CHECKS = (
    smt(
        "lemma-6-greedy",
        (
            "by falling length, the step that takes an edge if it fits keeps the missing length "
            "a multiple of the next edge, and between 0 and what is unseen",
            partial(greedy_step, divides=True),
        ),
        ("it stays in that range though it is no multiple", partial(greedy_step, divides=False)),
    ),
    smt(
        "lemma-6-discard",
        (
            "a sum of at least 3ℓ/2, less an edge of at most ℓ/2, is at least ℓ",
            partial(discard_step, shorter=True),
        ),
        ("the same for an edge of at most ℓ", partial(discard_step, shorter=False)),
    ),
    smt(
        "lemma-6-split",
        (
            "in the proof's third case, A is shorter than 3ℓ/4, and between ℓ/4 and ℓ is left",
            partial(split_step, leaves_half=False),
        ),
        (
            "in the third case of the proof of Lemma 6, at least ℓ/2 is left for B",
            partial(split_step, leaves_half=True),
        ),
        printed=True,
    ),
    smt(
        "lemma-9-overshoot",
        (
            "a cut shorter than ℓ that gains one edge of at most ℓ/2 is shorter than 3ℓ/2",
            partial(overshoot, edges_at_once=1),
        ),
        ("the same if it gains two at once", partial(overshoot, edges_at_once=2)),
    ),
    smt(
        "lemma-12-flow",
        (
            "if added requests raise each flow into an edge by at most their penalty, they raise "
            "the flow out of it by at most their total penalty, and do not lower it",
            partial(flow_step, pays_the_edge=False),
        ),
        (
            "they raise it by at most what they alone would pass on",
            partial(flow_step, pays_the_edge=True),
        ),
    ),
    smt(
        "lemma-12-case-2",
        (
            "so if old requests put no weight on u and it saturates, the added ones pay ℓ(u)",
            partial(waiting_cost, old_reach_it=False),
        ),
        ("the same if the old ones do not saturate u", partial(waiting_cost, old_reach_it=True)),
    ),
)
