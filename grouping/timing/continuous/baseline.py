"""The nominal plan in continuous time: each task on its own clock."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grouping.model.activity import Activity
from grouping.model.due import cycle_hours
from grouping.model.instance_data import InstanceData
from grouping.model.plan import Execution, Plan
from grouping.model.times import EQUAL_HOURS
from grouping.timing.continuous.catch_up import release_hours
from grouping.timing.time import time_of


def nominal_count(instance: InstanceData, activity: Activity) -> int:
    """How many jobs the nominal plan gives the activity."""
    if (count := instance.fixed_count(activity)) is not None:
        return count
    first, cycle = _own_clock(instance, activity)
    return max(0, math.ceil((instance.horizon_hours - first) / cycle))


def _own_clock(instance: InstanceData, activity: Activity) -> tuple[float, float]:
    """The first start, and the hours from each start to the next."""
    first = max(instance.first_due_hours(activity), release_hours(instance, activity))
    return first, cycle_hours(activity, 0.0 if activity.running else instance.overhead_after_hours)


def _own_starts(instance: InstanceData, activity: Activity) -> list[float]:
    first, cycle = _own_clock(instance, activity)
    starts = itertools.accumulate(itertools.repeat(cycle), initial=first)
    if (count := instance.fixed_count(activity)) is not None:
        return list(itertools.islice(starts, count))
    return list(itertools.takewhile(lambda start: start < instance.horizon_hours, starts))


def own_clock_plan(instance: InstanceData) -> Plan:
    jobs = [Execution(a.id, at) for a in instance.activities for at in _own_starts(instance, a)]
    return Plan.from_executions(instance, jobs)


def own_clock_figures(
    instance: InstanceData, most: Mapping[str, int] | None
) -> tuple[float, Counter[str]]:
    before, after = instance.overhead_before_hours, instance.overhead_after_hours
    counts, durations = Counter[str](), []
    stopping: list[float] = []
    for activity in instance.activities:
        starts = _own_starts(instance, activity)
        starts = starts if most is None else starts[: most.get(activity.id, 0)]
        counts[activity.id] = len(starts)
        if not activity.running:
            stopping += starts
            durations += [activity.duration_hours] * len(starts)
    work = np.array(stopping, dtype=float)
    return _hours_down(instance, work - before, work + durations + after), counts


def _hours_down(instance: InstanceData, starts: NDArray[Any], ends: NDArray[Any]) -> float:
    """Outside shutdowns. A stop ends where all that began has ended, in whatever order."""
    shutdowns = np.array(time_of(instance).shutdown_intervals).reshape(-1, 2).T
    starts, ends = np.sort(np.hstack([shutdowns, (starts, ends)]))
    is_gap = starts[1:] > ends[:-1] + EQUAL_HOURS
    lengths = np.append(ends[:-1][is_gap], ends[-1:]) - np.append(starts[:1], starts[1:][is_gap])
    return round(math.fsum([*lengths.tolist(), *(shutdowns[0] - shutdowns[1]).tolist()]), 8)
