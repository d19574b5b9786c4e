"""Gives each job of a day its start, so that the stops are short and every crew suffices."""

from __future__ import annotations

import math
from typing import Any

from grouping.calendar.graph.seconds import HOUR
from grouping.calendar.search import estimate, makespan, ordering, placing, stop_length
from grouping.calendar.search.cells import positions_in, seconds_on, slot_at, steps_in
from grouping.calendar.search.state import (
    DAY_LINKS,
    DAY_STEPS,
    ENTRIES,
    EXTENTS,
    FIXED,
    SAVED_STARTS,
    UNPLACED,
    State,
)
from grouping.engine.kernel import FAR, ZERO, whole, wide
from grouping.engine.kernel_tools import sort_by, uniform
from risk.kernels.decorators import inner

KEEP_ALL, KEEP_UNTOUCHED_STOPS, KEEP_NONE, SHUFFLE = map(whole, range(4))
"""Ways to pack a day, from the gentlest. Any later number shuffles too."""
TIDY_AFRESH, TIDY_IN_ORDER, TIDY_RUNNING_WORK = map(whole, range(-3, 0))
"""Ways that start everything as early as they can, and running work outside its line's stop."""

_SHUFFLES_A_STOP, _TRIES_LATE_FIRST = 0.3, 0.4
"""The odds, on a day that is shuffled."""
_NO_ROOM = 1e6
_CLOSE = 1e-9


@inner
def _list_entries(state: State, day: int) -> None:
    site, work, scratch, count = state.site, state.work, state.scratch, 0
    origin = placing.origin_of(state, day)
    for line in range(len(site.lines)):
        cell = line * len(site.days) + day
        for position in positions_in(state, cell):
            slot = slot_at(state, position)
            if site.tasks[site.slots[slot].task].line == line:
                entry, scratch.entry_of[slot] = scratch.entries[count], count
                entry.slot, entry.task = slot, site.slots[slot].task
                entry.is_fixed = work.status[slot] == FIXED
                entry.lasts = seconds_on(state, slot, work.starts[slot], day)
                entry.begins = max(work.starts[slot], site.days[day].opens)
                lead = (entry.begins - origin) % site.step if entry.is_fixed else 0
                entry.steps = steps_in(state, lead + entry.lasts)
                count += 1
    scratch.counts[ENTRIES] = count
    ordering.list_links(state, day)


@inner
def _clear(state: State, day: int) -> None:
    scratch = state.scratch
    steps = steps_in(state, state.site.days[day].closes - placing.origin_of(state, day))
    for index in range(scratch.counts[ENTRIES]):
        scratch.entries[index].at, scratch.entries[index].key = UNPLACED, FAR
    for craft in range(len(state.site.is_limited)):
        for step in range(steps if state.site.is_limited[craft] else 0):
            scratch.busy[craft * DAY_STEPS + step] = 0
    for line in range(len(state.site.lines)):
        scratch.extents[2 * line], scratch.extents[2 * line + 1] = FAR, -FAR
    scratch.counts[EXTENTS] = 0


@inner
def _try_at(state: State, entry: Any, day: int, start: int) -> None:
    step = (start - placing.origin_of(state, day)) // state.site.step
    if placing.first_fit(state, entry, day, step, step) != UNPLACED:
        placing.place(state, entry, day, step)


@inner
def _place_kept(state: State, day: int, way: int) -> None:
    """The fixed jobs, and those that this way of packing leaves where they were."""
    scratch, work, days = state.scratch, state.work, len(state.site.days)
    for index in range(scratch.counts[ENTRIES]):
        if scratch.entries[index].is_fixed:
            _try_at(state, scratch.entries[index], day, scratch.entries[index].begins)
    for index in range(scratch.counts[ENTRIES]):
        entry = scratch.entries[index]
        task, start = state.site.tasks[entry.task], work.starts[entry.slot]
        stays = way == KEEP_ALL
        if way == KEEP_UNTOUCHED_STOPS and not task.is_running:
            stays = work.stops[task.line * days + day].seen != scratch.bias[0].move
        stays = stays or (way == TIDY_RUNNING_WORK and not task.is_running)
        if state.weights[0].keeps_starts:
            earlier = state.prices.earlier_starts[entry.slot]
            if earlier != UNPLACED and (start == UNPLACED or way > KEEP_ALL):
                start = earlier
                stays = stays or uniform(state.dice) * (1 + way) > 0.5 * way * uniform(state.dice)
        if stays and start != UNPLACED and not entry.is_fixed:
            _try_at(state, entry, day, start)


@inner
def _fill_queue(state: State, line: int, day: int, way: int) -> int:
    """The cell's jobs that are still to be placed, in the order that suits their crews."""
    site, work, scratch, count = state.site, state.work, state.scratch, 0
    cell = line * len(site.days) + day
    is_shuffled = way >= SHUFFLE and uniform(state.dice) < _SHUFFLES_A_STOP
    for position in positions_in(state, cell):
        index = scratch.entry_of[slot_at(state, position)]
        entry = scratch.entries[index]
        if entry.at == UNPLACED and not entry.is_fixed:
            size = entry.lasts * site.tasks[entry.task].people ** 2
            luck = 0.1 + uniform(state.dice) if is_shuffled else 1.0
            entry.key = work.starts[entry.slot] if way == TIDY_IN_ORDER else -int(size * luck)
            scratch.queue[count], count = index, count + 1
    may_reorder = count > 1 and not is_shuffled and way != TIDY_IN_ORDER
    for team in range(site.lines[line].first_team, site.lines[line].end_team):
        team_day, craft = work.team_days[team * len(site.days) + day], site.team_crafts[team]
        crew = team_day.crew
        is_known = team_day.count <= makespan.MOST_JOBS and crew <= makespan.MOST_PEOPLE
        if may_reorder and is_known and team_day.people > crew:
            order = stop_length.team_answer(state, cell, craft, team_day, ZERO, ZERO).order
            for rank in range(stop_length.gather(state, cell, craft)):
                index = scratch.entry_of[state.job_set.labels[order >> 4 * rank & 15]]
                scratch.entries[index].key = rank - FAR
    for at in range(scratch.counts[DAY_LINKS] if may_reorder else 0):
        entry = scratch.entries[scratch.day_links[at].earlier]
        entry.key = entry.highest - 2 * FAR  # The longest chains start first.
    ordering.put_keys_in_order(state)
    for position in range(count):
        scratch.queue_keys[position] = scratch.entries[scratch.queue[position]].key
    sort_by(scratch.queue_keys, scratch.queue, count)
    return count


@inner
def _place_queue(state: State, line: int, day: int, count: int, first: int, most: float) -> float:
    """Each job as early as it fits from step `first` on. Gives up once the cost reaches `most`."""
    scratch, missing, hours = state.scratch, 0.0, 0.0
    is_stop = line < len(state.site.lines) - 1
    for position in range(count):
        entry = scratch.entries[scratch.queue[position]]
        step = placing.first_fit(state, entry, day, first, placing.last_step(state, entry, day))
        if step == UNPLACED:
            missing += _NO_ROOM + entry.lasts
        else:
            placing.place(state, entry, day, step)
            hours = placing.packed_hours(state, line, day) if is_stop else 0.0
        if missing + hours >= most:
            break
    return missing + hours


@inner
def _note_events(state: State, line: int, steps: int) -> None:
    """A stop that cannot be short at the opening may be so once some other job ends."""
    scratch = state.scratch
    for step in range(steps + 1):
        scratch.is_event[step] = 0
    for index in range(scratch.counts[ENTRIES]):
        if scratch.entries[index].at != UNPLACED:
            scratch.is_event[scratch.entries[index].at + scratch.entries[index].steps] = 1
    for at in range(scratch.counts[DAY_LINKS]):
        earlier = scratch.entries[scratch.day_links[at].earlier]
        if state.site.tasks[earlier.task].line != line:
            scratch.is_event[min(steps, earlier.lowest + earlier.steps)] = 1


@inner
def _place_stop(state: State, line: int, day: int, count: int, is_late: bool) -> None:
    """Try the steps at which the stop may begin, and keep the best."""
    site, scratch = state.site, state.scratch
    cell, origin = line * len(site.days) + day, placing.origin_of(state, day)
    stop, extent_count = state.work.stops[cell], scratch.counts[EXTENTS]
    opening = steps_in(state, site.days[day].opens - origin)
    closing = (site.days[day].closes - origin) // site.step
    is_begun = scratch.extents[2 * line] != FAR
    tries_all = is_begun or site.lines[line].is_guarded or site.cells[cell].credit > 0
    last = max(opening, closing - steps_in(state, stop.length))
    if is_begun:
        last = max(opening, (scratch.extents[2 * line] - origin) // site.step)
    ideal = stop_length.present_estimate(state, cell)
    ideal = max(ideal, placing.packed_hours(state, line, day)) + _CLOSE
    best, least = opening, math.inf
    for trial in range(last - opening + 1):
        first = last - trial if is_begun or is_late else opening + trial
        if trial == 1 and not tries_all:
            _note_events(state, line, closing + 1)
        if tries_all or first in (opening, last) or scratch.is_event[first]:
            cost = _place_queue(state, line, day, count, first, least - _CLOSE)
            if cost <= ideal:
                return
            placing.lift_queue(state, count, extent_count)
            best, least = (first, cost) if cost < least - _CLOSE else (best, least)
    _place_queue(state, line, day, count, best, math.inf)


@inner
def _place_while_running(state: State, day: int, count: int, opening: int) -> int:
    """Place running work before or after its own line's stop. What does not fit stays queued."""
    site, scratch, left = state.site, state.scratch, 0
    origin = placing.origin_of(state, day)
    for position in range(count):
        entry = scratch.entries[scratch.queue[position]]
        home, last = site.tasks[entry.task].home, placing.last_step(state, entry, day)
        down_from = scratch.extents[2 * home] - site.lines[home].before
        down_to = scratch.extents[2 * home + 1] + site.lines[home].after
        before = min(last, (down_from - entry.lasts - origin) // site.step)
        step = placing.first_fit(state, entry, day, opening, before)
        if step == UNPLACED:
            after = max(opening, steps_in(state, down_to - origin))
            step = placing.first_fit(state, entry, day, after, last)
        if step == UNPLACED:
            scratch.queue[left] = scratch.queue[position]
            left += 1
        else:
            placing.place(state, entry, day, step)
    return left


@inner
def _place_awaited_running_work(state: State, day: int) -> None:
    """Other running work takes the room that the stops leave, which may be too late for this."""
    scratch = state.scratch
    for at in range(scratch.counts[DAY_LINKS]):
        entry = scratch.entries[scratch.day_links[at].earlier]
        if entry.at == UNPLACED and not entry.is_fixed and state.site.tasks[entry.task].is_running:
            step = placing.first_fit(state, entry, day, wide(entry.lowest), wide(entry.highest))
            if step != UNPLACED:
                placing.place(state, entry, day, step)


@inner
def _place_the_rest(state: State, day: int, way: int) -> None:
    site, scratch, count = state.site, state.scratch, 0
    running, is_shuffled = len(site.lines) - 1, way >= SHUFFLE
    if scratch.counts[DAY_LINKS] and (not is_shuffled or uniform(state.dice) < 0.5):
        _place_awaited_running_work(state, day)
    for line in range(running + 1):
        stop = state.work.stops[line * len(site.days) + day]
        if stop.count:
            rank = uniform(state.dice) * 2 * HOUR * 4 if is_shuffled else 0.0
            rank += (
                stop.length if line < running or uniform(state.dice) < 0.1 * is_shuffled else -FAR
            )
            rank = -stop.down_from if way == TIDY_IN_ORDER and line < running else rank
            scratch.line_order[count], scratch.line_keys[count] = line, -int(rank)
            count += 1
    sort_by(scratch.line_keys, scratch.line_order, count)
    for position in range(count):
        line = scratch.line_order[position]
        jobs = _fill_queue(state, line, day, way)
        if line == running:
            opening = steps_in(state, site.days[day].opens - placing.origin_of(state, day))
            if way < KEEP_ALL:
                jobs = _place_while_running(state, day, jobs, opening)
            _place_queue(state, line, day, jobs, opening, math.inf)
        elif jobs:
            _place_stop(
                state, line, day, jobs, is_shuffled and uniform(state.dice) < _TRIES_LATE_FIRST
            )


@inner
def _hours_of(state: State, line: int, day: int, is_whole: bool) -> float:
    cell = line * len(state.site.days) + day
    hours = placing.packed_hours(state, line, day)
    if is_whole:
        return hours
    return max(hours, stop_length.present_estimate(state, cell))


@inner
def _shortfalls(state: State, day: int) -> tuple[float, float]:
    """The hours of the jobs that found no room, each plus 1; and the price of the starts moved."""
    unplaced = moved = 0.0
    for index in range(state.scratch.counts[ENTRIES]):
        entry = state.scratch.entries[index]
        if entry.at == UNPLACED:
            unplaced += 1 + entry.lasts / HOUR
        elif state.weights[0].keeps_starts and state.site.slots[entry.slot].day == day:
            earlier = state.prices.earlier_starts[entry.slot]
            if earlier not in (UNPLACED, placing.start_at(state, entry, day, wide(entry.at))):
                moved += state.prices.moving[day]
    return unplaced, moved


@inner
def _cost(state: State, day: int) -> float:
    unplaced, moved = _shortfalls(state, day)
    cost = state.weights[0].unplaced * unplaced + moved
    for line in range(len(state.site.lines) - 1):
        if state.work.stops[line * len(state.site.days) + day].count:
            cost += state.prices.lines[line] * _hours_of(state, line, day, unplaced == 0)
    return cost


@inner
def save_start(state: State, slot: int, start: int) -> None:
    """Change a job's start so that the move can be undone."""
    scratch, count = state.scratch, state.scratch.counts[SAVED_STARTS]
    if state.work.starts[slot] != start:
        scratch.saved_slots[count], scratch.saved_starts[count] = slot, state.work.starts[slot]
        scratch.counts[SAVED_STARTS], state.work.starts[slot] = count + 1, start


@inner
def _enter(state: State, day: int) -> None:
    """Make the timetable in hand the day's own."""
    site, work, scratch = state.site, state.work, state.scratch
    packing, totals = work.packings[day], work.totals[0]
    unplaced, moved = _shortfalls(state, day)
    totals.value += (
        state.weights[0].unplaced * (unplaced - packing.unplaced) + moved - packing.moved
    )
    totals.unplaced += unplaced - packing.unplaced
    packing.unplaced, packing.moved = unplaced, moved
    for index in range(scratch.counts[ENTRIES]):
        entry = scratch.entries[index]
        if not entry.is_fixed:
            start = placing.start_at(state, entry, day, wide(entry.at))
            save_start(state, wide(entry.slot), UNPLACED if entry.at == UNPLACED else start)
    for line in range(len(site.lines) - 1):
        cell = line * len(site.days) + day
        if work.stops[cell].count:
            estimate.remember(state, cell)
            stop_length.set_hours(state, cell, _hours_of(state, line, day, unplaced == 0))
            work.stops[cell].down_from = scratch.extents[2 * line] - site.lines[line].before
            work.stops[cell].down_to = placing.down_until(
                state, line, day, scratch.extents[2 * line + 1]
            )


@inner
def pack_day(state: State, day: int, first_way: int, end_way: int, is_ambitious: bool) -> int:
    """Try ever rougher ways until one costs no more than the day's cells now show.

    An ambitious packing goes on until every stop is as short as its estimate. Returns the effort.
    """
    site, scratch, hoped = state.site, state.scratch, _CLOSE
    for line in range(len(site.lines) - 1):
        cell = line * len(site.days) + day
        stop = state.work.stops[cell]
        if stop.count:
            ideal = stop_length.present_estimate(state, cell)
            hoped += state.prices.lines[line] * (ideal if is_ambitious else stop.hours)
    _list_entries(state, day)
    least, is_in_hand, effort = math.inf, False, 0
    for way in range(first_way, end_way):
        _clear(state, day)
        _place_kept(state, day, way)
        _place_the_rest(state, day, way)
        cost = _cost(state, day)
        effort += 1 + scratch.counts[ENTRIES] // (8 if way == KEEP_ALL else 2)
        is_in_hand = cost < least - _CLOSE
        if is_in_hand:
            least = cost
            for index in range(scratch.counts[ENTRIES]):
                scratch.entries[index].best = scratch.entries[index].at
        if least <= hoped:
            break
    if not is_in_hand:
        _clear(state, day)
        for index in range(scratch.counts[ENTRIES]):
            if scratch.entries[index].best != UNPLACED:
                placing.place(state, scratch.entries[index], day, wide(scratch.entries[index].best))
    _enter(state, day)
    return effort
