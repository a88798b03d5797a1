"""The reduction to classical paging (section 5.1). With weights it is the one that fails (5.2)."""

from osd.contracts import ensure
from osd.errors import InputError, quoted
from osd.paging.cache import Cache
from osd.paging.online import NonClairvoyant, intervals, play
from osd.paging.policies import FIFO, LRU, Belady, Marking, Policy
from osd.paging.problem import Outcome, Paging

POLICIES = ("lru", "fifo", "marking", "belady")


def classical_requests(problem: Paging) -> list[str]:
    """The instance I′: one request at the end of each interval. One that never ends has none."""
    return [interval.page for interval in intervals(problem) if interval.end]


class Reduction(NonClairvoyant):
    """Each alarm is a request of classical paging, and the cache does what `policy` does."""

    def __init__(self, policy: Policy) -> None:
        self._policy = policy

    @ensure(lambda cache, page: page in cache.pages)
    def on_alarm(self, cache: Cache, page: str) -> None:
        if page not in cache.pages:
            cache.load(page, self._policy.evict() if cache.is_full else None)
        self._policy.use(page)


def reduction(problem: Paging, policy: str | Policy = "lru", *, seed: int = 0) -> Outcome:
    """Solve `problem` by the reduction, with a policy of your own or one named in `POLICIES`."""
    if isinstance(policy, str):
        policy = _named(policy, problem, seed)
    for page in problem.start:
        policy.use(page)
    return play(problem, Reduction(policy))


def _named(name: str, problem: Paging, seed: int) -> Policy:
    match name:
        case "lru":
            return LRU()
        case "fifo":
            return FIFO()
        case "marking":
            return Marking(seed)
        case "belady":
            return Belady([*problem.start, *classical_requests(problem)])
    raise InputError("policy", f"must be one of {', '.join(POLICIES)}, not {quoted(name)}")
