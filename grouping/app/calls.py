"""The library calls that the worker runs for the steps."""

from __future__ import annotations

from typing import Any

import grouping
from grouping.engine.goal import Goal
from grouping.engine.progress import ProgressListener
from grouping.files.instances.templates import example_path
from grouping.instance import Instance
from grouping.results.result import Result
from grouping.solving.solve import warm_up


def prepare(instance: Instance | None, progress: ProgressListener) -> None:
    """Compile or load the kernels for this kind of instance, or else for a site."""
    warm_up(progress, instance or grouping.load(example_path("bottling-plant")))


def solve(instance: Instance, goal: Goal, **solving: Any) -> Result:
    return grouping.solve(instance, goal, **solving)
