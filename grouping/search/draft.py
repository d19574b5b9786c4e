"""Plans as the kernels see them: a row of (task, stop, start) for each execution."""

from __future__ import annotations

import numpy as np

from grouping.problem.plan import Execution, Plan
from grouping.search.kernel import Ints
from grouping.search.line import STOP_GAP, TICKS_PER_HOUR, Encoded, to_ticks
from grouping.search.running import place_running_work

_ROUNDING_HOURS = 1e-5


def to_plan(encoded: Encoded, draft: Ints) -> Plan | None:
    """The draft as a plan. None if its stops leave no room for the work done while running."""
    instance = encoded.instance
    executions = [
        Execution(activity.id, start / TICKS_PER_HOUR + instance.overhead_before_hours)
        for task, _, start in draft.tolist()
        if (activity := encoded.activities[task])
    ]
    running = place_running_work(instance, executions)
    if running is None:
        return None
    return Plan.from_executions(instance, executions + running, _ROUNDING_HOURS)


def to_draft(encoded: Encoded, plan: Plan) -> Ints:
    """A valid plan as a draft, sorted by stop and task."""
    tasks, before = encoded.line.tasks, encoded.instance.overhead_before_hours
    position = {activity.id: task for task, activity in enumerate(encoded.activities) if activity}
    rows = [
        (int(task), 0, tasks["first_due"][task]) for task in np.flatnonzero(tasks["is_shutdown"])
    ]
    rows += [
        (position[execution.activity], 0, to_ticks(execution.start_hours - before))
        for stop in plan.stops
        for execution in stop.executions
    ]
    draft = np.array(sorted(rows, key=lambda row: row[2]), dtype=np.int64).reshape(-1, 3)
    reach = np.maximum.accumulate(draft[:, 2] + tasks["length"][draft[:, 0]])
    draft[1:, 1] = np.cumsum(draft[1:, 2] > reach[:-1] + STOP_GAP // 100)
    return draft[np.lexsort((draft[:, 0], draft[:, 1]))]
