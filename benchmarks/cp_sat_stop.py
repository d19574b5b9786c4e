"""CP-SAT on one stop of one-off jobs: the usual model of resource-constrained project scheduling.

python benchmarks/cp_sat_stop.py FILE SECONDS WORKERS      (prints JSON)

Each job is an interval, each crew a cumulative constraint and each link a precedence. The solver
has its default parameters. OR-Tools and highspy may bundle different HiGHS builds, so this runs in
a process of its own.
"""

import json
import math
import sys

from ortools.sat.python import cp_model

from grouping import Activity, Instance, load
from grouping.model.names import needs_of

MARKS_AN_HOUR = 12


def solve(instance, seconds, workers):
    """Building the model is not charged to CP-SAT."""
    _require_one_stop(instance)
    tasks, model = instance.activities, cp_model.CpModel()
    length = {task.id: round(MARKS_AN_HOUR * task.duration_hours) for task in tasks}
    latest = min(sum(length.values()), 24 * MARKS_AN_HOUR)
    start = {name: model.new_int_var(0, latest - length[name], name) for name in length}
    job = {n: model.new_fixed_size_interval_var(start[n], length[n], n) for n in length}
    end = model.new_int_var(0, latest, "end")
    for task in tasks:
        model.add(end >= start[task.id] + length[task.id])
        for name in task.after:
            model.add(start[task.id] >= start[name] + length[name])
    for craft, size in instance.crews.items():
        people = {t.id: n for t in tasks for own, n in needs_of(t) if own == craft}
        model.add_cumulative([job[name] for name in people], list(people.values()), size)
    model.minimize(end)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    if (status := solver.solve(model)) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return {}
    executions = [(name, solver.value(start[name]) / MARKS_AN_HOUR) for name in start]
    return {"executions": executions, "is_proved": status == cp_model.OPTIMAL}


def _require_one_stop(instance):
    """It must be the same with nothing but the keys that the model knows."""
    kept = ("id", "duration_hours", "craft", "people", "needs", "after")
    tasks = [
        Activity(period_hours=math.inf, first_due_hours=0.0, **{k: getattr(t, k) for k in kept})
        for t in instance.activities
    ]
    site = {key: getattr(instance, key) for key in ("name", "start", "horizon_hours", "crews")}
    marks = (MARKS_AN_HOUR * task.duration_hours for task in tasks)
    if (
        instance != Instance(activities=tasks, shifts="Mon 00:00-24:00", **site)
        or instance.start.weekday() != 0
        or not all(math.isclose(count, round(count)) for count in marks)
    ):
        raise ValueError("this model knows only one-off jobs with needs and after, on one Monday")


if __name__ == "__main__":
    file, limit, count = sys.argv[1:]
    json.dump(solve(load(file), float(limit), int(count)), sys.stdout)
