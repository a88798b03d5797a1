"""A whole run from the pure definitions alone, with none of the lazy bookkeeping."""

from dataclasses import replace
from functools import partial

from osd import Position, Rational, Run, price, waiting
from osd.choices import CANONICAL, Trigger
from osd.forwarding import forecast
from osd.record import Phase
from osd.request import Moment
from osd.schedule import service_times
from osd.serving import serving_phase

START = Moment(Rational(0))


def strike_then_travel(counters, served, stops):
    return waiting.travel(waiting.strike(counters, served), stops)


def literal_run(instance, reading, after=strike_then_travel, choose=CANONICAL.trigger):
    """`after` is the rule for each server's counters after a phase."""
    tree, arrivals, now, phases = instance.tree, instance.arrivals(), START, []
    state = [waiting.Counters(tree, Position(start), now, (), {}) for start in instance.servers]
    while True:
        servers = tuple(c.server for c in state)
        triggers = [
            Trigger(i, e) for i, c in enumerate(state) for e in waiting.saturated_major_edges(c)
        ]
        if arrivals and Moment(arrivals[0].time) == now:
            if Position((request := arrivals.pop(0)).at) not in servers:
                state = [replace(c, pending=(*c.pending, request)) for c in state]
        elif triggers:
            server, major = choose(triggers)
            own = state[server]
            critical = {r.at for r in waiting.critical_requests(own, major)}
            service = serving_phase(tree, servers, major, critical, partial(forecast, own), reading)
            served = tuple(r.id for leaf in service.leaves for r in own.pending if r.at == leaf)
            phases.append(Phase(now, server, servers, service, served))
            state = [
                after(c, served, [stop for j, stop in service.stops() if i == j])
                for i, c in enumerate(state)
            ]
        elif any(events := [*map(waiting.next_event, state), *(Moment(r.time) for r in arrivals)]):
            now = min(filter(None, events))
            state = [waiting.pour(c, now) for c in state]
        else:
            moves = [move for phase in phases for move in phase.moves()]
            served_at = service_times(instance, moves)
            return Run(instance, reading, tuple(phases), served_at, price(instance, moves))
