"""Following a trace from phase to phase.

With one server, the required fields of a phase fix the counters that it leaves. With several, one
visible phase can leave different counters, so the search carries a set of states.
"""

from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from osd import Instance, Run
from osd.forwarding import Reading
from osd.progress import tracked
from osd.record import Phase
from osd_check.conformance.verification.phases import PhaseSearch, next_phase
from osd_check.conformance.verification.rejection import why_not
from osd_check.conformance.verification.stated import Stated
from osd_check.conformance.verification.steering import State
from osd_check.conformance.verification.verdict import Mismatch
from osd_check.system.budget import Budget, OutOfBudgetError


class Followed(NamedTuple):
    run: Run
    """A legal run that has the stated phases before `stuck_at`, or has just those phases."""
    stuck_at: int | None = None
    mismatch: Mismatch | None = None
    """None if the search is stuck for want of steps or time."""


def follow(
    instance: Instance, reading: Reading, phases: Sequence[Stated], steps: Budget
) -> Followed:
    """Try one way to make each phase, which is nearly always enough. If it is not, try them all."""
    states, index = [State(instance, reading)], 0
    try:
        for stated in tracked(phases, "verify", "phases"):
            search = PhaseSearch(states[0], stated, steps.anew(), "some")
            if (phase := next(search.matches(), None)) is None:
                break
            states[0].serve(phase)
            index += 1
        if index and len(instance.servers) > 1 and (index < len(phases) or states[0].due):
            states, index = [State(instance, reading)], 0
            for stated in tracked(phases, "verify, with every state", "phases"):
                if not (after := _after(states, stated, steps.anew())):
                    break
                states, index = after, index + 1
        if index < len(phases):
            state, mismatch = why_not(states, phases[index], steps)
            return Followed(state.stepper.finish(), index, mismatch)
    except OutOfBudgetError:
        return Followed(states[0].stepper.finish(), index)
    if ended := [state for state in states if state.due is None]:
        return Followed(ended[0].stepper.finish())
    missing = Mismatch("waiting-phase", "the trace ends before this phase", next_phase(states[0]))
    return Followed(states[0].stepper.finish(), index, missing)


def _after(states: Sequence[State], stated: Stated, steps: Budget) -> list[State]:
    """The different states that the stated phase can lead to. Those of `states` move on."""
    successors: list[tuple[State, Phase]] = []
    for state in states:
        matches = PhaseSearch(state, stated, steps, "outcomes").matches()
        successors += [(state, phase) for phase in islice(matches, 1)]
        for phase in matches:
            steps.spend(_FORK * (1 + len(state.phases)))
            successors.append((state.fork(), phase))
    for state, phase in successors:
        state.serve(phase)
    if len(successors) == 1:
        return [successors[0][0]]
    return list({_identity(state): state for state, _ in successors}.values())


_FORK = 5
"""The steps that a phase counts for when it is run again."""


def _identity(state: State) -> Hashable:
    servers = state.stepper.servers
    shares = (state.stepper.counters(i).shares for i in range(len(servers)) if state.has_history)
    counters = (frozenset((e, frozenset(parts.items())) for e, parts in s.items()) for s in shares)
    return state.due, servers, *counters


def every_run(
    instance: Instance, reading: Reading, phases: Sequence[Stated], steps: Budget
) -> Iterator[Run]:
    """Every legal run that has these phases, with every order of key edges and tours."""
    stack: list[tuple[State, Iterator[Phase]]] = []
    state: State | None = State(instance, reading)
    while state:
        if len(stack) < len(phases):
            stack.append((state, PhaseSearch(state, phases[len(stack)], steps, "all").matches()))
        elif state.due is None:
            yield state.stepper.finish()
        state = None
        while stack and state is None:
            before, matches = stack[-1]
            if phase := next(matches, None):
                steps.spend(_FORK * len(stack))
                state = before.fork()
                state.serve(phase)
            else:
                stack.pop()
