"""Testing a simulator that looks at its counters once a tick.

It sees each event late, and events of one tick as one. So a phase may be off by `SLACK` ticks, and
a case counts only if it is *steady*: moving the requests by a few ticks leaves the run as it is.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from math import gcd
from random import Random

from msgspec import structs

import osd
from osd import HST, Instance, Penalty, Rational, Request, Run, Trace, rational
from osd.exact import ONE, ZERO, approximate
from osd.formats import json_text
from osd.formats.instance_json import instance_file
from osd.formats.trace_json import TraceCost, TracePhase
from osd.forwarding import Reading
from osd.record import Phase
from osd.request import Moment
from osd.waiting import pour, saturated_major_edges, weight
from osd_check.conformance.differential.counters import states
from osd_check.conformance.differential.floats import delays, on_grid
from osd_check.conformance.differential.impossible import Inspection
from osd_check.conformance.differential.replies import Implementation, NoTraceError, trace_in
from osd_check.conformance.verification import Verification
from osd_check.generators import Shape, random_penalty
from osd_check.generators.edits import changed, in_units, scaled

SLACK = 16
"""In ticks. A late phase resets its counters late, so lateness adds up."""
_SHAKE = 2
"""In ticks: how far a request is moved to see whether a case is steady."""
_ARRIVALS, _SOONEST, _LATEST = 600, 30, 1_500
"""In ticks: when requests arrive, and how long each takes to matter."""

Verify = Callable[[Instance, Trace], Verification]


def steady_case(rng: Random, instance: Instance, tick: Rational, reading: Reading) -> Instance:
    """`instance` on a scale of some thousand ticks, with as many requests as leave it steady."""
    for attempt in range(1, 200):
        case = _paced(rng, instance, tick)
        if _runs_steadily(case, tick, reading):
            break
        if attempt % 2 == 0 and len(requests := instance.requests) > 1:
            gone = rng.sample(requests, 1 + len(requests) // 6)
            instance = Instance(case.space, case.servers, [r for r in requests if r not in gone])
        elif attempt > 8 and len(instance.requests) == 1:
            instance = Instance(case.space, case.servers[:1] * len(case.servers), requests)
    return case


def _paced(rng: Random, instance: Instance, tick: Rational) -> Instance:
    """Urgent requests stay more urgent than slow ones, but by a smaller factor."""
    first = min(r.time for r in instance.requests)
    unit = _ARRIVALS / max(max(r.time for r in instance.requests) - first, Rational(4))
    longest = max(instance.tree.length.values())
    requests = []
    for r in instance.requests:
        penalty = r.penalty
        span = max(delays(penalty)) + (longest / penalty.rate if penalty.rate else 0)
        span = (span if penalty.deadline is None else min(span, penalty.deadline)) or ONE
        wanted = (_SOONEST + 1 / (1 / (span * unit) + ONE / _LATEST)) * rng.randint(60, 140) / 100
        factor = rational(approximate(wanted * tick / span, 3))
        time = on_grid(((r.time - first) * unit + rng.randint(_SHAKE, 60)) * tick, tick)
        requests.append(changed(r, time=time, penalty=scaled(penalty, time=factor)))
    return Instance(instance.space, instance.servers, requests)


def nudged(rng: Random, instance: Instance, tick: Rational, reading: Reading) -> Instance:
    """Off a tie, and four times as slow, which is as if the tick were shorter."""
    slow = in_units(instance, time=Rational(4))
    for _ in range(10):
        moved = [changed(r, time=r.time + tick * rng.randint(0, SLACK)) for r in slow.requests]
        case = Instance(slow.space, slow.servers, moved)
        if _runs_steadily(case, tick, reading):
            break
    return case


def _runs_steadily(instance: Instance, tick: Rational, reading: Reading) -> bool:
    return is_steady(osd.run(instance, reading), None, tick, lambda x: osd.run(x, reading))


def is_steady(
    run: Run, last: int | None, tick: Rational, rerun: Callable[[Instance], Run | None]
) -> bool:
    """Does `rerun` give the phases of `run`, up to phase `last`, however the case is shaken?"""
    count = None if last is None else last + 1
    for other in map(rerun, _shaken(run.instance, _SHAKE * tick)):
        if other is None or _outline(other, count) != _outline(run, count):
            return False
        times = zip(run.phases[:count], other.phases, strict=False)
        if any(abs(a.moment.time - b.moment.time) > SLACK * tick / 2 for a, b in times):
            return False
    return not any(_servers_tie(run, i, tick) for i, _ in enumerate(run.phases[:count]))


def _shaken(instance: Instance, shift: Rational) -> Iterator[Instance]:
    """Each request is ahead or behind by a bit of its number, so any two get to pass each other."""
    requests = instance.requests
    for bit, sign in product(range(max(1, (len(requests) - 1).bit_length())), (1, -1)):
        shifts = (shift * (sign if i >> bit & 1 else -sign) for i in range(len(requests)))
        yield Instance(instance.space, instance.servers, map(_behind, requests, shifts))


def _behind(request: Request, shift: Rational) -> Request:
    """It arrives later, and at its corners lacks what it can pour meanwhile: a tick may lose it."""
    penalty = request.penalty
    lack = shift * max(map(penalty.slope, delays(penalty)))
    points = [(x, y and max(ZERO, y - lack)) for x, y in penalty.points]
    penalty = Penalty(points=points, rate=penalty.rate, deadline=penalty.deadline)
    return changed(request, time=max(ZERO, request.time + shift), penalty=penalty)


def _outline(run: Run, count: int | None) -> list[object]:
    return [
        (
            phase.service.major,
            phase.service.key_edges,
            {*phase.served},
            [(call.edge, call.forecast[1:]) for call in phase.service.calls()],
        )
        for phase in run.phases[:count]
    ]


def _servers_tie(run: Run, number: int, tick: Rational) -> bool:
    """Could another server start a different phase in the same tick? One jump can fill both."""
    phase, servers = run.phases[number], range(len(run.instance.servers))
    if len({*phase.servers_before}) == 1 and number == 0:
        return False
    soon, weights = Moment(phase.moment.time + 2 * _SHAKE * tick), []
    for server in servers if len(servers) > 1 else ():
        *_, counters = states(run, server, number, phase.moment)
        if majors := saturated_major_edges(pour(counters, soon)):
            if majors != [phase.service.major]:
                return True
            weights.append({e: weight(counters, e) for e in counters.shares if not e.upward})
    return any(other != weights[0] for other in weights)


def verified(
    instance: Instance, trace: Trace, tick: Rational, error: Rational, verify: Verify
) -> Verification:
    """`verify`, once each time that is within the slack is replaced by the exact one."""
    slack = SLACK * tick
    phases = [structs.replace(p, theta=None, forwarding=None, moves=None) for p in trace.phases]
    stated, done = list(phases), -1
    while True:
        result = verify(instance, structs.replace(trace, phases=phases, moves=None))
        if result.run is None or result.phase is None or result.phase <= done:
            break
        done, exact = result.phase, result.run.phases
        for i in range(done, min(len(stated), len(exact))):
            near = abs(exact[i].moment.time - stated[i].time) <= slack
            phases[i] = structs.replace(stated[i], time=exact[i].moment.time) if near else stated[i]
    if result.run is None or result.rule not in ("served-at", "cost"):
        allowance = f"; {SLACK} ticks are allowed"
        return replace(
            result, message=re.sub(r"; the tolerance allows \S+ here$", allowance, result.message)
        )

    # The phases are legal. The totals have to agree with the trace's own times.
    run, served_at = result.run, dict(trace.served_at)
    for name, time in served_at.items():
        if time is not None and (due := run.served_at.get(name)) is not None:
            served_at[name] = due if abs(time - due) <= slack else time
    totals = {"cost": trace.cost, "cost_on_given_lengths": trace.cost_on_given_lengths}
    if served_at == run.served_at and not Inspection(instance, trace, error, slack).wrong_cost():
        delay = run.cost.delay
        totals = {
            name: c and TraceCost(c.service, delay, c.service + delay) for name, c in totals.items()
        }
    trace = structs.replace(trace, phases=phases, served_at=served_at, moves=None, **totals)
    return verify(instance, trace)


def apparent_tick(implementation: Implementation, shape: Shape) -> Rational | None:
    """The tick that explains when it serves lone requests that arrive at odd times, if one does."""
    rng, star = Random(0), HST([("root", "a", 1), ("root", "b", 1)])
    times: list[tuple[TracePhase, Phase]] = []
    try:
        for _ in range(8):
            penalty = random_penalty(rng, shape.penalties[0], ONE)
            request = Request("r0", "b", Rational(rng.randint(1, 10**8), 10**7), penalty)
            instance = Instance(star, ["a"] * shape.min_servers, [request])
            trace = trace_in(implementation.ask(json_text.line(instance_file(instance))))
            times += zip(trace.phases, osd.run(instance).phases, strict=False)
    except NoTraceError:
        return None
    finally:
        implementation.stop()
    micro = Rational(1, 10**6)
    tick = micro * gcd(*(int(stated.time / micro + ONE / 2) for stated, _ in times))
    off = max((abs(stated.time - exact.moment.time) for stated, exact in times), default=ZERO)
    return tick if len(times) >= 4 and tick >= 100 * micro and 0 < off <= 4 * tick else None
