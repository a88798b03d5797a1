"""The fields of a trace beside its phases, against a run that has those phases."""

from bisect import bisect_left
from collections.abc import Sequence

from osd import InfeasibleError, Move, Rational, Run, Trace, price
from osd.errors import quoted
from osd.exact import total
from osd.formats.trace_json import TraceCost, position_of
from osd.schedule import Cost, service_times
from osd_check.conformance.verification.tolerance import Tolerance
from osd_check.conformance.verification.verdict import Mismatch, as_written, listed


def wrong_total(trace: Trace, run: Run, tolerance: Tolerance) -> Mismatch | None:
    given = trace.cost_on_given_lengths
    on_given = price(run.instance, run.schedule, given_lengths=True) if given else run.cost
    return (
        _wrong_moves(trace, run, tolerance)
        or _wrong_times(trace, run, tolerance)
        or _wrong_cost("cost", trace.cost, run.cost, tolerance)
        or _wrong_cost("cost_on_tree", trace.cost_on_tree, run.on_tree.cost, tolerance)
        or _wrong_cost("cost_on_given_lengths", given, on_given, tolerance)
    )


def impossible_total(trace: Trace, run: Run, tolerance: Tolerance) -> bool:
    """Is a total wrong whichever order the servers took, of those that give the phases of `run`?"""
    cost, on_tree, close = trace.cost, run.on_tree.cost, tolerance.close
    if trace.served_at.keys() != run.served_at.keys():
        return True
    delays = [
        request.pays(time if close(stated, time) else stated)
        for request in run.instance.requests
        for stated, time in [(trace.served_at[request.id], run.served_at[request.id])]
    ]
    return (
        None in delays
        or not close(cost.delay, total(filter(None, delays)))
        or not close(cost.total, cost.service + cost.delay)
        or not (0 <= cost.service <= on_tree.service or close(cost.service, on_tree.service))
        or _wrong_cost("", trace.cost_on_tree, on_tree, tolerance) is not None
    )


def _wrong_times(trace: Trace, run: Run, tolerance: Tolerance) -> Mismatch | None:
    stated = trace.served_at
    if unknown := [name for name in stated if name not in run.served_at]:
        message = f"`served_at` has {listed(map(quoted, unknown))}, not in the instance"
        return Mismatch("served-at", message, f"the ids {listed(run.served_at)}")
    for name, time in run.served_at.items():
        allowed = "null: it is never served" if time is None else str(time)
        if name not in stated:
            return Mismatch("served-at", f"`served_at` lacks {quoted(name)}", allowed)
        if not tolerance.close(stated[name], time):
            value = "null" if (theirs := stated[name]) is None else as_written(theirs)
            return Mismatch("served-at", f"`served_at` of {quoted(name)} is {value}", allowed)
    return None


def _wrong_cost(
    name: str, stated: TraceCost | None, cost: Cost, tolerance: Tolerance
) -> Mismatch | None:
    for part in ("service", "delay", "total") if stated else ():
        if not tolerance.close(getattr(stated, part), getattr(cost, part)):
            message = f"`{name}.{part}` is {as_written(getattr(stated, part))}"
            return Mismatch("cost", message, str(getattr(cost, part)))
    return None


def _wrong_moves(trace: Trace, run: Run, tolerance: Tolerance) -> Mismatch | None:
    """The moves of the whole trace must serve each request when `run` does, at the same cost."""
    if trace.moves is None:
        return None
    times = sorted({move.time for move in run.schedule})
    moves = [
        Move(_nearest(times, move.time, tolerance), move.server, position_of(move.to))
        for move in trace.moves
    ]
    try:
        served_at, cost = service_times(run.instance, moves), price(run.instance, moves)
    except InfeasibleError as error:
        fault = f"are not feasible: {error}"
    else:
        if served_at == run.served_at and tolerance.close(cost.service, run.cost.service):
            return None
        fault = "serve a request at another time than the phases do, or have another length"
    legal = listed(f"at {time} server {server} to {to}" for time, server, to in run.schedule)
    return Mismatch("moves", f"the `moves` of the trace {fault}", f"for example {legal}")


def _nearest(times: Sequence[Rational], time: Rational, tolerance: Tolerance) -> Rational:
    """The exact time that `time` stands for."""
    i = bisect_left(times, time)
    exact = min(times[max(i - 1, 0) : i + 1], key=lambda t: abs(t - time), default=time)
    return exact if tolerance.close(exact, time) else time
