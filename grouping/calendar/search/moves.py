"""The moves. Each marks some jobs to be routed again, and may tilt the prices that they see."""

from __future__ import annotations

import math

from grouping.calendar.search import breaches
from grouping.calendar.search.cells import positions_in, slot_at
from grouping.calendar.search.rebuilding import mark_dirty, take
from grouping.calendar.search.state import LOST, State
from grouping.engine.kernel import ZERO, Floats, Ints, whole, wide
from grouping.engine.kernel_tools import below, uniform
from risk.kernels.decorators import inner

MOVES = (
    "rebuild_around",
    "shrink_stop",
    "shift_stop",
    "open_stop",
    "change_rhythm",
    "regroup_long_jobs",
    "reroute_task",
    "move_job",
    "relieve_day",
    "repack_day",
)
(
    REBUILD_AROUND,
    SHRINK_STOP,
    SHIFT_STOP,
    OPEN_STOP,
    CHANGE_RHYTHM,
    REGROUP_LONG_JOBS,
    REROUTE_TASK,
    MOVE_JOB,
    RELIEVE_DAY,
    REPACK_DAY,
) = map(whole, range(len(MOVES)))

_MOST_JOBS_TAKEN = 35.0
_WEEK_DAYS = whole(5)
_ODDS_OF_ONE_MORE_DAY = 0.75
_ODDS_OF_A_FURTHER_DAY = 0.45
_ODDS_OF_A_LONGER_RHYTHM = 0.95
_ODDS_OF_A_RARER_TASK = 0.97
_ODDS_OF_ONE_MORE_NEIGHBOUR = 0.65
_ODDS_OF_THE_WHOLE_TAIL = 0.015
_ODDS_OF_REBUILDING_AROUND_A_SHIFT = 0.3
_ODDS_OF_REBUILDING_AROUND_A_CUT = 0.3
_ODDS_OF_MOVING_INCOMPATIBLE_WORK = 0.3
_ODDS_OF_MOVING_LINKED_WORK, _ODDS_OF_ONE_MORE_LINK = 0.5, 0.7
_ODDS_OF_A_DAY_IN_TROUBLE = 0.8


@inner
def _streak(state: State, odds: float) -> int:
    """How often in a row something with these odds happens."""
    return int(math.log(1.0 - uniform(state.dice)) / math.log(odds))


@inner
def _take_linked(state: State, task: int, day: int) -> None:
    """The jobs along one chain through this one, since each holds the next in place."""
    site = state.site
    for side in range(2):
        row = site.tasks[task]
        for _ in range(_streak(state, _ODDS_OF_ONE_MORE_LINK)):
            first = row.first_later if side else row.first_earlier
            end = row.end_later if side else row.end_earlier
            if first == end:
                break
            other = site.links[first + below(state.dice, wide(end - first))]
            row = site.tasks[other]
            reach = len(site.days) if row.is_once else ZERO
            take(state, other, day - reach, day + reach)


@inner
def move_job(state: State, task: int, day: int) -> None:
    """A floating job is held in place by its neighbours, so some of them may be freed with it."""
    row, before, after = state.site.tasks[task], 0, 0
    if row.floats:
        before = row.period * _streak(state, _ODDS_OF_ONE_MORE_NEIGHBOUR)
        after = row.period * _streak(state, _ODDS_OF_ONE_MORE_NEIGHBOUR)
        if uniform(state.dice) < _ODDS_OF_THE_WHOLE_TAIL:
            after = len(state.site.days)
    take(state, task, day - before, day + after)
    if row.is_linked and uniform(state.dice) < _ODDS_OF_MOVING_LINKED_WORK:
        _take_linked(state, task, day)


@inner
def _take_cell(state: State, cell: int, share: float, shortest: int, craft: int) -> None:
    """A share of the jobs that last at least `shortest`, or are of `craft`."""
    site = state.site
    for position in positions_in(state, cell):
        slot = site.slots[slot_at(state, position)]
        task = site.tasks[slot.task]
        if (task.duration >= shortest or task.craft == craft) and uniform(state.dice) < share:
            move_job(state, wide(slot.task), wide(slot.day))


@inner
def _take_around(state: State, line: int, day: int, radius: int) -> None:
    days, jobs = len(state.site.days), 1
    first, end = line * days + max(0, day - radius), line * days + min(days, day + radius + 1)
    for cell in range(first, end):
        jobs += state.work.stops[cell].count
    share = _MOST_JOBS_TAKEN * (0.2 + uniform(state.dice)) / jobs
    for cell in range(first, end):
        _take_cell(state, cell, share, ZERO, ZERO)


@inner
def _prepay(state: State, line: int, day: int, length: int) -> None:
    """Let a stop of this length count as paid for."""
    days, bias = len(state.site.days), state.scratch.bias[0]
    bias.prepaid, bias.prepaid_length = line * days + min(days - 1, max(0, day)), length


@inner
def _nearby(state: State, day: int) -> int:
    distance = 1 + _streak(state, _ODDS_OF_A_FURTHER_DAY)
    return day + (distance if uniform(state.dice) < 0.5 else -distance)


@inner
def rebuild_around(state: State, line: int, day: int) -> None:
    _take_around(state, line, day, _streak(state, _ODDS_OF_ONE_MORE_DAY))


@inner
def shrink_stop(state: State, line: int, day: int, task: int) -> None:
    """Forbid the stop its present length, or close it."""
    cell, bias = line * len(state.site.days) + day, state.scratch.bias[0]
    length = state.work.stops[cell].length
    bias.capped = cell
    bias.cap = max(0, min(length - 1, int(length * (1.6 * uniform(state.dice) - 0.5))))
    craft = wide(state.site.tasks[task].craft)
    _take_cell(state, cell, 1.0, bias.cap + 1, craft)
    if uniform(state.dice) < _ODDS_OF_REBUILDING_AROUND_A_CUT:
        _take_around(state, line, day, 1 + _streak(state, _ODDS_OF_ONE_MORE_DAY))


@inner
def shift_stop(state: State, line: int, day: int) -> None:
    cell, bias = line * len(state.site.days) + day, state.scratch.bias[0]
    bias.capped, bias.cap = cell, 0
    _prepay(state, line, _nearby(state, day), state.work.stops[cell].length)
    _take_cell(state, cell, 1.0, ZERO, ZERO)
    if uniform(state.dice) < _ODDS_OF_REBUILDING_AROUND_A_SHIFT:
        _take_around(state, line, day, 1 + _streak(state, _ODDS_OF_ONE_MORE_DAY))


@inner
def open_stop(state: State, line: int, day: int, task: int) -> None:
    """Offer a day nearby a stop that is long enough for this job, and see what gathers there."""
    other = _nearby(state, day)
    _prepay(state, line, other, state.site.tasks[task].duration)
    move_job(state, task, day)
    _take_around(state, line, other, abs(other - day) + _streak(state, _ODDS_OF_ONE_MORE_DAY))


@inner
def change_rhythm(state: State, line: int, day: int) -> None:
    """Route a line's frequent floating tasks anew over weeks, so that they can drift together."""
    site, days = state.site, len(state.site.days)
    first = max(0, day - _streak(state, _ODDS_OF_A_LONGER_RHYTHM) // 2)
    last = min(days - 1, day + _streak(state, _ODDS_OF_A_LONGER_RHYTHM))
    longest = 7 + _streak(state, _ODDS_OF_A_RARER_TASK)
    for cell in range(line * days + first, line * days + last + 1):
        for position in positions_in(state, cell):
            task = wide(site.slots[slot_at(state, position)].task)
            if site.tasks[task].period <= longest:
                take(state, task, first, last)


@inner
def regroup_long_jobs(state: State, line: int, day: int, task: int) -> None:
    """Route the tasks that make a stop long anew over months, since the short ones ride free."""
    site, work, days = state.site, state.work, len(state.site.days)
    cell, bias = line * days + day, state.scratch.bias[0]
    shortest = work.stops[cell].length * (1 - 0.5 * uniform(state.dice))
    first = day - int(days * uniform(state.dice) ** 2 / 2)
    last = day + int(days * uniform(state.dice) / 2)
    for position in positions_in(state, cell):
        other = wide(site.slots[slot_at(state, position)].task)
        if site.tasks[other].duration >= shortest:
            take(state, other, first, last)
    if uniform(state.dice) < 0.5:
        bias.capped, bias.cap = cell, int(shortest)


@inner
def reroute_task(state: State, task: int) -> None:
    take(state, task, -1 + ZERO, len(state.site.days))


@inner
def relieve_day(state: State, day: int, task: int) -> None:
    """Send a job elsewhere, with others of its craft on any line, that day and nearby."""
    site, bias, days = state.site, state.scratch.bias[0], len(state.site.days)
    row = site.tasks[task]
    if uniform(state.dice) < 0.5:
        bias.capped, bias.cap = row.line * days + day, 0
    move_job(state, task, day)
    radius = _streak(state, _ODDS_OF_A_FURTHER_DAY)
    for near in range(max(0, day - radius), min(days, day + radius + 1)):
        work = state.work.loads[near * len(site.is_limited) + row.craft].work
        share = 4 * uniform(state.dice) * row.duration * row.people / max(1, work)
        for line in range(len(site.lines)):
            _take_cell(state, line * days + near, share, 1 << 40, int(row.craft))
    for link in range(row.first_incompatible, row.end_incompatible):
        if uniform(state.dice) < _ODDS_OF_MOVING_INCOMPATIBLE_WORK:
            move_job(state, site.links[link], day)
    line = site.lines[row.line]
    for link in range(line.first_partner, line.end_partner):
        _take_cell(state, site.links[link] * days + day, uniform(state.dice), ZERO, ZERO)


@inner
def repack_day(state: State, day: int) -> None:
    mark_dirty(state, day)


@inner
def _job_on(state: State, day: int) -> int:
    """The slot of some job that day, most likely one that is at fault; -1 if there is none."""
    site, work, chosen, seen = state.site, state.work, -1, 0.0
    for cell in range(day, len(site.cells), len(site.days)):
        for position in positions_in(state, cell):
            slot = slot_at(state, position)
            is_over = breaches.is_in_a_full_week(state, site.tasks[site.slots[slot].task], day)
            weight = 10.0 if work.starts[slot] < 0 or is_over else 1.0
            seen += weight
            chosen = slot if uniform(state.dice) * seen < weight else chosen
    return chosen


@inner
def _some_job(state: State, task: int) -> int:
    """The slot of a job to build a move around: on a day that is in trouble, if there is one."""
    work, days = state.work, len(state.site.days)
    if work.totals[0].unplaced > 0.5 and uniform(state.dice) < _ODDS_OF_A_DAY_IN_TROUBLE:
        first = below(state.dice, days)
        slot = breaches.job_out_of_order(state, first * len(state.site.ordered_one_offs) // days)
        if slot >= 0 and uniform(state.dice) < 0.5:
            return slot
        for day in range(first, first + days):
            if work.packings[day % days].unplaced:
                return _job_on(state, day % days)
            if breaches.has_a_full_week(state, day % days):
                return _job_on(state, min(days - 1, day % days + below(state.dice, _WEEK_DAYS)))
    if work.lengths[task] < 2:
        return -1
    position = state.site.tasks[task].first_job + 1 + below(state.dice, work.lengths[task] - 1)
    return state.site.nodes[work.routes[position]].slot


@inner
def choose_move(state: State, tasks: Ints, odds: Floats) -> int:
    """Mark one move's jobs, and return its kind. `odds` are cumulative, in the order of MOVES."""
    site, task = state.site, tasks[below(state.dice, len(tasks))]
    if state.work.lengths[task] == LOST:
        row = site.tasks[task]
        for link in range(row.first_coverer, row.end_coverer):
            reroute_task(state, site.links[link])
        reroute_task(state, task)
        return REROUTE_TASK
    slot, luck, kind = _some_job(state, task), uniform(state.dice), ZERO
    while luck > odds[kind]:
        kind += 1
    if slot < 0 or kind == REROUTE_TASK:
        reroute_task(state, task if slot < 0 else wide(site.slots[slot].task))
        return REROUTE_TASK
    task, day = wide(site.slots[slot].task), wide(site.slots[slot].day)
    line = wide(site.tasks[task].line)
    if kind == REPACK_DAY:
        repack_day(state, day)
    elif kind == MOVE_JOB:
        move_job(state, task, day)
    elif kind == RELIEVE_DAY or site.tasks[task].is_running:
        relieve_day(state, day, task)
        return RELIEVE_DAY
    elif kind == SHRINK_STOP:
        shrink_stop(state, line, day, task)
    elif kind == SHIFT_STOP:
        shift_stop(state, line, day)
    elif kind == OPEN_STOP:
        open_stop(state, line, day, task)
    elif kind == REGROUP_LONG_JOBS and site.tasks[task].floats:
        regroup_long_jobs(state, line, day, task)
    elif kind == CHANGE_RHYTHM and site.tasks[task].floats:
        change_rhythm(state, line, day)
    else:
        rebuild_around(state, line, day)
        return REBUILD_AROUND
    return kind
