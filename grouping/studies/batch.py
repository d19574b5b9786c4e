"""Solves many instances as one study."""

from __future__ import annotations

import os
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from grouping import studies
from grouping.engine.goal import Goal
from grouping.engine.progress import ProgressListener
from grouping.instance import Instance
from grouping.results.front import result_table
from grouping.results.result import Ending, Result, plan_format
from grouping.studies.checkpoints import Checkpoint, as_checkpoint
from risk.simulation.threads import Executor

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Batch:
    """A result for each instance."""

    results: Mapping[str, Result]
    """By the instance's name. After Ctrl-C, only for those that were reached."""
    seconds: float
    """How long all of them took."""
    ended_by: Ending = "finished"
    """Either "finished" or "interrupt"."""

    @property
    def table(self) -> pd.DataFrame:
        """One row per instance, with the columns of `Front.table` and its name as `file`."""
        table = result_table(list(self.results.values()))
        table.insert(0, "file", list(self.results))
        return table

    def to_dict(self) -> dict[str, Any]:
        """What `pmgroup solve --json` prints for a folder."""
        formats = (plan_format(result.instance) for result in self.results.values())
        return {
            "format": max(formats, default=1),
            "seconds": self.seconds,
            "ended_by": self.ended_by,
            "rows": [{"file": name} | result.to_dict() for name, result in self.results.items()],
        }


def solve_many(
    instances: Mapping[str, Instance],
    goal: Goal | None = None,
    *,
    method: Literal["auto", "milp"] = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    solver: str = "highs",
    workers: int | None = None,
    progress: ProgressListener | None = None,
    executor: Executor | None = None,
    checkpoint: Checkpoint | str | os.PathLike[str] | None = None,
) -> Batch:
    """Solve each of several instances.

    Args:
        instances: By any name.
        time_limit: Seconds for each; by default as for `solve`.
        goal, method, iterations, seed, solver, progress: As for `solve`.
        workers, executor, checkpoint: As for `sweep`.

    Raises:
        InputError: As for `solve`.
    """
    began, names = time.monotonic(), list(instances)
    settings = (goal or Goal(), method, time_limit, iterations, seed, solver, workers)
    points = [studies.points.Point(instance, *settings) for instance in instances.values()]
    done, interrupted = studies.points.solve_points(
        points, executor, as_checkpoint(checkpoint), progress
    )
    results = {names[index]: done[index] for index in sorted(done)}
    return Batch(results, time.monotonic() - began, "interrupt" if interrupted else "finished")
