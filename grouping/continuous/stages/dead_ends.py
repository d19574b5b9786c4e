"""Finds the point past which no plan can be built."""

from __future__ import annotations

from dataclasses import dataclass

from grouping.clock import Clock
from grouping.continuous.search.draft import to_plan
from grouping.continuous.search.line import TICKS_PER_HOUR, Encoded, encode
from grouping.continuous.search.local.beam import Built
from grouping.continuous.search.local.improve import first_drafts
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.due import due_after
from grouping.model.spans import subtract
from grouping.rules.checker import check
from grouping.timing.continuous.catch_up import clash
from grouping.timing.continuous.windows import windows_of

_MOST_SUSPECTS = 16


@dataclass(frozen=True)
class DeadEnd:
    stuck: tuple[str, ...]
    """The activities whose window closes first."""
    deadline_hours: float
    suspects: tuple[str, ...]
    """Those and the others that are open around then, likeliest first."""
    until_hours: float
    """When the stuck work would have been done."""


def find_dead_end(instance: Instance, clock: Clock, widest: int = 64) -> DeadEnd | None:
    """The furthest that beams of growing width get. None if one of them finds a plan."""
    encoded = encode(instance)
    furthest = None
    for built in first_drafts(encoded.line, 0, clock, widest):
        if built.draft is None:
            reached = _stuck_at(encoded, built)
        elif (plan := to_plan(encoded, built.draft, clock)) and not check(instance, plan):
            return None
        else:
            reached = _running_work_is_stuck(instance)
        if furthest is None or reached.deadline_hours > furthest.deadline_hours:
            furthest = reached
    return furthest or _running_work_is_stuck(instance)


def _stuck_at(encoded: Encoded, built: Built) -> DeadEnd:
    instance, windows = encoded.instance, windows_of(encoded.instance)
    waiting = []
    for activity, renewed, done in zip(encoded.activities, *built.furthest.tolist(), strict=True):
        if activity is None:
            continue
        due = due_after(activity, renewed / TICKS_PER_HOUR)
        due = due if done else instance.first_due_hours(activity)
        if windows.is_wanted(activity, done + 1, due):
            window = windows.of(activity, done + 1, due)
            latest = min(window.latest, windows.pins.get((activity.id, done + 1), window.latest))
            waiting.append((latest, window.earliest, activity))
    if not waiting:
        return _running_work_is_stuck(instance)
    waiting.sort(key=lambda entry: entry[:2])
    barred = [entry for entry in waiting if _has_no_open_start(instance, *entry)]
    deadline, _, first = (barred or waiting)[0]
    until = deadline + min(instance.longest_stop_hours, first.period_hours)
    near = [activity for _, earliest, activity in waiting if earliest <= until]
    near.sort(key=lambda other: (other is not first, not clash(instance, first, other)))
    suspects = tuple(activity.id for activity in near[:_MOST_SUSPECTS]) or (first.id,)
    return DeadEnd((first.id,), deadline, suspects, until)


def _has_no_open_start(
    instance: Instance, latest: float, earliest: float, activity: Activity
) -> bool:
    length = activity.duration_hours + instance.overhead_hours
    start = earliest - instance.overhead_before_hours
    free = subtract([(start, start + latest - earliest + length)], instance.blackout_intervals)
    return all(end - begin < length - 1e-6 for begin, end in free)


def _running_work_is_stuck(instance: Instance) -> DeadEnd:
    """The stops can be made, so the fault lies with the work done while running."""
    running = [activity for activity in instance.activities if activity.running]
    competing = [a for a in running if a.craft in instance.crews or instance.rivals(a)]
    stuck = competing or running or list(instance.activities)
    others = [a for a in instance.activities if any(clash(instance, a, one) for one in stuck)]
    suspects = tuple(dict.fromkeys(activity.id for activity in stuck + others))[:_MOST_SUSPECTS]
    horizon = instance.horizon_hours
    return DeadEnd(tuple(a.id for a in stuck[:_MOST_SUSPECTS]), horizon, suspects, horizon)
