"""Where the servers start, from what a file says and what the user adds to it."""

from collections.abc import Sequence
from typing import NamedTuple

from osd import limits
from osd.errors import InputError, quoted
from osd.formats.decoding import Notify
from osd.request import Request
from osd.space import Space

SPACES = "--tree, --points, --distances or --graph"


class Starts(NamedTuple):
    """The user's part: one place for all servers or one for each, and how many there are."""

    places: tuple[str, ...]
    servers: int | None

    def within(self, space: Space, default: str) -> tuple[str, ...]:
        """The starts for a file that names none."""
        places = self.places or (default,)
        for place in self.places:
            if place not in space:
                raise InputError("--start", f"unknown place {quoted(place)}")
        if self.servers is None or self.servers == len(places):
            return places
        if not 1 <= self.servers <= limits.SERVERS:
            raise InputError("--servers", f"must be 1 to {limits.SERVERS:,}, not {self.servers:,}")
        if len(places) > 1:
            raise InputError("--start", f"names {len(places)} places for {self.servers} servers")
        return places * self.servers

    def near(self, space: Space, requests: Sequence[Request], notify: Notify) -> tuple[str, ...]:
        """The same, by default at the place of the first request to arrive."""
        if self.places:
            return self.within(space, self.places[0])
        if not requests:
            raise InputError("", "there is no request to start at; give --start")
        i, first = min(enumerate(requests), key=lambda item: item[1].time)
        if cause := space.misplaced(first.at):
            raise InputError(f"requests[{i}].at", cause)
        notify(f"the start is {quoted(first.at)}, the first request's place; --start sets another")
        return self.within(space, first.at)

    def agree_with(self, named: Sequence[str]) -> None:
        """A file that names its servers is never overruled."""
        if self.servers not in (None, len(named)):
            raise InputError("--servers", f"is {self.servers}, but the file names {len(named)}")
        if self.places and tuple(named) not in (self.places, self.places[:1] * len(named)):
            raise InputError("--start", f"the file names other starts: {quoted(list(named))}")
