"""One measurement, in its own process: `python -m tests.benchmarks.jobs NAME JSON-ARGUMENTS`."""

import json
import resource
import sys
import time
import timeit
from collections.abc import Callable
from fractions import Fraction
from importlib import import_module

from osd import Rational, Reading, Run, run
from tests.benchmarks import workloads
from tests.benchmarks.timing import tenfold, timed

Figures = dict[str, float]


def addition() -> Figures:
    """The baseline: one addition of two small Fractions."""
    numbers = {"a": Fraction(1, 3), "b": Fraction(2, 7)}
    timer = timeit.Timer("a + b", timer=time.process_time, globals=numbers)
    return {"seconds": min(timer.repeat(7, 100_000)) / 100_000}


def stream(
    requests: int,
    servers: int = 1,
    fan_outs: tuple[int, ...] = workloads.STREAM_FAN_OUTS,
    backlog: int = 0,
    distinct_rates: bool = False,
    reading: Reading = "paper",
) -> Figures:
    instance = workloads.stream(requests, servers, fan_outs, backlog, distinct_rates)
    start = time.process_time()
    result = run(instance, reading)
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    times = [phase.moment.time for phase in result.phases]
    return {
        "seconds": seconds,
        "megabytes": peak / (2**20 if sys.platform == "darwin" else 2**10),
        "pending": _mean_backlog(result),
        "bits of a time, first tenth": max(map(_bits, times[: len(times) // 10])),
        "bits of a time, all": max(map(_bits, times)),
        "bits of the total cost": _bits(result.cost.total),
    }


def _bits(x: Rational) -> int:
    return x.denominator.bit_length()


def _mean_backlog(result: Run) -> float:
    requests, served = result.instance.requests, result.served_at
    end = requests[-1].time
    until = (end if (time := served[r.id]) is None else min(time, end) for r in requests)
    return (sum(map(float, until)) - sum(float(r.time) for r in requests)) / float(end)


def crossings(shape: str, penalty: str, reading: Reading) -> Figures:
    small, large = (workloads.crossings(n, shape, penalty) for n in (1_000, 10_000))
    times = tenfold(lambda: run(small, reading), lambda: run(large, reading), rounds=2)
    return dict(zip(("small", "large"), times, strict=True))


def rows(module: str) -> object:
    """The rows of a module that measures by itself."""
    return list(import_module(f"tests.benchmarks.{module}").rows())


def audit(requests: int) -> Figures:
    from osd_check.claims import audit
    from osd_check.optimum import good_schedule

    instance = workloads.stream(requests)
    against = good_schedule(instance)
    return {
        "run": timed(lambda: run(instance, "repaired")),
        "audit": timed(lambda: audit(instance, "repaired", against=against)),
    }


def embedding(points: int) -> Figures:
    from osd.embedding import embed

    metric = workloads.scattered_points(points)
    return {"seconds": timed(lambda: embed(metric, 0))}


if __name__ == "__main__":
    jobs: dict[str, Callable[..., object]] = {
        job.__name__: job for job in (addition, stream, crossings, rows, audit, embedding)
    }
    print(json.dumps(jobs[sys.argv[1]](**json.loads(sys.argv[2]))))
