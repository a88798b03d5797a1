"""The counters of a finished run, event by event, and what they say of a phase at a wrong time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from osd import Edge, Position, Request, Run, Trace
from osd.bookkeeping import after_phase
from osd.exact import ZERO, approximate, total
from osd.major import major_edge, path_to_server
from osd.request import Moment
from osd.waiting import Counters, next_event, pour, weight


def states(run: Run, server: int, phases: int, end: Moment | None) -> Iterator[Counters]:
    """A server's counters after each event: through the first `phases` phases, and on to `end`.

    `run` is on a tree. Where there is no `end`, they go on for ever.
    """
    served = {name for phase in run.phases for name in phase.served}
    future = [r for r in run.instance.arrivals() if r.id in served or run.served_at[r.id] is None]
    counters = Counters(run.tree, Position(run.instance.servers[server]), Moment(ZERO), (), {})
    yield counters
    for phase in run.phases[:phases]:
        arrived = [r for r in future if r.time <= phase.moment.time]
        future = future[len(arrived) :]
        *earlier, counters = waiting(counters, arrived, phase.moment)
        yield from (*earlier, counters)
        yield (counters := after_phase(counters, server, phase, run.reading))
    yield from waiting(counters, [r for r in future if not end or r.time <= end.time], end)


def waiting(
    counters: Counters, arrivals: Sequence[Request], end: Moment | None
) -> Iterator[Counters]:
    """The counters after each event, up to `end` or else for ever."""
    for request in (*arrivals, None):
        until = max(counters.now, Moment(request.time)) if request else end
        while (event := next_event(counters)) and (until is None or event < until):
            yield (counters := pour(counters, event))
        if until:
            yield (counters := pour(counters, until))
        if request:
            counters = replace(counters, pending=(*counters.pending, request))


def on_the_path(run: Run, trace: Trace, number: int) -> list[str]:
    """The counters that decide when phase `number` comes, at the earlier of its two times.

    They are on the fullest path of a request that this earlier phase serves.
    """
    run = run.on_tree
    ours = [(p.moment, p.served) for p in run.phases[number : number + 1]]
    theirs = [(Moment(p.time), tuple(p.served)) for p in trace.phases[number : number + 1]]
    moment, served = min((*ours, *theirs), key=lambda phase: phase[0])
    moment = max(moment, run.phases[number - 1].moment if number else Moment(ZERO))
    paths = []
    for server in range(len(run.instance.servers)):
        *_, counters = states(run, server, number, moment)
        for r in counters.pending:
            path = path_to_server(run.tree, counters.server, r.at)
            path = path[: path.index(major_edge(run.tree, counters.server, r.at)) + 1]
            if r.id in served:
                room = total(e.length - weight(counters, e) for e in path)
                paths.append((room, server, r.id, path, counters))
    if not paths:
        return []
    _, server, name, path, counters = min(paths, key=lambda row: row[:3])
    whose = f" of server {server}" * (len(run.instance.servers) > 1)
    lines = [f"at time {approximate(moment.time, 15)}, from {name} to its major edge{whose}:"]
    for e in path:
        held = f"{approximate(weight(counters, e))} of {approximate(e.length)}"
        lines.append(f"{e}: {held}, {_last_reset(run, server, number, e)}")
    return lines


def _last_reset(run: Run, server: int, before: int, e: Edge) -> str:
    if run.reading == "memoryless":
        return "from the pending requests alone"
    for number, phase in reversed([*enumerate(run.phases[:before])]):
        way = [phase.servers_before[server], *(p for i, p in phase.service.stops() if i == server)]
        for start, stop in pairwise(way):
            for x in run.tree.route(start, stop):
                if (x.name, x.upward) == (e.name, e.upward):
                    verb = "capped" if stop.height and stop.vertex == e.name else "reset"
                    time = approximate(phase.moment.time, 15)
                    return f"last {verb} by phase {number} at time {time}"
    return "never reset"
