"""From the flags to a solve or a simulation: its goal, where it runs, and how it resumes."""

from __future__ import annotations

import contextlib
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from grouping.cli import terminal
from grouping.cli.options import SolveFlags
from grouping.cli.progress import show_progress
from grouping.engine.goal import Goal
from grouping.files.text import blaming
from grouping.report.text import count
from grouping.studies.checkpoints import Checkpoint
from grouping.studies.executors import DaskCluster, InProcess, open_executor
from grouping.values.units import parse_time
from risk.kernels.numba_hooks import on_compiling
from risk.simulation.threads import Executor, Threads, available_cores

_CACHE_SECONDS = 30 * 24 * 3600
_FEWEST_PARALLEL_POINTS = 4
"""Fewer points do not repay the start of a process, and each can use every core itself."""


def goal_of(flags: SolveFlags) -> Goal:
    with blaming("--downtime-budget"):
        hours = None if flags.downtime_budget is None else parse_time(flags.downtime_budget)
    return Goal(
        objective=flags.objective,
        ties=flags.ties,
        risk_budget=flags.risk_budget,
        downtime_budget_hours=hours,
    )


class StudyCheckpoint:
    """In the cache, unless a folder is named. Call `end` once the result is delivered."""

    def __init__(self, folder: Path | None) -> None:
        self._temporary = folder is None
        self.checkpoint = _cache() if folder is None else Checkpoint(folder)

    def end(self, ended_by: str) -> None:
        checkpoint = self.checkpoint
        if checkpoint and checkpoint.resumed:
            terminal.tell(f"Resumed: {count(checkpoint.resumed, 'point')} from {checkpoint.folder}")
        if ended_by == "interrupt":
            advice = " Run the same command again to go on from here." if checkpoint else ""
            terminal.warn(f"Interrupted: the result is not complete.{advice}")
        elif checkpoint and self._temporary:
            checkpoint.discard()


@contextlib.contextmanager
def study_settings(
    label: str, flags: SolveFlags, scheduler: str | None, points: int
) -> Iterator[dict[str, Any]]:
    """A study's keyword arguments: the solve's settings, an executor and the progress line."""
    cores = flags.workers or available_cores()
    tasks = points if points >= _FEWEST_PARALLEL_POINTS else 1
    with show_progress(label) as progress, open_executor(cores, scheduler, tasks=tasks) as executor:
        settings = flags.settings | {"progress": progress, "executor": executor}
        if not isinstance(executor, InProcess):
            settings["workers"] = 1 if scheduler else max(1, cores // tasks)
        yield settings


@contextlib.contextmanager
def simulation_settings(
    label: str, things: str, workers: int | None, scheduler: str | None
) -> Iterator[dict[str, Any]]:
    """A simulation's keyword arguments `executor` and `progress`."""
    with (
        show_progress(label) as line,
        on_compiling(line.compiling),
        contextlib.ExitStack() as stack,
    ):
        executor: Executor = Threads(workers)
        if scheduler is not None:
            executor = stack.enter_context(DaskCluster(scheduler))
        yield {
            "executor": executor,
            "progress": lambda done, total: line.update(f"{done:,} of {total:,} {things}"),
        }


def _cache() -> Checkpoint | None:
    try:
        base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        checkpoint = Checkpoint(Path(base or Path.home() / ".cache") / "pmgroup" / "studies")
    except (ValueError, RuntimeError) as error:
        terminal.warn(f"Warning: this study cannot be resumed without --checkpoint: {error}")
        return None
    for path in checkpoint.folder.glob("point-*.json"):
        with contextlib.suppress(OSError):  # Another study may remove it first.
            if time.time() - path.stat().st_mtime > _CACHE_SECONDS:
                path.unlink()
    return checkpoint
