"""What the commands that run many solves share: where those run, and how a study resumes."""

from __future__ import annotations

import contextlib
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from grouping.cli import terminal
from grouping.cli.progress import show_progress
from grouping.cli.solving import SolveFlags

if TYPE_CHECKING:
    from grouping.studies.checkpoints import Checkpoint

CheckpointFolder = Annotated[
    Path | None,
    typer.Option(
        "--checkpoint",
        metavar="FOLDER",
        help="Keep finished points here for good.  [default: in the cache, until the study ends]",
    ),
]
_CACHE_DAYS = 30
_FEWEST_PARALLEL_POINTS = 4
"""Fewer points do not repay the start of a process, and each can use every core itself."""


class Resumption:
    """A study's checkpoint. Call `end` once the study's result is delivered."""

    def __init__(self, folder: Path | None) -> None:
        from grouping.studies.checkpoints import Checkpoint

        self._temporary = folder is None
        self.checkpoint = _cache() if folder is None else Checkpoint(folder)

    def end(self, ended_by: str) -> None:
        from grouping.report.text import count

        checkpoint = self.checkpoint
        if checkpoint and checkpoint.resumed:
            terminal.tell(f"Resumed: {count(checkpoint.resumed, 'point')} from {checkpoint.folder}")
        if ended_by == "interrupt":
            advice = " Run the same command again to go on from here." if checkpoint else ""
            terminal.warn(f"Interrupted: the result is not complete.{advice}")
        elif checkpoint and self._temporary:
            checkpoint.discard()


@contextlib.contextmanager
def study_place(
    label: str, flags: SolveFlags, scheduler: str | None, points: int
) -> Iterator[dict[str, Any]]:
    """A study's keyword arguments: the solve's settings, an executor and the progress line."""
    from grouping.studies.executors import InProcess, open_executor
    from risk.simulation.threads import available_cores

    cores = flags.workers or available_cores()
    tasks = points if points >= _FEWEST_PARALLEL_POINTS else 1
    with show_progress(label) as progress, open_executor(cores, scheduler, tasks=tasks) as executor:
        place = flags.settings | {"progress": progress, "executor": executor}
        if not isinstance(executor, InProcess):
            place["workers"] = 1 if scheduler else max(1, cores // tasks)
        yield place


def _cache() -> Checkpoint | None:
    from grouping.studies.checkpoints import Checkpoint

    try:
        base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        checkpoint = Checkpoint(Path(base or Path.home() / ".cache") / "pmgroup" / "studies")
    except (ValueError, RuntimeError) as error:
        terminal.warn(f"Warning: this study cannot be resumed without --checkpoint: {error}")
        return None
    for path in checkpoint.folder.glob("point-*.json"):
        with contextlib.suppress(OSError):  # Another study may remove it first.
            if time.time() - path.stat().st_mtime > _CACHE_DAYS * 86_400:
                path.unlink()
    return checkpoint
