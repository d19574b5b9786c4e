"""The baseline: stop when the first window is about to close, and do what else is open and fits."""

import math

from grouping import Execution, Plan, check
from grouping.model.times import EQUAL_HOURS
from grouping.timing.downtime import downtime_hours

STRETCHES = (1, 1.25, 1.5, 1.75, 2, 2.5, 3, 4, math.inf)
"""A job that could wait joins only if it is at most so many times as long as one that cannot."""


def last_moment_plan(instance):
    """The best plan that passes the checker, over all stretches. It knows no site rules."""
    plans = (_follow_rule(instance, stretch) for stretch in STRETCHES)
    valid = [plan for plan in plans if not check(instance, plan)]
    return min(valid, key=lambda plan: downtime_hours(instance, plan))


def _follow_rule(instance, stretch):
    dues = {task: instance.first_due_hours(task) for task in instance.activities}
    executions, end = [], 0.0
    while dues := {task: due for task, due in dues.items() if due < instance.horizon_hours}:
        opens = {task: due - instance.allowance_hours(task)[0] for task, due in dues.items()}
        closes = {task: due + instance.allowance_hours(task)[1] for task, due in dues.items()}
        starts = _first_jobs(opens, closes, stretch, instance.move_alone)
        if len(starts) == 1 and not instance.move_alone:
            starts = {task: dues[task] if dues[task] > end else starts[task] for task in starts}
        end = _fill_stop(starts, opens, closes)
        executions += [Execution(task.id, start) for task, start in starts.items()]
        dues |= {task: end + task.period_hours for task in starts}
    return Plan.from_executions(instance, executions)


def _first_jobs(opens, closes, stretch, move_alone):
    start = min(closes.values())
    longest = stretch * max(task.duration_hours for task in closes if closes[task] == start)
    ready = sorted((t for t in opens if opens[t] <= start), key=lambda t: t.duration_hours)
    count = sum(task.duration_hours <= longest for task in ready)
    return dict.fromkeys(ready[: max(count, 1 if move_alone else 2)], start)


def _fill_stop(starts, opens, closes):
    """Add the jobs that fit within the stop or cannot wait until it is over, and give its end."""
    first = min(starts.values())
    while True:
        end = max(start + task.duration_hours for task, start in starts.items())
        earliest = {task: max(first, opens[task]) for task in opens if task not in starts}
        joining = {
            task: start
            for task, start in earliest.items()
            if start + task.duration_hours <= end or closes[task] <= end + EQUAL_HOURS
        }
        if not joining:
            return end
        starts |= joining
