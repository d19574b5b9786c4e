"""Figures that describe a plan: the indicators of Viveros et al. (2023) and the savings."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from grouping.instance import Instance
from grouping.model.names import lines_of
from grouping.model.plan import Plan
from grouping.model.times import EQUAL_HOURS
from grouping.results.job_columns import RUNNING, Column, JobColumns
from grouping.results.kinds import scorer_of
from grouping.results.workload import people_of
from grouping.timing.downtime import line_weight
from grouping.timing.time import time_of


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
    """The fraction of the early tolerance used, over recurring jobs: A^AV. None without any."""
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
    """The most that are at work at one time. A tool or permit in `needs` counts as one."""


def indicators(
    instance: Instance, plan: Plan, jobs: JobColumns, downtime: float, preventive_cost: float
) -> Indicators:
    time, scorer = time_of(instance), scorer_of(instance)
    nominal, nominal_counts = time.baseline_figures(plan)
    counts = Counter(dict(zip(instance.by_id, jobs.counts(), strict=True)))
    like_for_like = nominal
    if nominal_counts - counts:
        like_for_like, _ = time.baseline_figures(plan, counts)
    can_stop = {name for a in instance.activities if not a.running for name in lines_of(a)}
    weights = sum(line_weight(instance, name) for name in can_stop)
    # Shutting the line down first does not make punctual work early.
    shifts = jobs.shift + np.where(jobs.stop == RUNNING, 0.0, scorer.lead_hours())
    advanced = int(np.sum(shifts < -EQUAL_HOURS))
    delayed = int(np.sum(shifts > EQUAL_HOURS))
    early, late = np.array(list(map(instance.allowance_hours, instance.activities))).T
    total = max(1, len(shifts))
    return Indicators(
        stops=len(plan.stops),
        executions=len(shifts),
        downtime_hours=downtime,
        unavailability=downtime / (instance.horizon_hours * (weights or 1.0)),
        nominal_downtime_hours=nominal,
        saving_hours=nominal - downtime,
        saving=(nominal - downtime) / nominal if nominal else 0.0,
        advanced_share=advanced / total,
        delayed_share=delayed / total,
        on_time_share=(len(shifts) - advanced - delayed) / total,
        mean_advance=_tolerance_used(jobs, -shifts, early),
        mean_delay=_tolerance_used(jobs, shifts, late),
        unplanned_due=scorer.unplanned_due(jobs.visits),
        preventive_cost=preventive_cost,
        saving_from_fewer_jobs_hours=round(nominal - like_for_like, 8),
        saving_from_sharing_hours=round(like_for_like - downtime, 8),
        most_people=_most_people(instance, jobs),
    )


def _most_people(instance: Instance, jobs: JobColumns) -> int:
    starts = np.array([visit.start for visit in jobs.visits])
    finishes = np.array([visit.finish for visit in jobs.visits])
    hours, people = jobs.of_task(lambda a: a.duration_hours), jobs.of_task(people_of)
    # Nobody is at work while a job pauses.
    pauses = finishes > starts + hours + EQUAL_HOURS
    sittings = [
        (*sitting, people[at])
        for at in np.flatnonzero(pauses)
        for sitting in time_of(instance).sittings(starts[at], hours[at])
    ]
    work = np.vstack([np.array([starts, starts + hours, people]).T[~pauses], *sittings])
    order = np.argsort(np.concatenate([work[:, 0], work[:, 1] - 2 * EQUAL_HOURS]), kind="stable")
    return int(np.concatenate([work[:, 2], -work[:, 2]])[order].cumsum().max(initial=0))


def _tolerance_used(jobs: JobColumns, moved: Column, allowances: Column) -> float | None:
    """`moved` is by job, and `allowances` by task. Both are hours."""
    if not allowances.any():
        return None
    allowed = allowances[jobs.task]
    counts = (moved > EQUAL_HOURS) & (allowed > 0)
    return float(sum((moved[counts] / allowed[counts]).tolist()) / max(1, jobs.recurs.sum()))
