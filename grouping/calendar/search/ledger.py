"""Puts jobs on their days and takes them off, and keeps the estimated cost up to date.

The estimate packs each stop as if its crews had no other work, and charges for days that are
fuller than a crew can manage. Packing then gives the true figure.
"""

from __future__ import annotations

import math
from typing import Any

from grouping.calendar.graph.arrays import HOUR
from grouping.calendar.search import makespan
from grouping.calendar.search.state import SAVED_CELLS, TIE_RATIO, UNPLACED, State
from grouping.engine.kernel import NONE, ZERO, inline, inner, whole, wide

_ONE = whole(1)
_EASY_LOAD = 0.8
"""Up to this share of a crew's day, the stops of several lines seldom get in each other's way."""
_MOST_JOBS_PRICED_EXACTLY = 8
_BARRED = 1e9


@inline
def steps_in(state: State, seconds: int) -> int:
    return math.ceil(seconds / state.ground.step)


@inline
def seconds_on(state: State, slot: int, start: int, day: int) -> int:
    """How long the job works on one of its days."""
    row, hours = state.ground.slots[slot], state.ground.days[day]
    if row.day == row.last_day:
        return row.elapsed
    return min(hours.closes, start + row.elapsed) - max(hours.opens, start)


@inner
def _load_cost(state: State, day: int, crew: int, work: int, paired: int) -> float:
    hours, weights = state.ground.days[day], state.weights[0]
    stretch = hours.closes - hours.opens
    needed = max(work / crew, paired / max(1, crew // 2))
    crowded = needed - _EASY_LOAD * stretch
    if crowded <= 0:
        return 0.0
    return (
        weights.crowding * crowded**2 / stretch + weights.overload * max(0.0, needed - stretch)
    ) / HOUR


@inline
def _added_load(state: State, task: Any, day: int, seconds: int) -> float:
    if task.crew == 0:
        return 0.0
    load = state.work.loads[day * len(state.ground.crews) + task.craft]
    work, paired = seconds * task.people, seconds * (task.people // 2)
    hours = state.ground.days[day]
    easy = (_EASY_LOAD if state.weights[0].crowding else 1.0) * (hours.closes - hours.opens)
    fits = load.work + max(0, work) <= easy * task.crew
    if fits and load.paired + max(0, paired) <= easy * (task.crew // 2):
        return 0.0
    after = _load_cost(state, day, task.crew, load.work + work, load.paired + paired)
    return after - _load_cost(state, day, task.crew, load.work, load.paired)


@inner
def _week_of(state: State, task: Any, day: int) -> int:
    return state.ground.days[day].week * len(state.ground.crews) + task.craft


@inner
def _added_unevenness(state: State, task: Any, day: int, seconds: int) -> float:
    week, hours = _week_of(state, task, day), seconds * task.people / HOUR
    growth = hours * (2 * state.work.weekly[week] + hours)
    return state.weights[0].level * state.prices.weeks[week] * growth


@inline
def moving_price(state: State, slot: int) -> float:
    is_new = state.weights[0].keeps_starts and state.prices.earlier_starts[slot] == UNPLACED
    return state.prices.moving[state.ground.slots[slot].day] if is_new else 0.0


@inline
def remember(state: State, cell: int) -> None:
    """Save a cell before the present move first changes it."""
    stop, scratch = state.work.stops[cell], state.scratch
    if stop.seen != scratch.bias[0].move:
        count = scratch.counts[SAVED_CELLS]
        scratch.saved_stops[count], scratch.saved_cells[count] = stop, cell
        scratch.counts[SAVED_CELLS], stop.seen = count + 1, scratch.bias[0].move


@inline
def _enlist(state: State, piece: int, sign: int) -> None:
    work, cell = state.work, state.ground.pieces[piece].cell
    stop, first = work.stops[cell], state.ground.cells[cell].first_piece
    if sign > 0:
        work.members[first + stop.count], work.positions[piece] = piece, first + stop.count
    else:
        last = work.members[first + stop.count - 1]
        work.members[work.positions[piece]], work.positions[last] = last, work.positions[piece]
    stop.count += sign


@inner
def book(state: State, slot: int, sign: int) -> None:
    """Add a job (+1) or remove it (-1). Its cells then need a `refresh`."""
    ground, work, totals = state.ground, state.work, state.work.totals[0]
    row = ground.slots[slot]
    task = ground.tasks[row.task]
    totals.value += sign * moving_price(state, slot)
    for piece in range(ground.first_pieces[slot], ground.first_pieces[slot + 1]):
        index = ground.pieces[piece].cell
        cell = ground.cells[index]
        seconds = seconds_on(state, slot, work.starts[slot], cell.day)
        remember(state, index)
        _enlist(state, piece, sign)
        work.stops[index].continuing += sign * (cell.day < row.last_day)
        if ground.gangs[piece] >= 0:
            gang, steps = work.gangs[ground.gangs[piece]], steps_in(state, seconds)
            gang.work += sign * steps * task.people
            gang.paired += sign * steps * (task.people // 2)
            gang.people += sign * task.people
            gang.key += sign * makespan.job_key(steps, task.people)
            gang.count += sign
        if cell.line == task.line:
            totals.value += _added_load(state, task, cell.day, sign * seconds)
            load = work.loads[cell.day * len(ground.crews) + task.craft]
            load.work += sign * seconds * task.people
            load.paired += sign * seconds * (task.people // 2)
            if state.weights[0].level:
                totals.ties += _added_unevenness(state, task, cell.day, sign * seconds)
                week = _week_of(state, task, cell.day)
                work.weekly[week] += sign * seconds * task.people / HOUR


@inner
def gather(state: State, cell: int, gang: int) -> int:
    """Put a gang's jobs on the bench, labelled by slot, and return how many there are."""
    ground, work, count = state.ground, state.work, ZERO
    first = ground.cells[cell].first_piece
    for position in range(first, first + work.stops[cell].count):
        piece = work.members[position]
        if ground.gangs[piece] == gang:
            slot = wide(ground.pieces[piece].slot)
            steps = steps_in(
                state, seconds_on(state, slot, work.starts[slot], ground.cells[cell].day)
            )
            people = wide(ground.tasks[ground.slots[slot].task].people)
            count = makespan.put(state.bench, count, steps, people, slot)
    return count


@inline
def gang_answer(state: State, cell: int, gang: int, crew: int, steps: int, people: int) -> Any:
    """How the gang's jobs pack, with one more if it has `people`."""
    key = state.work.gangs[gang].key + makespan.job_key(ZERO, crew)
    key += makespan.job_key(steps, people) if people else 0
    answer = makespan.answer_for(state.bench, key)
    if answer.key == key:
        return answer
    count = gather(state, cell, gang)
    count = makespan.put(state.bench, count, steps, people, NONE) if people else count
    return makespan.solve_set(state.bench, count, crew, key)


@inline
def _gang_seconds(state: State, cell: int, index: int, crew: int, steps: int, people: int) -> int:
    """How long the gang takes if its jobs must take turns, or else 0."""
    gang = state.work.gangs[index]
    if gang.people + people <= crew:
        return 0
    most = _MOST_JOBS_PRICED_EXACTLY - 1 if people else makespan.MOST_JOBS
    if gang.count <= most and crew <= makespan.MOST_PEOPLE:
        return gang_answer(state, cell, index, crew, steps, people).upper * state.ground.step
    work, paired = gang.work + steps * people, gang.paired + steps * (people // 2)
    return makespan.by_totals(work, paired, crew) * state.ground.step


@inner
def are_rivals(state: State, task: Any, other: int) -> bool:
    for link in range(task.first_rival, task.end_rival):
        if state.ground.links[link] == other:
            return True
    return False


@inner
def _longest_rival(state: State, cell: int, task: Any) -> int:
    ground, longest = state.ground, 0
    first = ground.cells[cell].first_piece
    for position in range(first, first + state.work.stops[cell].count):
        piece = ground.pieces[state.work.members[position]]
        if are_rivals(state, task, ground.slots[piece.slot].task):
            longest = max(longest, piece.least)
    return longest


@inline
def estimated_hours(state: State, cell: int, length: int, continues: bool) -> float:
    row = state.ground.cells[cell]
    day_seconds = max(0, row.overhead + length - row.credit) if length else 0
    return (day_seconds + (row.night if continues else 0)) * (1 / HOUR)


@inline
def _excess(state: State, cell: int, length: int) -> float:
    """The price of work that the day has no room for, alone or beside a stand-by line's."""
    ground = state.ground
    row = ground.cells[cell]
    line, day = ground.lines[row.line], ground.days[row.day]
    excess = max(0, length - row.room - ground.step + 1)
    for link in range(line.first_partner, line.end_partner if length else 0):
        other = ground.lines[ground.links[link]]
        theirs = state.work.stops[ground.links[link] * len(ground.days) + row.day].length
        if theirs:
            between = min(line.after + other.before, other.after + line.before)
            excess += max(0, length + theirs + between - (day.closes - day.opens))
    return state.weights[0].overload * excess * (1 / HOUR)


@inline
def set_hours(state: State, cell: int, hours: float) -> None:
    stop, totals, line = state.work.stops[cell], state.work.totals[0], state.ground.cells[cell].line
    totals.value += state.prices.lines[line] * (hours - stop.hours)
    totals.downtime += state.ground.lines[line].weight * (hours - stop.hours)
    stop.hours = hours


@inner
def refresh(state: State, cell: int) -> None:
    """Estimate a cell's length and hours anew."""
    ground, work = state.ground, state.work
    row, stop = ground.cells[cell], work.stops[cell]
    if row.line == len(ground.lines) - 1:
        return
    length = 0
    for position in range(row.first_piece, row.first_piece + stop.count):
        slot = ground.pieces[work.members[position]].slot
        task = ground.tasks[ground.slots[slot].task]
        seconds = seconds_on(state, slot, work.starts[slot], row.day)
        has_rivals = task.first_rival < task.end_rival
        length = max(length, seconds + (_longest_rival(state, cell, task) if has_rivals else 0))
    for team in range(ground.lines[row.line].first_team, ground.lines[row.line].end_team):
        gang, crew = team * len(ground.days) + row.day, ground.team_crews[team]
        length = max(length, _gang_seconds(state, cell, gang, crew, ZERO, ZERO))
    _set_length(state, cell, length)


@inline
def _set_length(state: State, cell: int, length: int) -> None:
    stop = state.work.stops[cell]
    state.work.totals[0].value += _excess(state, cell, length) - _excess(state, cell, stop.length)
    stop.length = length
    set_hours(state, cell, estimated_hours(state, cell, length, stop.continuing > 0))


@inner
def add_job(state: State, slot: int, status: int) -> None:
    state.work.status[slot] = status
    book(state, slot, _ONE)
    ground, row = state.ground, state.ground.slots[slot]
    task = ground.tasks[row.task]
    for piece in range(state.ground.first_pieces[slot], state.ground.first_pieces[slot + 1]):
        cell, gang = wide(ground.pieces[piece].cell), wide(ground.gangs[piece])
        if task.is_running or task.first_rival < task.end_rival or row.day < row.last_day:
            refresh(state, cell)
        else:
            crew = wide(task.crew)
            in_turn = _gang_seconds(state, cell, gang, crew, ZERO, ZERO) if gang >= 0 else 0
            _set_length(state, cell, max(state.work.stops[cell].length, row.elapsed, in_turn))


@inline
def _added_hours(state: State, piece: int, task: Any, seconds: int, continues: bool) -> float:
    ground, bias = state.ground, state.scratch.bias[0]
    cell = wide(ground.pieces[piece].cell)
    stop = state.work.stops[cell]
    paid = max(stop.length, bias.lure_length) if cell == bias.lured else stop.length
    has_rivals = task.first_rival < task.end_rival
    length = max(paid, seconds + (_longest_rival(state, cell, task) if has_rivals else 0))
    if ground.gangs[piece] >= 0:
        gang, crew, people = wide(ground.gangs[piece]), wide(task.crew), wide(task.people)
        length = max(
            length, _gang_seconds(state, cell, gang, crew, steps_in(state, seconds), people)
        )
    penalty = _BARRED if cell == bias.capped and length > bias.cap else 0.0
    if length == paid and not continues:
        return penalty
    was_continuing = stop.continuing > 0
    hours = estimated_hours(state, cell, length, continues or was_continuing)
    hours -= estimated_hours(state, cell, paid, was_continuing)
    penalty += _excess(state, cell, length) - _excess(state, cell, paid)
    return penalty + state.prices.lines[ground.cells[cell].line] * hours


@inline
def price_of(state: State, slot: int, start: int) -> float:
    """What a job in this slot would add to the estimate, as the present move sees it."""
    ground, bias = state.ground, state.scratch.bias[0]
    row = ground.slots[slot]
    task = ground.tasks[row.task]
    price = moving_price(state, slot)
    for piece in range(ground.first_pieces[slot], ground.first_pieces[slot + 1]):
        cell = ground.cells[ground.pieces[piece].cell]
        seconds = seconds_on(state, slot, start, cell.day)
        if not task.is_running:
            price += _added_hours(state, piece, task, seconds, cell.day < row.last_day)
        elif ground.pieces[piece].cell == bias.capped:
            price += _BARRED
        if cell.line == task.line:
            price += _added_load(state, task, cell.day, seconds)
            if state.weights[0].level:
                price += TIE_RATIO * _added_unevenness(state, task, cell.day, seconds)
    return price
