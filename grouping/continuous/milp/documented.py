"""The variables that users may constrain on a line, and what stands for them in a model or plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from grouping.continuous.milp.decisions import Decisions
from grouping.continuous.milp.jobs import list_jobs
from grouping.continuous.milp.times import Times
from grouping.engine import milp
from grouping.engine.milp.backend import Expression
from grouping.engine.milp.extension import DOWNTIME, Extend, Extension, Quantities, Symbol
from grouping.instance import Instance
from grouping.model.due import due_after
from grouping.model.plan import JobKey
from grouping.results.scoring import Score


class _Job(NamedTuple):
    """Its fields are the variables' names."""

    start: Expression
    stop_start: Expression
    stop_end: Expression
    planned: Expression


VARIABLES = _Job._fields


def open_model(instance: Instance) -> Any:
    """The documented components, without the rules."""
    pyo, model = milp.pyomo_backend.pyo, milp.user_model.new_model(instance)
    jobs = {(j.activity.id, j.number): j for j in list_jobs(instance, Decisions()) if j.activity}
    model.jobs = pyo.Set(initialize=list(jobs), dimen=2)
    for name in ("start", "stop_start", "stop_end"):
        ranges = {key: tuple(sorted(getattr(job, name))) for key, job in jobs.items()}
        model.add_component(name, pyo.Var(model.jobs, bounds=ranges))
    sure = {key: (int(not job.optional), 1) for key, job in jobs.items()}
    model.planned = pyo.Var(model.jobs, domain=pyo.Binary, bounds=sure)

    def due(model: Any, task: str, number: int) -> Expression:
        if number == 1:
            return jobs[task, 1].due[0]
        return due_after(instance.by_id[task], model.stop_end[task, number - 1])

    model.due = pyo.Expression(model.jobs, rule=due)
    return model


def in_model(v: Times) -> Quantities:
    jobs = {
        (job.activity.id, job.number): _Job(
            v.start(job), v.stop_start(job), v.stop_end(job), v.planned(job)
        )
        for job in v.jobs
        if job.activity
    }
    return _quantities(v.instance, jobs, v.downtime)


def _in_plan(score: Score) -> Quantities:
    plan, by_id = score.plan, score.instance.by_id
    timed = [(job, s.start_hours, s.end_hours) for s in plan.stops for job in s.executions]
    for job in sorted(plan.running, key=lambda job: job.start_hours):
        timed.append((job, job.start_hours, job.start_hours + by_id[job.activity].duration_hours))
    jobs, counts = {}, Counter[str]()
    for job, start, end in timed:
        counts[job.activity] += 1
        jobs[job.activity, counts[job.activity]] = _Job(job.start_hours, start, end, 1)
    return _quantities(score.instance, jobs, score._downtime_hours)


def _quantities(
    instance: Instance, known: Mapping[JobKey, _Job], downtime: Expression
) -> Quantities:
    """A job that is not planned counts as done alone and when due."""
    jobs = dict(known)

    def job(task: str, number: int) -> _Job:
        if (task, number) not in jobs:
            activity = instance.by_id[task]
            start = due_after(activity, job(task, number - 1).stop_end)
            before, after = instance.overhead_before_hours, instance.overhead_after_hours
            before, after = (0.0, 0.0) if activity.running else (before, after)
            jobs[task, number] = _Job(
                start, start - before, start + activity.duration_hours + after, 0
            )
        return jobs[task, number]

    def quantity(symbol: Symbol) -> Expression:
        return downtime if symbol == DOWNTIME else getattr(job(*symbol[1]), symbol[0])

    return quantity


def tasks_in(symbols: Iterable[Symbol]) -> set[str]:
    return {key[0] for name, key in symbols if name in VARIABLES}


def extension_of(instance: Instance, extend: Extend) -> Extension:
    return milp.user_model.extension_of(open_model(instance), extend, _in_plan)
