"""The options of commands that run campaigns."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from osd_check.campaign import Runner
from osd_check.cli.options import count_option

T = TypeVar("T")

jobs_option = count_option(
    "--jobs", 1, 1024, None, "How many processes. The result does not depend on it.", "all cores"
)


def campaign_options(command: Callable[..., T]) -> Callable[..., T]:
    """Give a command --jobs, --scheduler and --resume. It gets `runner` in their place."""

    @jobs_option
    @click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
    @click.option(
        "--resume",
        type=click.Path(dir_okay=False, path_type=Path),
        metavar="FILE",
        help="Keep a checkpoint in FILE, and go on from it if it exists.",
    )
    @functools.wraps(command)
    def with_runner(
        jobs: int | None, scheduler: str | None, resume: Path | None, **options: Any
    ) -> T:
        if jobs is not None and scheduler is not None:
            raise click.UsageError("give --jobs or --scheduler, not both")
        return command(runner=Runner(jobs, scheduler, resume, progress=True), **options)

    return with_runner
