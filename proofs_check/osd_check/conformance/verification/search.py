"""Following a trace from phase to phase.

With one server, the required fields of a phase fix the counters that it leaves. With several, one
visible phase can leave different counters, so the search carries a set of states.
"""

from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from osd import Instance, Run
from osd.forwarding import Reading
from osd_check.conformance.verification.phases import Match, PhaseSearch, next_phase
from osd_check.conformance.verification.rejection import why_not
from osd_check.conformance.verification.stated import Stated
from osd_check.conformance.verification.steering import Plan, Steered
from osd_check.conformance.verification.verdict import Mismatch, OutOfStepsError, Steps


class Followed(NamedTuple):
    run: Run
    """A legal run that has the stated phases before `stuck_at`, or has just those phases."""
    stuck_at: int | None = None
    mismatch: Mismatch | None = None
    """None if the search is stuck for want of steps."""


def follow(instance: Instance, reading: Reading, phases: Sequence[Stated], budget: int) -> Followed:
    """Try one plan a phase, which is nearly always enough. If it is not, try them all."""
    states, index = [Steered(instance, reading)], 0
    try:
        for stated in phases:
            search = PhaseSearch(states[0], stated, Steps(budget), "some")
            if (match := next(search.matches(), None)) is None:
                break
            states[0].serve(match.plan)
            index += 1
        if len(instance.servers) > 1 and (index < len(phases) or states[0].due):
            states, index = [Steered(instance, reading)], 0
            while index < len(phases) and (after := _after(states, phases[index], Steps(budget))):
                states, index = after, index + 1
        if index < len(phases):
            state, mismatch = why_not(states, phases[index], budget)
            return Followed(state.completed(), index, mismatch)
    except OutOfStepsError:
        return Followed(states[0].completed(), index)
    if ended := [state for state in states if state.due is None]:
        return Followed(ended[0].completed())
    missing = Mismatch("waiting-phase", "the trace ends before this phase", next_phase(states[0]))
    return Followed(states[0].completed(), index, missing)


def _after(states: Sequence[Steered], stated: Stated, steps: Steps) -> list[Steered]:
    """The different states that the stated phase can lead to. Those of `states` move on."""
    successors: list[tuple[Steered, Plan]] = []
    for state in states:
        matches = PhaseSearch(state, stated, steps, "outcomes").matches()
        successors += [(state, match.plan) for match in islice(matches, 1)]
        for match in matches:
            steps.spend(_FORK * (1 + len(state.plans)))
            successors.append((state.fork(), match.plan))
    for state, plan in successors:
        state.serve(plan)
    if len(successors) == 1:
        return [successors[0][0]]
    return list({_identity(state): state for state, _ in successors}.values())


_FORK = 5
"""The steps that a phase counts for when it is run again."""


def _identity(state: Steered) -> Hashable:
    shares = (state.counters(server).shares for server in range(len(state.servers)))
    counters = (frozenset((e, frozenset(parts.items())) for e, parts in s.items()) for s in shares)
    return state.due, state.servers, *counters


def every_run(
    instance: Instance, reading: Reading, phases: Sequence[Stated], steps: Steps
) -> Iterator[Run]:
    """Every legal run that has these phases, with every order of key edges and tours."""
    stack: list[tuple[Steered, Iterator[Match]]] = []
    state: Steered | None = Steered(instance, reading)
    while state:
        if len(stack) < len(phases):
            stack.append((state, PhaseSearch(state, phases[len(stack)], steps, "all").matches()))
        elif state.due is None:
            yield state.completed()
        state = None
        while stack and state is None:
            before, matches = stack[-1]
            if match := next(matches, None):
                steps.spend(_FORK * len(stack))
                state = before.fork()
                state.serve(match.plan)
            else:
                stack.pop()
