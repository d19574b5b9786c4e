"""The library calls that the worker runs for the steps."""

from __future__ import annotations

from typing import Any

import grouping
from grouping import report
from grouping.engine.goal import Goal
from grouping.engine.progress import ProgressListener
from grouping.files.instances.templates import example_path
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.plan import Plan
from grouping.results.result import Result
from grouping.results.scoring import Score
from grouping.solving.solve import warm_up


def prepare(instance: Instance | None, progress: ProgressListener) -> None:
    """Compile or load the kernels for this kind of instance, or else for a site."""
    warm_up(progress, instance or grouping.load(example_path("bottling-plant")))


def stop_page(instance: Instance, plan: Plan, line: str, start: float) -> str:
    """Finding what one more person would save takes a search."""
    places = [(stop.line or "", round(stop.start_hours, 6)) for stop in plan.stops]
    if (place := (line, round(start, 6))) not in places:
        raise InputError("That stop is no longer in the plan.")
    view = grouping.view_stop(Score(instance, plan), places.index(place) + 1)
    return report.render_stop(view)


def solve(instance: Instance, goal: Goal, **solving: Any) -> Result:
    return grouping.solve(instance, goal, **solving)
