"""Flags that several commands share, so that each means the same everywhere."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from grouping.model.errors import InputError

Text = str | None
Texts = list[str] | None


def flag(name: str, metavar: str | None, text: str, **settings: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=text, **settings)


def argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, help=text)


PlanPath = Annotated[Path, argument("PLAN", "A plan as JSON, or its work list as CSV or XLSX.")]
Json = Annotated[bool, flag("--json", None, "Print one JSON document and nothing else.")]
Out = Annotated[
    list[Path] | None,
    flag(
        "--out", "PATH", "Write the result in the format that the extension names. May be repeated."
    ),
]
Seed = Annotated[int, flag("--seed", "S", "Seed of the random choices.", min=0, max=2**63 - 1)]
Workers = Annotated[
    int | None, flag("--workers", "N", "Cores to use here.  [default: all]", min=1, max=1024)
]
Scheduler = Annotated[
    Text, flag("--scheduler", "ADDRESS", "Run on the Dask cluster with this scheduler.")
]
CheckpointFolder = Annotated[
    Path | None,
    flag(
        "--checkpoint",
        "FOLDER",
        "Keep finished points here for good.  [default: in the cache, until the study ends]",
    ),
]
Against = Annotated[
    Literal["risk", "expected-cost", "expected-failures"] | None,
    flag("--against", None, "What to set against downtime.  [default: the paper's risk]"),
]


@dataclass(frozen=True)
class SolveFlags:
    """Those that steer a solve."""

    method: Annotated[
        Literal["auto", "milp"], flag("--method", None, "milp uses the Pyomo model alone.")
    ] = "auto"
    time_limit: Annotated[
        float | None, flag("--time-limit", "SECONDS", "For one whole solve.  [default: up to 30]")
    ] = None
    objective: Annotated[
        Literal["downtime", "cost", "expected-cost"],
        flag(
            "--objective",
            None,
            "expected-cost is what operating costs. cost has the paper's risk for failures.",
        ),
    ] = "downtime"
    ties: Annotated[
        Literal["risk", "any", "expected-cost", "expected-failures"],
        flag("--ties", None, "What to lower among plans of least downtime; any for none."),
    ] = "risk"
    risk_budget: Annotated[
        float | None, flag("--risk-budget", "COST", "Least downtime within this risk.")
    ] = None
    downtime_budget: Annotated[
        Text, flag("--downtime-budget", "TIME", 'Lower --ties within this downtime: "600 h".')
    ] = None
    iterations: Annotated[
        int | None, flag("--iterations", "N", "A limit that repeats with a seed.", min=1)
    ] = None
    seed: Seed = 0
    solver: Annotated[str, flag("--solver", "NAME", "A Pyomo solver.")] = "highs"
    workers: Workers = None

    def __post_init__(self) -> None:
        if self.time_limit is not None and not self.time_limit > 0:
            raise InputError(f"--time-limit must be more than 0 seconds, not {self.time_limit:g}")

    @property
    def settings(self) -> dict[str, Any]:
        """The keyword arguments of `solve`."""
        names = ("method", "time_limit", "iterations", "seed", "solver", "workers")
        return {name: getattr(self, name) for name in names}
