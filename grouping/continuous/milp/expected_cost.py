"""The expected cost of jobs and failures, over each interval up to the end of the last stop."""

from __future__ import annotations

import math
from collections.abc import Generator
from functools import partial
from typing import TYPE_CHECKING

from grouping.continuous.milp.jobs import Job
from grouping.continuous.milp.times import Times
from grouping.engine.milp.backend import Expression, Rows
from grouping.engine.tangents import tangents
from grouping.model.plan import Plan
from grouping.model.spans import Interval, overlapping
from grouping.timing.time import trace

if TYPE_CHECKING:
    from grouping.results.age_costs import AgeCosts


def expected_cost_rows(
    v: Times, costs: AgeCosts, near: Plan | None
) -> Generator[Expression, None, Expression]:
    """Yields the rows that bound each interval's cost from below, and returns the sum."""
    instance = v.instance
    work = [job for job in v.jobs if job.activity]
    number = {activity.id: index for index, activity in enumerate(instance.activities)}
    following = {job.previous: job for job in work}
    likely = _likely_stops(v, work, near)
    stopping = [job for job in work if job.stops_line]
    latest = max([instance.horizon_hours, *(job.stop_end[1] for job in stopping)])
    likely_end = max([instance.horizon_hours, *(likely[j][1] for j in stopping if not j.optional)])
    end = v.continuous("end", {0: (instance.horizon_hours, latest)})[0]
    keys = [(job.index, is_last) for job in work for is_last in (0, 1)]
    failures = v.continuous("failure_cost", dict.fromkeys(keys, (0, math.inf)))

    def rows(
        job: Job, is_last: bool, hours: Expression, span: Interval, most: float, off: Expression
    ) -> Rows:
        """For the interval before a job, or after it if it is the last. `off` lifts them."""
        assert job.activity is not None
        idle = sum(
            min(last, span[1]) - max(first, span[0])
            for first, last in overlapping(instance.shutdown_intervals, *span)
        )
        is_first = job.previous is None and not is_last
        curve = partial(costs.at, number[job.activity.id], is_first=is_first)
        age = max(0.0, span[1] - span[0] - idle)
        period = job.activity.period_hours
        for at_zero, slope in tangents(curve, age, period, len(work), is_last):
            worst = max(0.0, at_zero + slope * (most - idle))
            yield (
                failures[job.index, int(is_last)] >= at_zero + slope * (hours - idle) - worst * off
            )

    for job in work:
        unplanned = 1 - v.planned(job)
        before = job.previous
        after = following.get(job)
        renewed, since, soonest = (
            (v.stop_end(before), likely[before][1], before.stop_end[0]) if before else (0, 0, 0)
        )
        # Work done while running takes effect when it ends.
        until = v.stop_start(job) if job.stops_line else v.stop_end(job)
        span = since, likely[job][0 if job.stops_line else 1]
        yield from rows(job, False, until - renewed, span, job.stop_end[1] - soonest, unplanned)
        if after is None or after.optional:
            off = unplanned + (v.planned(after) if after else 0)
            span = likely[job][1], max(likely_end, likely[job][1])
            yield from rows(job, True, end - v.stop_end(job), span, latest - job.stop_end[0], off)
            if job.stops_line:
                yield end >= v.stop_end(job) - (latest - instance.horizon_hours) * unplanned
    prices = (costs.per_job[number[j.activity.id]] * v.planned(j) for j in work if j.activity)
    return v.model.sum(failures.values()) + v.model.sum(prices)


def _likely_stops(v: Times, work: list[Job], near: Plan | None) -> dict[Job, Interval]:
    """Each job's stop in the plan, or else if all are done alone and when due."""
    visits = {(x.activity.id, x.number): x for x in (trace(v.instance, near) if near else ())}
    likely: dict[Job, Interval] = {}
    for job in work:
        assert job.activity is not None
        if visit := visits.get((job.activity.id, job.number)):
            likely[job] = visit.stop_start, visit.stop_end
        else:
            start = (
                likely[job.previous][1] + job.activity.period_hours if job.previous else job.due[0]
            )
            likely[job] = start, start + job.length
    return likely
