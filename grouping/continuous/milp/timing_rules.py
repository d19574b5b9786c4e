"""Rules that say when an execution is due, when it may start and whether it is planned."""

from __future__ import annotations

from grouping.continuous.milp.jobs import Job
from grouping.continuous.milp.times import Times, at_most
from grouping.engine.milp.backend import Expression, Rows
from grouping.model.due import due_after
from grouping.timing.continuous.windows import windows_of


def work_lies_in_its_stop(v: Times) -> Rows:
    for job in v.stopping:
        yield v.stop_start(job) <= v.down_from(job)
        yield v.down_to(job) <= v.stop_end(job)


def starts_are_in_their_windows(v: Times) -> Rows:
    """Windows that count from time 0 are bounds already. An unplanned job stays where it is due."""
    for job in v.jobs:
        if job.is_relative:
            yield from _near_its_due_time(v, job, v.planned(job))


def lone_executions_start_when_due(v: Times) -> Rows:
    for job in v.stopping:
        if job.window.may_move_alone:
            continue
        if not isinstance(company := v.company(job), int) or not company:
            yield from _near_its_due_time(v, job, company)


def _near_its_due_time(v: Times, job: Job, may_move: Expression) -> Rows:
    base = 0.0 if job.is_relative else job.due[0]
    yield v.start(job) - v.due(job) >= (job.window.earliest - base) * may_move
    yield v.start(job) - v.due(job) <= (job.window.latest - base) * may_move


def pins_are_kept(v: Times) -> Rows:
    pins = windows_of(v.instance).pins
    for job in v.jobs:
        if job.activity and (job.activity.id, job.number) in pins:
            yield v.start(job) == pins[job.activity.id, job.number]


def work_due_before_the_horizon_is_planned(v: Times) -> Rows:
    """And no other work is."""
    horizon = v.instance.horizon_hours
    windows = windows_of(v.instance)
    followed = {job.previous for job in v.jobs}
    for job in v.jobs:
        if job.activity is None or v.instance.fixed_count(job.activity) is not None:
            continue
        planned = v.planned(job)
        if job.number > max(1, windows.last_pinned(job.activity)):
            yield from at_most(v.due(job), horizon - v.gap, planned, job.due[1] - horizon + v.gap)
        if job.optional:
            yield from at_most(horizon, v.due(job), 1 - planned, horizon - job.due[0])
        if job not in followed and not v.decisions.part:
            yield due_after(job.activity, v.stop_end(job)) >= horizon
