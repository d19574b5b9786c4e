"""Where the runs of `simulate` and `interval` go, and how they report on themselves."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

from grouping.cli.progress import show_progress


@contextlib.contextmanager
def simulation_place(
    label: str, things: str, workers: int | None, scheduler: str | None
) -> Iterator[dict[str, Any]]:
    """The keyword arguments `executor` and `progress`."""
    from grouping.studies.executors import DaskCluster
    from risk.simulation.notice import on_compiling
    from risk.simulation.threads import Threads

    with contextlib.ExitStack() as stack:
        line = stack.enter_context(show_progress(label))
        stack.enter_context(on_compiling(line.compiling))
        yield {
            "executor": Threads(workers)
            if scheduler is None
            else stack.enter_context(DaskCluster(scheduler)),
            "progress": lambda done, total: line.update(f"{done:,} of {total:,} {things}"),
        }
