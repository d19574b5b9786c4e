"""Runs the engines for a replan. They are slow to import, so this is loaded lazily."""

from __future__ import annotations

from typing import Any

from grouping.clock import Cancel
from grouping.engine.archive import Archive, Entry
from grouping.engine.closing import OtherWork
from grouping.engine.goal import Goal
from grouping.engine.progress import ProgressListener
from grouping.engine.run import Settings
from grouping.engine.steadiness import Steadiness
from grouping.instance import Instance
from grouping.model.plan import Plan
from grouping.results.result import Result
from grouping.solving.solve import run_engines, to_result


def best_plan(
    instance: Instance,
    goal: Goal,
    earlier: Plan,
    steadiness: Steadiness | None,
    progress: ProgressListener | None = None,
    cancel: Cancel | None = None,
    _other_work: OtherWork | None = None,
    **settings: Any,
) -> tuple[Result, Entry | None, Archive]:
    """The result, its plan's entry if it has one, and all the plans that were found."""
    run, conflict = run_engines(
        instance, goal, Settings(**settings), progress, earlier, steadiness, cancel, _other_work
    )
    chosen = run.archive.best(goal)
    return to_result(run, chosen, goal, conflict), chosen, run.archive
