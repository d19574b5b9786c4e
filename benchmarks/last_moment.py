"""The last-moment rule: wait until the first window is about to close, then do all that is open."""

from grouping import Execution, Plan


def last_moment_plan(instance):
    """Under the horizon rule and without site rules. A lone execution goes when due if it can."""
    dues = {activity: instance.first_due_hours(activity) for activity in instance.activities}
    executions, now = [], 0.0

    def opens(activity):
        return dues[activity] - instance.allowance_hours(activity)[0]

    def closes(activity):
        return dues[activity] + instance.allowance_hours(activity)[1]

    while dues := {a: due for a, due in dues.items() if due < instance.horizon_hours}:
        start = min(map(closes, dues))
        starts = {activity: start for activity in dues if opens(activity) <= start}
        if len(starts) == 1 and dues[lone := next(iter(starts))] > now:
            starts[lone] = dues[lone]
        while True:  # Work whose window closes during the stop has to join it.
            now = max(begins + activity.duration_hours for activity, begins in starts.items())
            forced = [a for a in dues if a not in starts and closes(a) <= now]
            if not forced:
                break
            starts |= {activity: opens(activity) for activity in forced}
        executions += [Execution(activity.id, begins) for activity, begins in starts.items()]
        dues |= {activity: now + activity.period_hours for activity in starts}
    return Plan.from_executions(instance, executions)
