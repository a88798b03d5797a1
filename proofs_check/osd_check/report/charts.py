"""The timeline of requests, and cost over time."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

from osd import Instance, Position, Rational, Run
from osd.exact import ZERO
from osd.schedule import Schedule, service_times
from osd_check.report import values
from osd_check.report.values import Json

_REQUESTS = 2_000
_POINTS = 1_000


def charts(run: Run, comparator: Schedule, first: int) -> Json:
    """Both charts share `times`, and name a time by its place there.

    Of many requests, the timeline has a stretch from those that phase `first` serves.
    """
    instance, arrivals = run.instance, run.instance.arrivals()
    served = set(run.phases[first].served) if run.phases else set()
    start = next((i for i, r in enumerate(arrivals) if r.id in served), 0)
    requests = arrivals[max(0, min(start, len(arrivals) - _REQUESTS)) :][:_REQUESTS]
    curves = [_thinned(_cost_so_far(instance, s)) for s in (run.schedule, comparator)]
    ends = [time for r in requests if (time := run.served_at[r.id]) is not None]
    times = sorted({ZERO, *(r.time for r in requests), *ends, *(t for c in curves for t, _ in c)})
    place: dict[Rational | None, int] = {time: i for i, time in enumerate(times)}
    phase_of = {name: i for i, phase in enumerate(run.phases) for name in phase.served}
    top = max((curve[-1][1] for curve in curves if curve), default=ZERO)
    return {
        "times": [{"value": values.number(t), "at": values.part(t, times[-1])} for t in times],
        "requests": [
            {
                "id": r.id,
                "v": run.tree.rank[r.at],
                "from": place[r.time],
                "to": place.get(run.served_at[r.id]),
                "phase": phase_of.get(r.id),
                "pays": values.number(r.pays(run.served_at[r.id]) or ZERO),
            }
            for r in requests
        ],
        "top": values.number(top),
        "costs": [
            [{"time": place[t], "cost": values.number(x), "at": values.part(x, top)} for t, x in c]
            for c in curves
        ],
    }


def _cost_so_far(instance: Instance, schedule: Schedule) -> list[tuple[Rational, Rational]]:
    """A move counts when it is made, a penalty at its service, and a limit on arrival."""
    paid: dict[Rational, Rational] = defaultdict(Rational)
    positions = [Position(start) for start in instance.servers]
    for time, server, to in schedule:
        paid[time] += instance.space.distance(positions[server], to)
        positions[server] = to
    served = service_times(instance, schedule)
    for request in instance.requests:
        when = served[request.id]
        if penalty := request.pays(when):
            paid[request.time if when is None else when] += penalty
    times = sorted(paid)
    return list(zip(times, accumulate(paid[time] for time in times), strict=True))


def _thinned(curve: Sequence[tuple[Rational, Rational]]) -> Sequence[tuple[Rational, Rational]]:
    """At most about `_POINTS` of its points, the last among them."""
    return curve[:: -(len(curve) // _POINTS + 1)][::-1]
