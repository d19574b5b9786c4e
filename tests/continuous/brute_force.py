"""Every valid plan of a tiny instance, on whole hours. It shares no logic with the solvers."""

import itertools

from grouping import Execution, Plan, check
from grouping.timing.continuous.windows import windows_of


def all_plans(instance):
    """Yield the valid plans whose starts are whole hours."""
    activities = [activity for activity in instance.activities if not activity.running]
    dues = {activity.id: instance.first_due_hours(activity) for activity in activities}
    for stopped in _extend(instance, activities, dues, dict.fromkeys(dues, 0), -1, []):
        options = [_running_starts(instance, a) for a in instance.activities if a.running]
        for running in itertools.product(*options):
            plan = Plan.from_executions(instance, [*stopped, *itertools.chain(*running)])
            if not check(instance, plan):
                yield plan
                break


def _is_wanted(instance, activity, due, done):
    count = instance.fixed_count(activity)
    is_pinned = any(pin.activity == activity.id and pin.number > done for pin in instance.pins)
    return is_pinned or (due < instance.horizon_hours if count is None else done < count)


def _starts(instance, activity, due, done):
    for pin in instance.pins:
        if (pin.activity, pin.number) == (activity.id, done + 1):
            return [pin.start_hours]
    early, late = instance.allowance_hours(activity)
    if done == 0:  # Past-due work may wait for its turn, for as long as the checker lets it.
        late = windows_of(instance).first(activity).latest - due
    return range(max(0, round(due - early)), round(due + late) + 1)


def _running_starts(instance, activity, due=None, done=0):
    due = instance.first_due_hours(activity) if due is None else due
    if not _is_wanted(instance, activity, due, done):
        return [[]]
    cycle = activity.duration_hours + activity.period_hours
    return [
        [Execution(activity.id, start), *rest]
        for start in _starts(instance, activity, due, done)
        for rest in _running_starts(instance, activity, start + cycle, done + 1)
    ]


def _extend(instance, activities, dues, done, now, executions):
    """Add one stop after `now`, in every way."""
    waiting = [a for a in activities if _is_wanted(instance, a, dues[a.id], done[a.id])]
    if not waiting:
        yield executions
        return
    windows = [
        [s for s in _starts(instance, a, dues[a.id], done[a.id]) if s > now] for a in waiting
    ]
    if not all(windows):
        return
    for starts in itertools.product(*([None, *window] for window in windows)):
        chosen = [Execution(a.id, s) for a, s in zip(waiting, starts, strict=True) if s is not None]
        stops = Plan.from_executions(instance, chosen).stops
        if len(stops) != 1 or stops[0].start_hours <= now:
            continue
        end = stops[0].end_hours
        renewed = {e.activity: end + instance.by_id[e.activity].period_hours for e in chosen}
        counted = {name: done[name] + 1 for name in renewed}
        yield from _extend(
            instance, activities, dues | renewed, done | counted, end, executions + chosen
        )
