"""The flags that steer a solve, shared by every command that solves."""

from __future__ import annotations

import functools
import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_type_hints

import typer

from grouping.cli.options import Seed, Workers

if TYPE_CHECKING:
    from grouping.engine.goal import Goal

Against = Annotated[
    Literal["risk", "expected-cost", "expected-failures"] | None,
    typer.Option("--against", help="What to set against downtime.  [default: the paper's risk]"),
]


@dataclass(frozen=True)
class SolveFlags:
    method: Annotated[
        Literal["auto", "milp"], typer.Option("--method", help="milp uses the Pyomo model alone.")
    ] = "auto"
    time_limit: Annotated[
        float, typer.Option("--time-limit", metavar="SECONDS", help="For one whole solve.")
    ] = 30
    objective: Annotated[
        Literal["downtime", "cost", "expected-cost"],
        typer.Option(
            "--objective",
            help="expected-cost is what operating costs. cost has the paper's risk for failures.",
        ),
    ] = "downtime"
    ties: Annotated[
        Literal["risk", "any", "expected-cost", "expected-failures"],
        typer.Option("--ties", help="What to lower among plans of least downtime; any for none."),
    ] = "risk"
    risk_budget: Annotated[
        float | None,
        typer.Option("--risk-budget", metavar="COST", help="Least downtime within this risk."),
    ] = None
    downtime_budget: Annotated[
        str | None,
        typer.Option(
            "--downtime-budget", metavar="TIME", help='Lower --ties within this downtime: "600 h".'
        ),
    ] = None
    iterations: Annotated[
        int | None,
        typer.Option("--iterations", metavar="N", min=1, help="A limit that repeats with a seed."),
    ] = None
    seed: Seed = 0
    solver: Annotated[str, typer.Option("--solver", metavar="NAME", help="A Pyomo solver.")] = (
        "highs"
    )
    workers: Workers = None

    def __post_init__(self) -> None:
        from grouping.model.errors import InputError

        if not 0 < self.time_limit <= math.inf:
            raise InputError(f"--time-limit must be more than 0 seconds, not {self.time_limit:g}")

    @property
    def goal(self) -> Goal:
        from grouping.engine.goal import Goal
        from grouping.files.text import blaming
        from grouping.values.units import parse_time

        with blaming("--downtime-budget"):
            hours = None if self.downtime_budget is None else parse_time(self.downtime_budget)
        return Goal(
            objective=self.objective,
            ties=self.ties,
            risk_budget=self.risk_budget,
            downtime_budget_hours=hours,
        )

    @property
    def settings(self) -> dict[str, Any]:
        """The keyword arguments of `solve`."""
        names = ("method", "time_limit", "iterations", "seed", "solver", "workers")
        return {name: getattr(self, name) for name in names}


def takes_solve_flags(
    command: Callable[..., Any], without: tuple[str, ...] = ()
) -> Callable[..., Any]:
    """Turn a command's parameter `flags`, a `SolveFlags`, into the flags themselves."""

    def parameters_of(holder: Any) -> list[inspect.Parameter]:
        hints = get_type_hints(holder, include_extras=True)
        return [
            parameter.replace(kind=parameter.KEYWORD_ONLY, annotation=hints[name])
            for name, parameter in inspect.signature(holder).parameters.items()
            if name not in ("flags", *without)
        ]

    shared = parameters_of(SolveFlags)
    parameters = parameters_of(command) + shared

    @functools.wraps(command)
    def run(**arguments: Any) -> Any:
        flags = SolveFlags(**{flag.name: arguments.pop(flag.name) for flag in shared})
        return command(flags=flags, **arguments)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
