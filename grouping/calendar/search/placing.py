"""One day's timetable in the making: where a job fits, given those that are already placed."""

from __future__ import annotations

from typing import Any

from grouping.calendar.graph.arrays import HOUR
from grouping.calendar.search.ledger import are_rivals
from grouping.calendar.search.state import DAY_STEPS, ENTRIES, HULLS, UNPLACED, State
from grouping.engine.kernel import FAR, inner, wide


@inner
def origin_of(state: State, day: int) -> int:
    """The time of the day's step 0."""
    return state.ground.days[day].opens // state.ground.step * state.ground.step


@inner
def _first_span_after(state: State, first: int, end: int, time: int) -> int:
    while first < end:
        middle = (first + end) // 2
        first, end = (
            (middle + 1, end) if state.ground.spans[2 * middle + 1] <= time else (first, middle)
        )
    return first


@inner
def _downtime(state: State, line: Any, begins: int, ends: int) -> int:
    spans, seconds = state.ground.spans, ends - begins
    span = _first_span_after(state, wide(line.first_shutdown), wide(line.end_shutdown), begins)
    while span < line.end_shutdown and spans[2 * span] < ends:
        seconds -= min(ends, spans[2 * span + 1]) - max(begins, spans[2 * span])
        span += 1
    return seconds


@inner
def packed_hours(state: State, index: int, day: int) -> float:
    """A line's downtime for the jobs placed so far."""
    ground, hulls = state.ground, state.scratch.hulls
    line, cell = ground.lines[index], index * len(ground.days) + day
    if hulls[2 * index] == FAR:
        return 0.0
    begins, ends = hulls[2 * index] - line.before, hulls[2 * index + 1] + line.after
    seconds = _downtime(state, line, begins, ends) if ground.cells[cell].credit else ends - begins
    return (seconds + (ground.cells[cell].night if state.work.stops[cell].continuing else 0)) / HOUR


@inner
def down_until(state: State, index: int, day: int, last_end: int) -> int:
    ground = state.ground
    ends = last_end + ground.lines[index].after
    if state.work.stops[index * len(ground.days) + day].continuing:
        return max(ends, ground.days[day + 1].opens)
    return ends


@inner
def _is_down_between(state: State, index: int, day: int, begins: int, ends: int) -> bool:
    ground, hulls = state.ground, state.scratch.hulls
    line, days = ground.lines[index], ground.days
    is_open = hulls[2 * index] != FAR and hulls[2 * index] - line.before < ends
    if is_open and down_until(state, index, day, hulls[2 * index + 1]) > begins:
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
    ground, hulls = state.ground, state.scratch.hulls
    for piece in range(ground.first_pieces[entry.slot], ground.first_pieces[entry.slot + 1]):
        cell = ground.cells[ground.pieces[piece].cell]
        line = ground.lines[cell.line]
        if cell.day != day or not line.is_guarded:
            continue
        begins = min(start, hulls[2 * cell.line]) - line.before
        last_end = max(start + entry.lasts, hulls[2 * cell.line + 1])
        span = _first_span_after(state, wide(line.first_blackout), wide(line.end_blackout), begins)
        if span < line.end_blackout and ground.spans[2 * span] < last_end + line.after:
            return False
        ends = down_until(state, wide(cell.line), day, last_end)
        for link in range(line.first_partner, line.end_partner):
            if _is_down_between(state, ground.links[link], day, begins, ends):
                return False
    return True


@inner
def _block_rivals(state: State, task: Any) -> None:
    scratch = state.scratch
    for step in range(DAY_STEPS):
        scratch.is_blocked[step] = 0
    for index in range(scratch.counts[ENTRIES]):
        other = scratch.entries[index]
        if other.at != UNPLACED and are_rivals(state, task, other.task):
            for step in range(other.at, other.at + other.steps):
                scratch.is_blocked[step] = 1


@inner
def first_fit(state: State, entry: Any, day: int, first: int, last: int) -> int:
    """The first step from `first` to `last` at which the job may start, or UNPLACED."""
    scratch, task = state.scratch, state.ground.tasks[entry.task]
    has_rivals = task.first_rival < task.end_rival
    if has_rivals:
        _block_rivals(state, task)
    base, room = task.craft * DAY_STEPS, task.crew - task.people
    while first <= last:
        step = first + entry.steps - 1 if task.crew or has_rivals else first - 1
        while step >= first:
            is_full = task.crew and scratch.busy[base + step] > room
            if is_full or (has_rivals and scratch.is_blocked[step]):
                break
            step -= 1
        if step < first and _lines_may_stop(state, entry, day, start_at(state, entry, day, first)):
            return first
        first = max(first, step) + 1
    return UNPLACED


@inner
def last_step(state: State, entry: Any, day: int) -> int:
    return (
        state.ground.days[day].closes - entry.lasts - origin_of(state, day)
    ) // state.ground.step


@inner
def start_at(state: State, entry: Any, day: int, step: int) -> int:
    return entry.begins if entry.is_fixed else origin_of(state, day) + step * state.ground.step


@inner
def _occupy(state: State, entry: Any, people: int) -> None:
    base = state.ground.tasks[entry.task].craft * DAY_STEPS + entry.at
    for step in range(base, base + entry.steps):
        state.scratch.busy[step] += people


@inner
def place(state: State, entry: Any, day: int, step: int) -> None:
    ground, scratch = state.ground, state.scratch
    task, start = ground.tasks[entry.task], start_at(state, entry, day, step)
    entry.at = step
    if task.crew:
        _occupy(state, entry, wide(task.people))
    for piece in range(ground.first_pieces[entry.slot], ground.first_pieces[entry.slot + 1]):
        cell = ground.cells[ground.pieces[piece].cell]
        if cell.day == day:
            top, at = scratch.counts[HULLS], 2 * cell.line
            scratch.hull_stack[top], scratch.counts[HULLS] = at, top + 3
            scratch.hull_stack[top + 1], scratch.hull_stack[top + 2] = (
                scratch.hulls[at],
                scratch.hulls[at + 1],
            )
            scratch.hulls[at] = min(scratch.hulls[at], start)
            scratch.hulls[at + 1] = max(scratch.hulls[at + 1], start + entry.lasts)


@inner
def lift_queue(state: State, count: int, hull_count: int) -> None:
    """Take the queue's jobs off again, and the stops back to what they were."""
    scratch = state.scratch
    for position in range(count):
        entry = scratch.entries[scratch.queue[position]]
        task = state.ground.tasks[entry.task]
        if entry.at != UNPLACED and task.crew:
            _occupy(state, entry, -wide(task.people))
        entry.at = UNPLACED
    for top in range(scratch.counts[HULLS] - 3, hull_count - 1, -3):
        at = scratch.hull_stack[top]
        scratch.hulls[at], scratch.hulls[at + 1] = (
            scratch.hull_stack[top + 1],
            scratch.hull_stack[top + 2],
        )
    scratch.counts[HULLS] = hull_count
