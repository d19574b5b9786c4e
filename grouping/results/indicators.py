"""Figures that describe a plan: the indicators of Viveros et al. (2023) and the savings."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from grouping.instance import Instance
from grouping.model.due import cycle_hours
from grouping.model.names import lines_of
from grouping.model.times import EQUAL_HOURS
from grouping.model.visit import Visit
from grouping.results.job_columns import RUNNING, Column, JobColumns
from grouping.timing.calendar.site import site_of
from grouping.timing.continuous.trace import next_dues
from grouping.timing.downtime import line_weight
from grouping.timing.time import time_of

if TYPE_CHECKING:
    from grouping.results.scoring import Score


@dataclass(frozen=True)
class Indicators:
    """A plan in figures. With shifts, hours are weighted by line."""

    stops: int
    """The number of stops."""
    executions: int
    """The number of jobs."""
    downtime_hours: float
    """The length of the stops outside shutdowns."""
    unavailability: float
    """Downtime over the horizon. With shifts, the weighted mean of the lines that jobs stop."""
    nominal_downtime_hours: float
    """The downtime of the baseline: `nominal_plan`, on this plan's first due dates."""
    saving_hours: float
    """The baseline's downtime less this plan's."""
    saving: float
    """That as a fraction of the baseline's."""
    advanced_share: float
    """The fraction of jobs whose stop comes before they are due: the paper's f_A."""
    delayed_share: float
    """The fraction whose stop comes after: f_D."""
    on_time_share: float
    """The rest: f_J."""
    mean_advance: float | None
    """The fraction of the early tolerance used, over all jobs: A^AV. None if no task has any."""
    mean_delay: float | None
    """The same for the late tolerance: D^AV."""
    unplanned_due: int
    """Jobs that fall due before the horizon and that fixed counts leave out."""
    preventive_cost: float
    """The sum over the jobs."""
    saving_from_fewer_jobs_hours: float
    """What the baseline spends on the jobs that this plan does without."""
    saving_from_sharing_hours: float
    """The rest of `saving_hours`."""
    most_people: int
    """The most that are at work at one time."""


def indicators(score: Score) -> Indicators:
    instance, plan, visits, jobs = score.instance, score.plan, score.visits, score._columns
    downtime = score._downtime_hours
    nominal, nominal_counts = time_of(instance).baseline_figures(plan)
    like_for_like, counts = nominal, Counter(dict(zip(instance.by_id, jobs.counts(), strict=True)))
    if nominal_counts - counts:
        like_for_like, _ = time_of(instance).baseline_figures(plan, counts)
    can_stop = {name for a in instance.activities if not a.running for name in lines_of(a)}
    weights = sum(line_weight(instance, name) for name in can_stop)
    # Shutting the line down first does not make punctual work early.
    lead = 0.0 if instance.shifts else instance.overhead_before_hours
    shifts = jobs.shift + lead * (jobs.stop != RUNNING)
    advanced, delayed = (int(np.sum(side * shifts > EQUAL_HOURS)) for side in (-1, 1))
    total = max(1, len(visits))
    return Indicators(
        stops=len(plan.stops),
        executions=len(visits),
        downtime_hours=downtime,
        unavailability=downtime / (instance.horizon_hours * (weights or 1.0)),
        nominal_downtime_hours=nominal,
        saving_hours=nominal - downtime,
        saving=(nominal - downtime) / nominal if nominal else 0.0,
        advanced_share=advanced / total,
        delayed_share=delayed / total,
        on_time_share=(len(visits) - advanced - delayed) / total,
        mean_advance=_tolerance_used(instance, jobs, -shifts, side=0),
        mean_delay=_tolerance_used(instance, jobs, shifts, side=1),
        unplanned_due=0 if instance.shifts else _unplanned_due(instance, visits),
        preventive_cost=score._preventive_cost,
        saving_from_fewer_jobs_hours=round(nominal - like_for_like, 8),
        saving_from_sharing_hours=round(like_for_like - downtime, 8),
        most_people=_most_people(instance, visits, jobs),
    )


def _most_people(instance: Instance, visits: list[Visit], jobs: JobColumns) -> int:
    starts, hours = np.array([v.start for v in visits]), jobs.of_task(lambda a: a.duration_hours)
    work = np.array([starts, starts + hours, jobs.of_task(lambda a: a.people)]).T
    if instance.shifts:  # Nobody is at work while a job pauses.
        days = site_of(instance).days
        pausing = np.flatnonzero(hours > days.longest_stretch)
        pieces = [(*p[1:], work[at, 2]) for at in pausing for p in days.work(starts[at], hours[at])]
        work = np.vstack([np.delete(work, pausing, axis=0), *pieces])
    order = np.argsort(np.concatenate([work[:, 0], work[:, 1] - 2 * EQUAL_HOURS]), kind="stable")
    return int(np.concatenate([work[:, 2], -work[:, 2]])[order].cumsum().max(initial=0))


def _tolerance_used(instance: Instance, jobs: JobColumns, moved: Column, side: int) -> float | None:
    each = np.array([instance.allowance_hours(activity)[side] for activity in instance.activities])
    if not each.any():
        return None
    allowed = each[jobs.task]
    counts = (moved > EQUAL_HOURS) & (allowed > 0)
    return float(sum((moved[counts] / allowed[counts]).tolist()) / max(1, len(moved)))


def _unplanned_due(instance: Instance, visits: list[Visit]) -> int:
    missed = 0
    for name, due in next_dues(instance, visits).items():
        activity = instance.by_id[name]
        time_left = instance.horizon_hours - EQUAL_HOURS - max(due, 0.0)
        missed += max(0, math.ceil(time_left / cycle_hours(activity)))
    return missed
