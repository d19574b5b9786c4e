"""The rule checker. It shares no logic with the solvers, so that it can catch their faults."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

from grouping.problem import spans
from grouping.problem.calendar.checker import calendar_violations
from grouping.problem.calendar.site import site_of
from grouping.problem.instance import Instance
from grouping.problem.plan import Plan, Stop, down_interval
from grouping.problem.times import DUST_HOURS, EQUAL_HOURS
from grouping.problem.trace import next_dues, trace
from grouping.problem.violation import Violation, describe_time
from grouping.problem.visit import Visit


def check(instance: Instance, plan: Plan) -> list[Violation]:
    """Every rule of `instance` that `plan` breaks, in order of time. Empty for a valid plan.

    Raises:
        InputError: The plan names a task that the instance lacks.
    """
    return check_traced(instance, plan, lambda: trace(instance, plan))


def check_traced(
    instance: Instance, plan: Plan, visits: Callable[[], list[Visit]]
) -> list[Violation]:
    """As `check`, for a caller that needs the plan's trace too. Tracing is half of the work."""
    if instance.shifts:
        found = calendar_violations(site_of(instance), plan)
    else:
        found = _continuous_violations(instance, plan, visits())
    return sorted(found, key=lambda violation: violation.at_hours)


def _continuous_violations(instance: Instance, plan: Plan, visits: list[Visit]) -> list[Violation]:
    return [
        *_stops_match_their_work(instance, plan),
        *_stops_are_apart(instance, plan),
        *_stops_avoid_blackouts(instance, plan),
        *_members_start_together(instance, plan),
        *_work_is_in_its_place(instance, visits),
        *_starts_are_in_windows(instance, visits),
        *_pins_are_kept(instance, visits),
        *_the_right_executions_are_planned(instance, visits),
        *_crews_suffice(instance, visits),
        *_incompatible_work_is_apart(instance, visits),
    ]


def _of_stop(
    instance: Instance, stop: Stop, rule: str, fault: str, only: tuple[str, ...] = ()
) -> Violation:
    names = only or tuple(execution.activity for execution in stop.executions)
    message = f"the stop at {describe_time(instance, stop.start_hours)} {fault}"
    return Violation(rule, message, names, stop.start_hours)


def _all_of_stop(instance: Instance, stop: Stop, rule: str, faults: list[str]) -> list[Violation]:
    """They share one list of names, since a huge stop may have as many faults as jobs."""
    if not faults:
        return []
    blank = _of_stop(instance, stop, rule, "")
    return [replace(blank, message=blank.message + fault) for fault in faults]


def _of_visit(instance: Instance, visit: Visit, rule: str, fault: str) -> Violation:
    message = f"{visit.activity.id} at {describe_time(instance, visit.start)} {fault}"
    return Violation(rule, message, (visit.activity.id,), visit.start)


def _stops_match_their_work(instance: Instance, plan: Plan) -> Iterator[Violation]:
    for stop in plan.stops:
        if not stop.executions:
            yield _of_stop(instance, stop, "stop", "holds no work")
            continue
        pieces = [down_interval(instance, execution) for execution in stop.executions]
        if instance.shutdowns:
            around = stop.start_hours - DUST_HOURS, stop.end_hours + DUST_HOURS
            pieces += spans.overlapping(instance.shutdown_intervals, *around)
        is_shared = len(pieces) > 1
        pieces = spans.merge(pieces) if is_shared else pieces
        start, end = pieces[0][0], pieces[-1][1]
        if abs(start - stop.start_hours) > EQUAL_HOURS or abs(end - stop.end_hours) > EQUAL_HOURS:
            times = f"{describe_time(instance, start)} to {describe_time(instance, end)}"
            yield _of_stop(instance, stop, "stop", f"does not match its work, which runs {times}")
        if not is_shared:
            continue
        gaps = [after[0] - before[1] for before, after in itertools.pairwise(pieces)]
        faults = [f"has an idle gap of {gap:.3f} h" for gap in gaps if gap > EQUAL_HOURS]
        yield from _all_of_stop(instance, stop, "stop", faults)
        names = [execution.activity for execution in stop.executions]
        for name, uses in Counter(names).items() if len(set(names)) < len(names) else ():
            if uses > 1:
                yield _of_stop(instance, stop, "stop", f"holds {name} {uses} times", (name,))


def _stops_are_apart(instance: Instance, plan: Plan) -> Iterator[Violation]:
    for before, stop in itertools.pairwise(sorted(plan.stops, key=lambda s: s.start_hours)):
        if stop.start_hours <= before.end_hours:
            yield _of_stop(instance, stop, "stop", "overlaps or touches the one before it")


def _stops_avoid_blackouts(instance: Instance, plan: Plan) -> Iterator[Violation]:
    for stop in plan.stops if instance.blackouts else ():
        inside = (stop.start_hours + EQUAL_HOURS, stop.end_hours - EQUAL_HOURS)
        faults = []
        for start, end in spans.overlapping(instance.blackout_intervals, *inside):
            times = f"{describe_time(instance, start)} to {describe_time(instance, end)}"
            faults.append(f"overlaps the blackout from {times}")
        yield from _all_of_stop(instance, stop, "blackout", faults)


def _members_start_together(instance: Instance, plan: Plan) -> Iterator[Violation]:
    for stop in plan.stops if instance.common_start else ():
        starts = [execution.start_hours for execution in stop.executions]
        if starts and max(starts) - min(starts) > EQUAL_HOURS:
            yield _of_stop(instance, stop, "common_start", "has work that does not start together")


def _work_is_in_its_place(instance: Instance, visits: list[Visit]) -> Iterator[Violation]:
    for visit in visits:
        if visit.activity.running and visit.stop is not None:
            yield _of_visit(instance, visit, "running", "is done while running, not in a stop")
        elif not visit.activity.running and visit.stop is None:
            yield _of_visit(instance, visit, "running", "needs the line stopped")


def _starts_are_in_windows(instance: Instance, visits: list[Visit]) -> Iterator[Violation]:
    committed: Counter[str] = Counter()
    for pin in sorted(instance.pins, key=lambda pin: pin.number):
        if pin.number == 1 or not instance.by_id[pin.activity].statutory:
            committed[pin.activity] += pin.number == committed[pin.activity] + 1
    for visit in visits:
        window = visit.window
        if committed and visit.number <= committed[visit.activity.id]:
            continue  # The pin is its window, and has a rule of its own.
        if not window.earliest - EQUAL_HOURS <= visit.start <= window.latest + EQUAL_HOURS:
            earliest, latest = (
                describe_time(instance, t) for t in (window.earliest, window.latest)
            )
            fault = f"starts outside its window, {earliest} to {latest}"
            yield _of_visit(instance, visit, "window", fault)
        elif (
            visit.alone and not window.may_move_alone and abs(visit.start - visit.due) > EQUAL_HOURS
        ):
            fault = (
                f"is alone in its stop, so it must start when due, at "
                f"{describe_time(instance, visit.due)}; move_alone lifts this rule"
            )
            yield _of_visit(instance, visit, "lone", fault)


def _pins_are_kept(instance: Instance, visits: list[Visit]) -> Iterator[Violation]:
    starts = {(visit.activity.id, visit.number): visit.start for visit in visits if instance.pins}
    for pin in instance.pins:
        start = starts.get((pin.activity, pin.number))
        if start is None or abs(start - pin.start_hours) > EQUAL_HOURS:
            time = describe_time(instance, pin.start_hours)
            message = f"job {pin.number} of {pin.activity} is pinned to {time}"
            yield Violation("pin", message, (pin.activity,), pin.start_hours)


def _the_right_executions_are_planned(
    instance: Instance, visits: list[Visit]
) -> Iterator[Violation]:
    planned = Counter(visit.activity.id for visit in visits)
    for name, due in next_dues(instance, visits).items():
        count = instance.fixed_count(instance.by_id[name])
        if count is not None and planned[name] != count:
            message = f"{name} is planned {planned[name]} times instead of {count}"
            yield Violation("executions", message, (name,), due)
        elif count is None and due < instance.horizon_hours - EQUAL_HOURS:
            time = describe_time(instance, due)
            message = f"{name} falls due at {time}, before the horizon, and is not planned"
            yield Violation("executions", message, (name,), due)
    last_pinned = {p.activity: p.number for p in sorted(instance.pins, key=lambda p: p.number)}
    for visit in visits:
        if (
            visit.due > instance.horizon_hours + EQUAL_HOURS
            and instance.fixed_count(visit.activity) is None
            and visit.number > last_pinned.get(visit.activity.id, 0)
        ):
            yield _of_visit(instance, visit, "executions", "falls due after the horizon")


def _crews_suffice(instance: Instance, visits: list[Visit]) -> Iterator[Violation]:
    for craft, size in instance.crews.items():
        busy: list[Visit] = []
        for visit in sorted(
            (v for v in visits if v.activity.craft == craft), key=lambda v: v.start
        ):
            busy = [other for other in busy if other.finish > visit.start + EQUAL_HOURS] + [visit]
            if (needed := sum(other.activity.people for other in busy)) > size:
                names = tuple(other.activity.id for other in busy)
                message = (
                    f"at {describe_time(instance, visit.start)}, {', '.join(names)} need "
                    f"{needed} people of craft {craft}, which has {size}"
                )
                yield Violation("crew", message, names, visit.start)


def _incompatible_work_is_apart(instance: Instance, visits: list[Visit]) -> Iterator[Violation]:
    by_activity = defaultdict(list)
    for visit in visits if instance.incompatible else ():
        by_activity[visit.activity.id].append(visit)
    for one, other in instance.incompatible:
        both = sorted(by_activity[one] + by_activity[other], key=lambda visit: visit.start)
        for before, after in itertools.pairwise(both):
            if before.activity is not after.activity and before.finish > after.start + EQUAL_HOURS:
                time = describe_time(instance, after.start)
                message = f"{one} and {other} are incompatible and overlap at {time}"
                yield Violation("incompatible", message, (one, other), after.start)
