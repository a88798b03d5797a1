"""Schedules in JSON: any object with `moves`, or a trace whose phases have them."""

from collections.abc import Sequence

from msgspec import Struct

from osd import limits
from osd.errors import InputError
from osd.formats import json_text
from osd.formats.trace_json import TraceMove, position_of, trace_moves
from osd.schedule import Move


class PhaseMoves(Struct):
    moves: list[TraceMove] | None = None


class ScheduleFile(Struct):
    """Moves in the order in which they happen. Further fields are ignored."""

    moves: list[TraceMove] | None = None
    phases: list[PhaseMoves] | None = None


def schedule_file(moves: Sequence[Move]) -> dict[str, object]:
    return {"format": "osd-schedule/1", "moves": trace_moves(moves)}


def read_schedule(text: str) -> list[Move]:
    """The schedule in this JSON text."""
    file = json_text.convert(json_text.parse(text), ScheduleFile, digits=limits.TRACE_DIGITS)
    moves = file.moves
    if moves is None:
        if file.phases is None:
            raise InputError("", "a schedule needs `moves`, or `phases` that each have `moves`")
        moves = []
        for i, phase in enumerate(file.phases):
            if phase.moves is None:
                raise InputError(f"phases[{i}]", "missing field `moves`, which a schedule needs")
            moves += phase.moves
    return [Move(move.time, move.server, position_of(move.to)) for move in moves]
