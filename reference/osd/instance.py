"""An instance of the problem: a space, where the servers start, and the requests."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from osd import limits
from osd.errors import InputError, quoted
from osd.request import Request, check_ids
from osd.space import Space
from osd.tree import HST


@dataclass(frozen=True, init=False)
class Instance:
    """`requests` may come in any order. `notices` say what a reader changed or ignored."""

    space: Space
    servers: tuple[str, ...]
    requests: tuple[Request, ...]
    notices: tuple[str, ...] = field(compare=False, repr=False)

    def __init__(
        self,
        space: Space,
        servers: Iterable[str],
        requests: Iterable[Request],
        notices: Iterable[str] = (),
    ) -> None:
        object.__setattr__(self, "space", space)
        object.__setattr__(self, "servers", checked_servers(space, servers))
        object.__setattr__(self, "requests", tuple(requests))
        object.__setattr__(self, "notices", tuple(dict.fromkeys((*notices, *space.notices))))
        for i, request in enumerate(self.requests):
            if cause := space.misplaced(request.at):
                raise InputError(f"requests[{i}].at", cause)
        check_ids(self.requests)

    @property
    def tree(self) -> HST:
        """The space of an instance that is on a tree."""
        if not (tree := self.space.hst):
            raise InputError("", "this needs an instance on a tree, not on a general metric")
        return tree

    def arrivals(self) -> list[Request]:
        """The requests by time, and then in their given order."""
        return sorted(self.requests, key=lambda request: request.time)


def checked_servers(space: Space, servers: Iterable[str]) -> tuple[str, ...]:
    if isinstance(servers, str):
        raise InputError("servers", f"must be a list of names, such as [{quoted(servers)}]")
    starts = tuple(servers)
    if not 1 <= len(starts) <= limits.SERVERS:
        raise InputError("servers", f"needs 1 to {limits.SERVERS:,} servers, not {len(starts):,}")
    for i, start in enumerate(starts):
        if start not in space:
            raise InputError(f"servers[{i}]", f"unknown {space.noun} {quoted(start)}")
    return starts
