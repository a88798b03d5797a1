"""Bounds on instances: what to generate, and what a partial implementation supports."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, TypeAlias, get_args

from osd import InputError, Instance, Penalty
from osd.exact import ZERO

PenaltyKind: TypeAlias = Literal["linear", "deadline", "piecewise", "jump", "bounded"]
PENALTY_KINDS: tuple[PenaltyKind, ...] = get_args(PenaltyKind)


@dataclass(frozen=True)
class Shape:
    """Bounds on what is generated. Depth 1 means stars."""

    max_depth: int = 4
    max_edges: int = 20
    max_requests: int = 16
    min_servers: int = 1
    max_servers: int = 1
    penalties: tuple[PenaltyKind, ...] = PENALTY_KINDS

    def __post_init__(self) -> None:
        if self.max_depth < 1 or self.max_edges < 2 or self.max_requests < 1:
            raise InputError("shape", "needs room for depth 1, two edges and one request")
        if not 1 <= self.min_servers <= self.max_servers:
            raise InputError("shape", "needs 1 <= min_servers <= max_servers")
        if not self.penalties or not {*self.penalties} <= {*PENALTY_KINDS}:
            raise InputError("shape", f"penalties must be some of {', '.join(PENALTY_KINDS)}")

    def admits(self, instance: Instance) -> bool:
        """Is `instance` within these bounds, with powers of two, two edges and a request?"""
        return (
            instance.tree.given is None
            and instance.tree.depth <= self.max_depth
            and 2 <= len(instance.tree.rows) <= self.max_edges
            and 1 <= len(instance.requests) <= self.max_requests
            and self.min_servers <= len(instance.servers) <= self.max_servers
            and all(
                _needs(r.penalty, self.penalties) <= {*self.penalties} for r in instance.requests
            )
        )


def _needs(penalty: Penalty, kinds: Sequence[PenaltyKind]) -> set[PenaltyKind]:
    """The kinds that `penalty` combines. `jump` and `bounded` bring points of their own."""
    corners = [(ZERO, ZERO), *penalty.points]
    uses: dict[PenaltyKind, bool] = {
        "linear": bool(penalty.rate) and not penalty.points,
        "deadline": penalty.deadline is not None,
        "piecewise": bool(penalty.points) and "jump" not in kinds and "bounded" not in kinds,
        "jump": any(x == next_x and y < next_y for (x, y), (next_x, next_y) in pairwise(corners)),
        "bounded": penalty.limit is not None,
    }
    return {kind for kind, used in uses.items() if used}
