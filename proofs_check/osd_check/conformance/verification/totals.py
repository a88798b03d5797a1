"""The fields of a trace beside its phases, against a run that has those phases."""

from collections.abc import Iterable
from itertools import pairwise

from osd import Instance, Move, Position, Run, Trace, price
from osd.errors import quoted
from osd.exact import ZERO, total
from osd.formats.trace_json import TraceCost, TraceMove, position_of
from osd.schedule import Cost
from osd_check.conformance.verification.tolerance import Tolerance
from osd_check.conformance.verification.verdict import Mismatch, as_written, listed
from osd_check.conformance.verification.walks import are_made_by, walks_of


def wrong_total(trace: Trace, run: Run, tolerance: Tolerance) -> Mismatch | None:
    given = trace.cost_on_given_lengths
    on_given = price(run.instance, run.schedule, given_lengths=True) if given else run.cost
    return (
        _wrong_moves(trace, run, tolerance)
        or _wrong_times(trace, run, tolerance)
        or _wrong_cost("cost", trace.cost, run.cost, run, tolerance)
        or _wrong_cost("cost_on_tree", trace.cost_on_tree, run.on_tree.cost, run.on_tree, tolerance)
        or _wrong_cost("cost_on_given_lengths", given, on_given, run, tolerance)
    )


def impossible_total(trace: Trace, run: Run, tolerance: Tolerance) -> bool:
    """Is a total wrong whichever order the servers took, of those that give the phases of `run`?"""
    cost, on_tree, close = trace.cost, run.on_tree.cost, tolerance.close
    if trace.served_at.keys() != run.served_at.keys():
        return True
    delays = [
        request.pays(time if tolerance.same_time(stated, time) else stated)
        for request in run.instance.requests
        for stated, time in [(trace.served_at[request.id], run.served_at[request.id])]
    ]
    return (
        None in delays
        or not close(
            cost.delay, total(filter(None, delays)), tolerance.rounded_delay(run.served_at)
        )
        or not close(cost.total, cost.service + cost.delay)
        or not (0 <= cost.service <= on_tree.service or close(cost.service, on_tree.service))
        or _wrong_cost("", trace.cost_on_tree, on_tree, run.on_tree, tolerance) is not None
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
        if not tolerance.same_time(stated[name], time):
            value = "null" if (theirs := stated[name]) is None else as_written(theirs)
            return Mismatch("served-at", f"`served_at` of {quoted(name)} is {value}", allowed)
    return None


def _wrong_cost(
    name: str, stated: TraceCost | None, cost: Cost, run: Run, tolerance: Tolerance
) -> Mismatch | None:
    if stated is None:
        return None
    rounded = tolerance.rounded_delay(run.served_at)
    for part, further in (("service", ZERO), ("delay", rounded), ("total", rounded)):
        if not tolerance.close(getattr(stated, part), getattr(cost, part), further):
            message = f"`{name}.{part}` is {as_written(getattr(stated, part))}"
            return Mismatch("cost", message, str(getattr(cost, part)))
    return None


def _wrong_moves(trace: Trace, run: Run, tolerance: Tolerance) -> Mismatch | None:
    """By the moves of the whole trace, each server must go where and when it does in `run`."""
    if trace.moves is None:
        return None
    times = [ZERO, *(move.time for move in trace.moves)]
    if any(a > b and a - b > 2 * tolerance.time_slack(b) for a, b in pairwise(times)):
        fault = "go back in time"
    elif _are_moves_of(trace.moves, run, tolerance):
        return None
    else:
        fault = "do not take each server where and when the phases do"
    legal = listed(f"at {time} server {server} to {to}" for time, server, to in run.schedule)
    return Mismatch("moves", f"the `moves` of the trace {fault}", f"for example {legal}")


def _are_moves_of(moves: list[TraceMove], run: Run, tolerance: Tolerance) -> bool:
    space, starts = run.instance.space, [Position(start) for start in run.instance.servers]
    if tree := space.hst:
        return are_made_by(walks_of(tree, starts, moves, tolerance), run.schedule)
    stated = [Move(move.time, move.server, position_of(move.to)) for move in moves]
    if not all(0 <= i < len(starts) and space.has_point(to) for _, i, to in stated):
        return False
    theirs, ours = _journeys(run.instance, stated), _journeys(run.instance, run.schedule)
    return len(theirs) == len(ours) and all(
        a[1:] == b[1:] and tolerance.same_time(a.time, b.time)
        for a, b in zip(theirs, ours, strict=True)
    )


def _journeys(instance: Instance, moves: Iterable[Move]) -> list[Move]:
    """Server by server, the moves in a metric that have a length, each to its site."""
    metric = instance.space
    sites, journeys = [metric.site(start) for start in instance.servers], []
    for time, server, to in moves:
        if (site := metric.site(to.vertex)) != sites[server]:
            sites[server] = site
            journeys.append(Move(time, server, Position(site)))
    return sorted(journeys, key=lambda move: move.server)
