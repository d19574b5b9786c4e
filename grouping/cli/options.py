"""Flags that several commands share, so that each means the same everywhere."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

PlanFile = Annotated[
    Path,
    typer.Argument(metavar="PLAN", help="A plan as JSON, or its work list as CSV or XLSX."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Out = Annotated[
    list[Path] | None,
    typer.Option(
        "--out",
        metavar="PATH",
        help="Write the result in the format that the extension names. May be repeated.",
    ),
]
Seed = Annotated[
    int,
    typer.Option("--seed", metavar="S", min=0, max=2**63 - 1, help="Seed of the random choices."),
]
Workers = Annotated[
    int | None,
    typer.Option(
        "--workers", metavar="N", min=1, max=1024, help="Cores to use here.  [default: all]"
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler."
    ),
]
