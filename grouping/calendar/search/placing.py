"""One day's timetable in the making: where a job fits, given those that are already placed."""

from __future__ import annotations

from typing import Any

from grouping.calendar.graph.seconds import HOUR
from grouping.calendar.search.cells import is_among, pieces_of
from grouping.calendar.search.crew_load import load_on
from grouping.calendar.search.state import DAY_LINKS, DAY_STEPS, ENTRIES, EXTENTS, UNPLACED, State
from grouping.engine.kernel import FAR, unsigned, whole, wide
from risk.kernels.decorators import inline, inner

_TAKE, _RELEASE = whole(1), whole(-1)


@inner
def origin_of(state: State, day: int) -> int:
    """The time of the day's step 0."""
    return state.site.days[day].opens // state.site.step * state.site.step


@inner
def _first_span_after(state: State, first: int, end: int, time: int) -> int:
    while first < end:
        middle = (first + end) // 2
        if state.site.spans[2 * middle + 1] <= time:
            first = middle + 1
        else:
            end = middle
    return first


@inner
def _downtime(state: State, line: Any, begins: int, ends: int) -> int:
    spans, seconds = state.site.spans, ends - begins
    span = _first_span_after(state, wide(line.first_shutdown), wide(line.end_shutdown), begins)
    while span < line.end_shutdown and spans[2 * span] < ends:
        seconds -= min(ends, spans[2 * span + 1]) - max(begins, spans[2 * span])
        span += 1
    return seconds


@inner
def packed_hours(state: State, index: int, day: int) -> float:
    """A line's downtime for the jobs placed so far."""
    site, extents = state.site, state.scratch.extents
    line, cell = site.lines[index], index * len(site.days) + day
    if extents[2 * index] == FAR:
        return 0.0
    begins, ends = extents[2 * index] - line.before, extents[2 * index + 1] + line.after
    seconds = _downtime(state, line, begins, ends) if site.cells[cell].credit else ends - begins
    return (seconds + (site.cells[cell].night if state.work.stops[cell].continuing else 0)) / HOUR


@inner
def down_until(state: State, index: int, day: int, last_end: int) -> int:
    site = state.site
    ends = last_end + site.lines[index].after
    if state.work.stops[index * len(site.days) + day].continuing:
        return max(ends, site.days[day + 1].opens)
    return ends


@inner
def _is_down_between(state: State, index: int, day: int, begins: int, ends: int) -> bool:
    site, extents = state.site, state.scratch.extents
    line, days = site.lines[index], site.days
    is_open = extents[2 * index] != FAR and extents[2 * index] - line.before < ends
    if is_open and down_until(state, index, day, extents[2 * index + 1]) > begins:
        return True
    other = day
    while other > 0 and max(days[other - 1].closes + line.after, days[other].opens) > begins:
        other -= 1
    while other < len(days) and days[other].opens - line.before < ends:
        stop = state.work.stops[index * len(days) + other]
        if other != day and stop.count and stop.down_from < ends and stop.down_to > begins:
            return True
        other += 1
    return False


@inner
def _lines_may_stop(state: State, entry: Any, day: int, start: int) -> bool:
    """Whether the job's stops would still avoid blackouts and their stand-by lines' stops."""
    site, extents = state.site, state.scratch.extents
    for piece in pieces_of(state, entry.slot):
        cell = site.cells[site.pieces[piece].cell]
        line = site.lines[cell.line]
        if cell.day != day or not line.is_guarded:
            continue
        begins = min(start, extents[2 * cell.line]) - line.before
        last_end = max(start + entry.lasts, extents[2 * cell.line + 1])
        span = _first_span_after(state, wide(line.first_blackout), wide(line.end_blackout), begins)
        if span < line.end_blackout and site.spans[2 * span] < last_end + line.after:
            return False
        ends = down_until(state, wide(cell.line), day, last_end)
        for link in range(line.first_partner, line.end_partner):
            if _is_down_between(state, site.links[link], day, begins, ends):
                return False
    return True


@inner
def _block_incompatible(state: State, task: Any) -> None:
    scratch = state.scratch
    for step in range(DAY_STEPS):
        scratch.is_blocked[step] = 0
    for index in range(scratch.counts[ENTRIES]):
        other = scratch.entries[index]
        first, end = task.first_incompatible, task.end_incompatible
        if other.at != UNPLACED and is_among(state, first, end, other.task):
            for step in range(other.at, other.at + other.steps):
                scratch.is_blocked[step] = 1


@inner
def _in_order(state: State, entry: Any, first: int, last: int) -> tuple[int, int]:
    """What is left of these steps by the jobs that come before and after."""
    scratch = state.scratch
    first, last = max(first, entry.lowest), min(last, entry.highest)
    for at in range(scratch.counts[DAY_LINKS]):
        earlier = scratch.entries[scratch.day_links[at].earlier]
        later = scratch.entries[scratch.day_links[at].later]
        if later.slot == entry.slot and earlier.at != UNPLACED:
            first = max(first, earlier.at + earlier.steps)
        elif earlier.slot == entry.slot and later.at != UNPLACED:
            last = min(last, later.at - entry.steps)
    return first, last


@inline
def _last_full_step(state: State, task: Any, day: int, first: int, end: int) -> int:
    """The last step in this range at which one of its crews lacks the people, or `first` - 1."""
    full = first - 1
    for at in range(task.first_need, task.end_limited):
        need, step = state.site.needs[unsigned(at)], end - 1
        base, room = need.craft * DAY_STEPS, load_on(state, need.craft, day).crew - need.people
        while step > full and state.scratch.busy[unsigned(base + step)] <= room:
            step -= 1
        full = step
    return full


@inner
def first_fit(state: State, entry: Any, day: int, first: int, last: int) -> int:
    """The first step from `first` to `last` at which the job may start, or UNPLACED."""
    scratch, task = state.scratch, state.site.tasks[entry.task]
    has_incompatible = task.first_incompatible < task.end_incompatible
    if has_incompatible:
        _block_incompatible(state, task)
    if task.is_linked:
        first, last = _in_order(state, entry, first, last)
    while first <= last:
        step = _last_full_step(state, task, day, first, first + entry.steps)
        for other in range(step + 1, first + entry.steps if has_incompatible else first):
            step = other if scratch.is_blocked[other] else step
        if step < first and _lines_may_stop(state, entry, day, start_at(state, entry, day, first)):
            return first
        first = max(first, step) + 1
    return UNPLACED


@inner
def last_step(state: State, entry: Any, day: int) -> int:
    latest = state.site.days[day].closes - entry.lasts
    return (latest - origin_of(state, day)) // state.site.step


@inner
def start_at(state: State, entry: Any, day: int, step: int) -> int:
    return entry.begins if entry.is_fixed else origin_of(state, day) + step * state.site.step


@inner
def _occupy(state: State, entry: Any, sign: int) -> None:
    task = state.site.tasks[entry.task]
    for at in range(task.first_need, task.end_limited):
        need = state.site.needs[unsigned(at)]
        base = need.craft * DAY_STEPS + entry.at
        for step in range(base, base + entry.steps):
            state.scratch.busy[unsigned(step)] += sign * need.people


@inner
def place(state: State, entry: Any, day: int, step: int) -> None:
    site, scratch = state.site, state.scratch
    start = start_at(state, entry, day, step)
    entry.at = step
    _occupy(state, entry, _TAKE)
    for piece in pieces_of(state, entry.slot):
        cell = site.cells[site.pieces[piece].cell]
        if cell.day == day:
            top, at = scratch.counts[EXTENTS], 2 * cell.line
            scratch.extent_stack[top], scratch.counts[EXTENTS] = at, top + 3
            scratch.extent_stack[top + 1] = scratch.extents[at]
            scratch.extent_stack[top + 2] = scratch.extents[at + 1]
            scratch.extents[at] = min(scratch.extents[at], start)
            scratch.extents[at + 1] = max(scratch.extents[at + 1], start + entry.lasts)


@inner
def lift_queue(state: State, count: int, extent_count: int) -> None:
    """Take the queue's jobs off again, and the stops back to what they were."""
    scratch = state.scratch
    for position in range(count):
        entry = scratch.entries[scratch.queue[position]]
        if entry.at != UNPLACED:
            _occupy(state, entry, _RELEASE)
        entry.at = UNPLACED
    for top in range(scratch.counts[EXTENTS] - 3, extent_count - 1, -3):
        at = scratch.extent_stack[top]
        scratch.extents[at] = scratch.extent_stack[top + 1]
        scratch.extents[at + 1] = scratch.extent_stack[top + 2]
    scratch.counts[EXTENTS] = extent_count
