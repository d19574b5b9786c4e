"""Plans as the kernels see them: a row of (task, stop, start) for each execution."""

from __future__ import annotations

import numpy as np

from grouping.clock import Clock
from grouping.continuous.search.line_arrays import TICKS_PER_HOUR, Encoded, to_ticks
from grouping.continuous.search.mending.mender import Mender
from grouping.continuous.search.running import place_running_work
from grouping.engine.kernel import Ints
from grouping.model.plan import Execution, Plan, numbered_starts
from grouping.model.times import EQUAL_HOURS

_PRICE_OF_MAKING_ROOM = 0.001
"""Hours for each job that leaves its place in a draft: only enough to break ties."""
_MENDING_ATTEMPTS = 300


def to_plan(encoded: Encoded, draft: Ints, clock: Clock) -> Plan | None:
    """The draft as a plan. Where its stops leave no crew for the work done while running, they
    are mended to make room. None if that fails."""
    instance = encoded.instance
    stopped = [
        Execution(activity.id, start / TICKS_PER_HOUR + instance.overhead_before_hours)
        for task, _, start in draft.tolist()
        if (activity := encoded.activities[task])
    ]
    running, has_room = place_running_work(instance, stopped)
    plan = Plan.from_executions(instance, stopped + running)
    if has_room:
        return plan
    mender = Mender(instance, numbered_starts(Plan(plan.stops)), lambda _: _PRICE_OF_MAKING_ROOM)
    return mender.mended(numbered_starts(plan), clock, _MENDING_ATTEMPTS)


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
    draft[1:, 1] = np.cumsum(draft[1:, 2] > reach[:-1] + to_ticks(EQUAL_HOURS))
    return draft[np.lexsort((draft[:, 0], draft[:, 1]))]
