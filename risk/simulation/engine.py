"""The event loop.

There are two clocks. Stops and timetables follow the calendar (`now`). Failures, jobs and age
limits follow the line's `uptime`, so a stop moves none of their alarms. At one instant a stop
comes first, then the end of the run, a change of level, and last an alarm.
"""

from __future__ import annotations

import math
from typing import Any

from risk.kernels.decorators import inline, kernel
from risk.simulation import draws, records, wear
from risk.simulation.records import Tables

MOST_EVENTS = 100_000_000
"""Per run. More means a line that fails or changes level almost without pause."""

_MODE_STREAMS, _COMPONENT_STREAMS, _DRIVER_STREAMS = range(3)


@kernel
def run_many(line: Tables, seed: Any, first_run: int, rows: Any) -> bool:
    """Add each run's outcome to its row. False if a run passed `MOST_EVENTS`."""
    for index in range(len(rows)):
        _reset(line, draws.branch(seed, first_run + index))
        if not _run(line, rows[index]):
            return False
        _sum_up(line, rows[index])
    return True


@inline
def _run(line: Tables, row: Any) -> bool:
    clock = line.clock[0]
    outage = 0
    for _ in range(MOST_EVENTS):
        stop_time = line.outages[outage].start
        until = min(stop_time, clock.end, clock.next_change)
        if _advance(line, row, until):
            _ring(line, row, line.earliest[1])
        elif stop_time == until and until < math.inf:
            _begin_outage(line, row, line.outages[outage])
            outage += 1
        elif clock.end == until:
            return until < math.inf
        else:
            _change_levels(line)
    return False


@inline
def _advance(line: Tables, row: Any, until: float) -> bool:
    """Move on to `until`, or to an alarm that rings before it; say whether one did."""
    clock = line.clock[0]
    clock.now = max(clock.now, min(clock.planned_until, until))
    repairing = min(clock.repair_until, until) - clock.now
    if repairing > 0:
        row[_column(clock.repairing, records.OWN_REPAIR_TIME)] += repairing
        clock.now = min(clock.repair_until, until)
    if clock.now >= until:
        return False
    wait = max(0.0, line.alarms[line.earliest[1]] - clock.uptime)
    if clock.now + wait < until:
        clock.now += wait
        clock.uptime += wait
        return True
    clock.uptime += until - clock.now
    clock.now = until
    return False


@inline
def _ring(line: Tables, row: Any, alarm: int) -> None:
    clock = line.clock[0]
    if clock.first_job_alarm <= alarm < clock.first_age_alarm:
        _next_step(line, alarm - clock.first_job_alarm)
        return
    if alarm < clock.first_job_alarm:
        _fail(line, row, alarm)
        if clock.age_limit < math.inf and not line.components[clock.repairing].repair_renews:
            return
    else:
        clock.planned_until = clock.now + _maintain(line, row, alarm - clock.first_age_alarm)
    clock.cycles_left -= 1
    if clock.cycles_left == 0:
        clock.end = max(clock.planned_until, clock.repair_until)


@inline
def _fail(line: Tables, row: Any, failed: int) -> None:
    clock, mode = line.clock[0], line.modes[failed]
    part = line.components[mode.component]
    row[clock.first_mode_column + failed] += 1
    row[_column(mode.component, records.OWN_FAILURES)] += 1
    row[_column(mode.component, records.OWN_COST)] += mode.cost
    clock.repairing = mode.component
    clock.repair_until = clock.now + draws.duration(mode, line.durations[mode.repair])
    if clock.age_limit < math.inf and part.repair_renews:
        _new_cycle(line, mode.component)
    for index in range(part.first_mode, part.last_mode):
        if index == failed or not part.independent:
            _restore(line, row, index, part.recovery, part.last_run_only != 0)


@inline
def _begin_outage(line: Tables, row: Any, outage: Any) -> None:
    clock = line.clock[0]
    end = outage.end
    for index in range(outage.first_task, outage.last_task):
        task = line.tasks[index]
        if task.is_included:
            _renew(line, row, task.component)
        else:
            end = max(end, task.start + _maintain(line, row, task.component) + outage.restart)
        if outage.halts and task.component == clock.repairing:
            clock.repair_until = min(clock.repair_until, task.start)
    if outage.halts:
        clock.planned_until = max(clock.planned_until, end)


@inline
def _maintain(line: Tables, row: Any, component: int) -> float:
    """Do preventive work, and return how long it takes."""
    part = line.components[component]
    row[_column(component, records.OWN_COST)] += part.preventive_cost
    _renew(line, row, component)
    return draws.duration(part, line.durations[part.maintenance])


@inline
def _renew(line: Tables, row: Any, component: int) -> None:
    part = line.components[component]
    _new_cycle(line, component)
    for index in range(part.first_mode, part.last_mode):
        _restore(line, row, index, part.preventive_recovery, False)


@inline
def _restore(line: Tables, row: Any, index: int, recovery: float, last_run_only: bool) -> None:
    _count_hazard(line, row, index)
    wear.restore(line.modes[index], line.clock[0].uptime, recovery, last_run_only)
    _set_alarm(line, index, wear.failure_uptime(line.modes[index]))


@inline
def _count_hazard(line: Tables, row: Any, index: int) -> None:
    clock = line.clock[0]
    if clock.first_hazard_column:
        consumed = wear.life_consumed(line.modes[index], clock.uptime)
        row[clock.first_hazard_column + index] += consumed


@inline
def _new_cycle(line: Tables, component: int) -> None:
    """Start fresh streams, so that plans that have drifted apart share their draws again."""
    clock, part = line.clock[0], line.components[component]
    part.cycle += 1
    for index in range(part.first_mode, part.last_mode):
        line.modes[index].stream = draws.branch(line.modes[index].key, part.cycle)
    if clock.age_limit < math.inf:
        _set_alarm(line, clock.first_age_alarm + component, clock.uptime + clock.age_limit)


@inline
def _change_levels(line: Tables) -> None:
    """Move on each calendar driver whose step is over."""
    clock = line.clock[0]
    clock.next_change = math.inf
    for index in range(len(line.drivers)):
        driver = line.drivers[index]
        if not driver.is_mix:
            if driver.next_change <= clock.now:
                _next_step(line, index)
            clock.next_change = min(clock.next_change, driver.next_change)


@inline
def _next_step(line: Tables, index: int) -> None:
    """Change a driver's level, and reschedule the failures that follow it."""
    clock, driver = line.clock[0], line.drivers[index]
    previous = driver.step
    driver.step = previous + 1 if previous + 1 < driver.steps else 0
    if driver.is_mix:
        drawn = draws.uniform(driver)
        driver.step = 0
        while (
            driver.step + 1 < driver.steps
            and drawn > line.steps[driver.first_step + driver.step].cumulative_share
        ):
            driver.step += 1
    length = line.durations[line.steps[driver.first_step + driver.step].duration]
    driver.next_change += draws.duration(driver, length)
    if driver.is_mix:
        _set_alarm(line, clock.first_job_alarm + index, driver.next_change)
    if driver.step == previous:
        return
    for follower in range(driver.first_follower, driver.last_follower):
        mode = line.modes[line.followers[follower]]
        wear.change_law(mode, clock.uptime, line.laws[mode.first_law + driver.step])
        _set_alarm(line, line.followers[follower], wear.failure_uptime(mode))


@inline
def _set_alarm(line: Tables, alarm: int, uptime: float) -> None:
    line.alarms[alarm] = uptime
    node = len(line.alarms) + alarm
    while node > 1:
        sibling = line.earliest[node ^ 1]
        sibling_uptime = line.alarms[sibling]
        # Ties go to the left, so the tree holds no trace of the run before.
        beaten = (sibling_uptime < uptime) | ((sibling_uptime == uptime) & (sibling < alarm))
        alarm = sibling if beaten else alarm
        uptime = min(uptime, sibling_uptime)
        node >>= 1
        line.earliest[node] = alarm


@inline
def _reset(line: Tables, key: Any) -> None:
    clock = line.clock[0]
    clock.now = clock.uptime = clock.planned_until = clock.repair_until = 0.0
    clock.end = clock.length
    clock.cycles_left = clock.cycles
    clock.repairing = -1
    clock.next_change = 0.0
    for index in range(len(line.modes)):
        mode = line.modes[index]
        mode.key = draws.branch(draws.branch(key, _MODE_STREAMS), mode.stream_number)
    for index in range(len(line.components)):
        part = line.components[index]
        part.stream = draws.branch(draws.branch(key, _COMPONENT_STREAMS), part.stream_number)
        part.cycle = 0
        _new_cycle(line, index)
    for index in range(len(line.modes)):
        mode = line.modes[index]
        wear.begin(mode, line.laws[mode.mean_law])
        _set_alarm(line, index, wear.failure_uptime(mode))
    for index in range(len(line.drivers)):
        driver = line.drivers[index]
        driver.stream = draws.branch(draws.branch(key, _DRIVER_STREAMS), driver.stream_number)
        driver.step, driver.next_change = -1, 0.0
        _next_step(line, index)


@inline
def _sum_up(line: Tables, row: Any) -> None:
    clock = line.clock[0]
    scheduled = clock.end - clock.shutdown_time
    downtime = max(0.0, scheduled - clock.uptime)
    row[records.COST] = downtime * clock.downtime_cost
    for component in range(len(line.components)):
        repair_time = row[_column(component, records.OWN_REPAIR_TIME)]
        row[records.FAILURES] += row[_column(component, records.OWN_FAILURES)]
        row[records.REPAIR_TIME] += repair_time
        row[records.COST] += row[_column(component, records.OWN_COST)]
        row[_column(component, records.OWN_COST)] += repair_time * clock.downtime_cost
    for index in range(len(line.modes)):
        _count_hazard(line, row, index)
    row[records.AVAILABILITY] = 1 - downtime / scheduled
    row[records.DOWNTIME] = downtime
    row[records.UPTIME] = clock.uptime
    row[records.LENGTH] = scheduled


@inline
def _column(component: int, offset: int) -> int:
    return records.TOTALS + records.COMPONENT_COLUMNS * component + offset
