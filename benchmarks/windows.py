"""Does the MILP improve the search's plan when it re-optimises a few stops at a time?

python benchmarks/windows.py
"""

import dataclasses
import time

from common import known, main, row

from grouping import Goal, Pin, Plan, Span, check, score, solve

ANY = Goal(ties="any")


def windows():
    """10 s of search, then 10 s of windows of 1 to 3 stops, beside 20 s of search"""
    row("plant", "after 10 s", "then windows", "windows tried", "solved", "20 s of search")
    for size in (20, 50, 100):
        instance = known(f"plant{size}")[0]
        best = first = solve(instance, ANY, time_limit=10).score
        deadline, tried, solved = time.monotonic() + 10, 0, 0
        while (left := deadline - time.monotonic()) > 0:
            position, count = 1 + 5 * tried % (len(best.plan.stops) - 4), 1 + tried % 3
            freed = range(position, position + count)
            plan, tried = reoptimise(best, freed, min(2.0, left)), tried + 1
            if plan and not check(instance, plan):
                solved += 1
                best = min(best, score(instance, plan), key=lambda s: s.indicators.downtime_hours)
        longer = solve(instance, ANY, time_limit=20).downtime_hours
        row(
            size,
            first.indicators.downtime_hours,
            best.indicators.downtime_hours,
            tried,
            solved,
            longer,
        )


def reoptimise(scored, freed, seconds):
    """Free the work of some consecutive stops. Each activity's next execution stays, as a pin."""
    instance, stops = scored.instance, scored.plan.stops
    position = freed.start
    activities, pins = [], []
    for activity in instance.activities:
        visits = [v for v in scored.visits if v.activity is activity and v.stop >= position]
        if inside := sum(visit.stop in freed for visit in visits):
            count = min(len(visits), inside + 1)
            activities.append(
                dataclasses.replace(activity, first_due_hours=visits[0].due, executions=count)
            )
            pins += [Pin(activity.id, count, visits[inside].start)] if count > inside else []
    past = Span(0, stops[position - 1].end_hours + 0.01)
    part = instance.replace(activities=activities, pins=pins, blackouts=[past])
    result = solve(part, ANY, method="milp", time_limit=seconds)
    if result.plan is None:
        return None
    pinned = {(pin.activity, pin.number) for pin in pins}
    numbers = {activity.id: 0 for activity in activities}
    executions = [
        e for index, stop in enumerate(stops) if index not in freed for e in stop.executions
    ]
    for execution in result.plan.executions():
        numbers[execution.activity] += 1
        if (execution.activity, numbers[execution.activity]) not in pinned:
            executions.append(execution)
    return Plan.from_executions(instance, executions, touch_hours=1e-5)


if __name__ == "__main__":
    main(windows)
