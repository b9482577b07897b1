"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

SpecFile = Annotated[Path, typer.Argument(metavar="SPEC", help="A spec file.")]
Assignments = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a key of the spec. Repeatable.")
]
Tune = Annotated[bool, typer.Option("--tune", help="Tune the copper by field solves first.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Local processes. Default: one for each core.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster, as tcp://host:8786.")
]


def local_jobs(jobs: int | None, scheduler: str | None) -> int:
    from layoutgen.pipeline.workers import core_count

    return jobs if jobs is not None else core_count() if scheduler is None else 1
