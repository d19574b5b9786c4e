"""One-off jobs with windows, planned by raplan's synchronisation model.

It rewards each step of time that a job shares with another, and by default charges for moving a
job. Without that charge it minimises the steps with any work in them: the downtime, with durations
rounded up to steps.
"""

from raplan import Component, Maintenance, Project, System, Task, Window
from raplan.milp import LpBuilder, LpSyncProject

from grouping import Execution, Plan

_PAIR_REWARD = 0.001
"""For each hour that two jobs save by starting together, as a share of the reward for a step."""


def raplan_plan(instance, step_hours, rewards_pairs, seconds):
    """Building the model is not charged. With no solution by then, every job stays when due."""
    jobs = [_job(instance, task, step_hours) for task in instance.activities]
    hours = {job.uuid: instance.by_id[job.name].duration_hours for job in jobs}
    builder = LpBuilder(
        movement_objective=0,
        concurrent_objective=-1,
        pair_objective=lambda pair: -_PAIR_REWARD * rewards_pairs * min(map(hours.get, pair)),
    )
    builder.lp.setOptionValue("time_limit", float(seconds))
    system = System(components=[Component(maintenance=[job]) for job in jobs])
    model = LpSyncProject.build(builder, Project(systems=[system]))
    model.solve()
    values = model.solution.col_value
    steps = [_step(part.maintenance[0], values) for part in model.systems[0].components]
    starts = [Execution(job.name, step * step_hours) for job, step in zip(jobs, steps, strict=True)]
    return Plan.from_executions(instance, starts)


def _job(instance, task, step_hours):
    due = instance.first_due_hours(task) / step_hours
    early, late = (round(hours) / step_hours for hours in instance.allowance_hours(task))
    work = Task(duration=task.duration_hours / step_hours)
    return Maintenance(name=task.id, task=work, time=due, window=Window(due, early, late))


def _step(item, values):
    """Its own `apply_to` takes the solver's rounding noise for a choice, to its cost."""
    choices = zip(item.window, item.segment_vars, strict=True)
    return next((step for step, chosen in choices if values[chosen.index] > 0.5), item.initial)
