"""An instance of the problem: a space, where the servers start, and the requests."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeAlias

from osd import limits
from osd.errors import InputError, quoted
from osd.metric import Metric
from osd.request import Request
from osd.tree import HST

Space: TypeAlias = HST | Metric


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
        seen: dict[str, int] = {}
        for i, request in enumerate(self.requests):
            if cause := misplaced(space, request):
                raise InputError(f"requests[{i}].at", cause)
            if (first := seen.setdefault(request.id, i)) != i:
                raise InputError(
                    f"requests[{i}].id",
                    f"the id {quoted(request.id)} is repeated; requests[{first}] has it too",
                )

    @property
    def tree(self) -> HST:
        """The space of an instance that is on a tree."""
        if not isinstance(self.space, HST):
            raise InputError("", "this needs an instance on a tree, not on a general metric")
        return self.space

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
            kind = "vertex" if isinstance(space, HST) else "point"
            raise InputError(f"servers[{i}]", f"unknown {kind} {quoted(start)}")
    return starts


def misplaced(space: Space, request: Request) -> str | None:
    """Why `request` cannot be where it is, if it cannot."""
    if request.at not in space:
        return f"unknown {'leaf' if isinstance(space, HST) else 'point'} {quoted(request.at)}"
    if isinstance(space, HST) and not space.is_leaf(request.at):
        return f"{quoted(request.at)} is not a leaf, and requests arrive only at leaves"
    return None
