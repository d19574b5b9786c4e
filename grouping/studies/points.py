"""Solves the points of a study on an executor, and keeps each as it arrives.

The engines are slow to import, so this is loaded lazily.
"""

from __future__ import annotations

import dataclasses
import functools
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from grouping.clock import Cancel, Interruption
from grouping.engine.goal import Goal
from grouping.engine.progress import Progress, ProgressListener
from grouping.instance import Instance
from grouping.model.plan import Plan
from grouping.results.result import Result
from grouping.solving.solve import solve, warm_up
from grouping.studies.checkpoints import Checkpoint
from grouping.studies.executors import InProcess, LocalProcesses
from risk.simulation.threads import Executor


@dataclass(frozen=True)
class Point:
    """The arguments of one solve. Those that do not compare are no part of its checkpoint key."""

    instance: Instance
    goal: Goal
    method: Literal["auto", "milp"]
    time_limit: float | None
    iterations: int | None
    seed: int
    solver: str
    workers: int | None = field(default=None, compare=False)
    start: Plan | None = field(default=None, compare=False)


def solve_point(
    point: Point, progress: ProgressListener | None = None, cancel: Cancel | None = None
) -> Result:
    return solve(**vars(point), progress=progress, cancel=cancel)


def solve_points(
    points: Sequence[Point],
    executor: Executor | None,
    checkpoint: Checkpoint | None,
    progress: ProgressListener | None,
    start_for: Callable[[int, dict[int, Result]], Plan | None] | None = None,
    cancel: Cancel | None = None,
) -> tuple[dict[int, Result], bool]:
    """The results by index, and whether Ctrl-C or `cancel` cut the work short.

    `start_for` chooses a point's start plan from the results that are in when its turn comes.
    """
    began, cancelled = time.monotonic(), Interruption(cancel)
    executor = executor or InProcess()
    here = isinstance(executor, InProcess)
    done: dict[int, Result] = {}
    handed_out: list[int] = []

    def report(solving: Progress | None = None) -> None:
        tally = f"{len(done)} of {len(points)} done"
        if progress and solving and solving.phase == "compiling":
            progress(solving)
        elif progress and solving:
            progress(dataclasses.replace(solving, phase=f"{tally}, {solving.phase}"))
        elif progress:
            progress(Progress(tally, time.monotonic() - began))

    def waiting() -> Iterator[Point]:
        for index, point in enumerate(points):
            # Even a study that is cancelled at once has one result.
            if index not in done and not ((done or handed_out) and cancelled.is_set()):
                handed_out.append(index)
                # Which parallel point ends first is chance, and an iteration limit must repeat.
                chained = start_for if here or point.iterations is None else None
                yield dataclasses.replace(
                    point,
                    start=chained(index, done) if chained else None,
                    workers=point.workers if here else point.workers or 1,
                )

    try:
        for index, point in enumerate(points):
            if checkpoint and (saved := checkpoint.load(point, point.instance)):
                done[index] = saved[0]
        report()
        left = [point for index, point in enumerate(points) if index not in done]
        if isinstance(executor, LocalProcesses) and any(p.method == "auto" for p in left):
            # Otherwise every process would compile them, and none could say so.
            for instance in {point.instance._kind: point.instance for point in left}.values():
                warm_up(report, instance)
        solve_here = functools.partial(solve_point, progress=report, cancel=cancel)
        function = solve_here if here else solve_point
        for position, result in executor.map_unordered(function, waiting()):
            done[handed_out[position]] = result
            if checkpoint:
                checkpoint.save(points[handed_out[position]], [result])
            report()
            if here and result.ended_by == "interrupt":
                return done, True
    except KeyboardInterrupt:
        if not done:
            raise
        return done, True
    is_cut = any(result.ended_by == "interrupt" for result in done.values())
    return done, is_cut or len(done) < len(points)
