"""Puts jobs on their days and takes them off, and keeps the estimated cost up to date.

The estimate packs each stop as if its crews had no other work, and charges for days that are
fuller than a crew can manage. Packing then gives the true figure.
"""

from __future__ import annotations

import math
from typing import Any

from grouping.calendar.graph.seconds import HOUR
from grouping.calendar.search import makespan
from grouping.calendar.search.state import SAVED_CELLS, TIE_RATIO, UNPLACED, State
from grouping.engine.kernel import NONE, ZERO, whole, wide
from risk.kernels.decorators import inline, inner

_ONE = whole(1)
_EASY_LOAD = 0.8
"""Up to this share of a crew's day, the stops of several lines seldom get in each other's way."""
_MOST_JOBS_PRICED_EXACTLY = 8
_BARRED = 1e9


@inline
def steps_in(state: State, seconds: int) -> int:
    return math.ceil(seconds / state.site.step)


@inline
def positions_in(state: State, cell: int) -> range:
    """Where `members` lists the cell's jobs."""
    first = state.site.cells[cell].first_piece
    return range(first, first + state.work.stops[cell].count)


@inline
def slot_at(state: State, position: int) -> int:
    return state.site.pieces[state.work.members[position]].slot


@inline
def seconds_on(state: State, slot: int, start: int, day: int) -> int:
    """How long the job works on one of its days."""
    row, hours = state.site.slots[slot], state.site.days[day]
    if row.day == row.last_day:
        return row.elapsed
    return min(hours.closes, start + row.elapsed) - max(hours.opens, start)


@inner
def _load_cost(state: State, day: int, crew: int, work: int, paired: int) -> float:
    hours, weights = state.site.days[day], state.weights[0]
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
    load = state.work.loads[day * len(state.site.crews) + task.craft]
    work, paired = seconds * task.people, seconds * (task.people // 2)
    hours = state.site.days[day]
    easy = (_EASY_LOAD if state.weights[0].crowding else 1.0) * (hours.closes - hours.opens)
    fits = load.work + max(0, work) <= easy * task.crew
    if fits and load.paired + max(0, paired) <= easy * (task.crew // 2):
        return 0.0
    after = _load_cost(state, day, task.crew, load.work + work, load.paired + paired)
    return after - _load_cost(state, day, task.crew, load.work, load.paired)


@inner
def _week_of(state: State, task: Any, day: int) -> int:
    return state.site.days[day].week * len(state.site.crews) + task.craft


@inner
def _added_unevenness(state: State, task: Any, day: int, seconds: int) -> float:
    week, hours = _week_of(state, task, day), seconds * task.people / HOUR
    growth = hours * (2 * state.work.weekly[week] + hours)
    return state.weights[0].level * state.prices.weeks[week] * growth


@inline
def moving_price(state: State, slot: int) -> float:
    is_new = state.weights[0].keeps_starts and state.prices.earlier_starts[slot] == UNPLACED
    return state.prices.moving[state.site.slots[slot].day] if is_new else 0.0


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
    work, cell = state.work, state.site.pieces[piece].cell
    stop, first = work.stops[cell], state.site.cells[cell].first_piece
    if sign > 0:
        work.members[first + stop.count], work.positions[piece] = piece, first + stop.count
    else:
        last = work.members[first + stop.count - 1]
        work.members[work.positions[piece]], work.positions[last] = last, work.positions[piece]
    stop.count += sign


@inner
def book(state: State, slot: int, sign: int) -> None:
    """Add a job (+1) or remove it (-1). Its cells then need a `refresh`."""
    site, work, totals = state.site, state.work, state.work.totals[0]
    row = site.slots[slot]
    task = site.tasks[row.task]
    totals.value += sign * moving_price(state, slot)
    for piece in range(site.first_pieces[slot], site.first_pieces[slot + 1]):
        index = site.pieces[piece].cell
        cell = site.cells[index]
        seconds = seconds_on(state, slot, work.starts[slot], cell.day)
        remember(state, index)
        _enlist(state, piece, sign)
        work.stops[index].continuing += sign * (cell.day < row.last_day)
        if site.team_days[piece] >= 0:
            team_day, steps = work.team_days[site.team_days[piece]], steps_in(state, seconds)
            team_day.work += sign * steps * task.people
            team_day.paired += sign * steps * (task.people // 2)
            team_day.people += sign * task.people
            team_day.key += sign * makespan.job_key(steps, task.people)
            team_day.count += sign
        if cell.line == task.line:
            totals.value += _added_load(state, task, cell.day, sign * seconds)
            load = work.loads[cell.day * len(site.crews) + task.craft]
            load.work += sign * seconds * task.people
            load.paired += sign * seconds * (task.people // 2)
            if state.weights[0].level:
                totals.ties += _added_unevenness(state, task, cell.day, sign * seconds)
                week = _week_of(state, task, cell.day)
                work.weekly[week] += sign * seconds * task.people / HOUR


@inner
def gather(state: State, cell: int, team_day: int) -> int:
    """Put a team's jobs of one day in the job set, labelled by slot, and return their number."""
    site, work, count = state.site, state.work, ZERO
    for position in positions_in(state, cell):
        piece = work.members[position]
        if site.team_days[piece] == team_day:
            slot = wide(site.pieces[piece].slot)
            steps = steps_in(
                state, seconds_on(state, slot, work.starts[slot], site.cells[cell].day)
            )
            people = wide(site.tasks[site.slots[slot].task].people)
            count = makespan.put(state.job_set, count, steps, people, slot)
    return count


@inline
def team_answer(state: State, cell: int, team_day: int, crew: int, steps: int, people: int) -> Any:
    """How the team's jobs pack, with one more if it has `people`."""
    key = state.work.team_days[team_day].key + makespan.job_key(ZERO, crew)
    key += makespan.job_key(steps, people) if people else 0
    answer = makespan.answer_for(state.job_set, key)
    if answer.key == key:
        return answer
    count = gather(state, cell, team_day)
    count = makespan.put(state.job_set, count, steps, people, NONE) if people else count
    return makespan.solve_set(state.job_set, count, crew, key)


@inline
def _team_seconds(state: State, cell: int, index: int, crew: int, steps: int, people: int) -> int:
    """How long the team takes if its jobs must take turns, or else 0."""
    team_day = state.work.team_days[index]
    if team_day.people + people <= crew:
        return 0
    most = _MOST_JOBS_PRICED_EXACTLY - 1 if people else makespan.MOST_JOBS
    if team_day.count <= most and crew <= makespan.MOST_PEOPLE:
        return team_answer(state, cell, index, crew, steps, people).upper * state.site.step
    work, paired = team_day.work + steps * people, team_day.paired + steps * (people // 2)
    return makespan.by_totals(work, paired, crew) * state.site.step


@inner
def are_incompatible(state: State, task: Any, other: int) -> bool:
    for link in range(task.first_incompatible, task.end_incompatible):
        if state.site.links[link] == other:
            return True
    return False


@inner
def _longest_incompatible(state: State, cell: int, task: Any) -> int:
    site, longest = state.site, 0
    for position in positions_in(state, cell):
        piece = site.pieces[state.work.members[position]]
        if are_incompatible(state, task, site.slots[piece.slot].task):
            longest = max(longest, piece.least)
    return longest


@inline
def estimated_hours(state: State, cell: int, length: int, continues: bool) -> float:
    row = state.site.cells[cell]
    day_seconds = max(0, row.overhead + length - row.credit) if length else 0
    return (day_seconds + (row.night if continues else 0)) * (1 / HOUR)


@inline
def present_estimate(state: State, cell: int) -> float:
    stop = state.work.stops[cell]
    return estimated_hours(state, cell, stop.length, stop.continuing > 0)


@inline
def _excess(state: State, cell: int, length: int) -> float:
    """The price of work that the day has no room for, alone or beside a stand-by line's."""
    site = state.site
    row = site.cells[cell]
    line, day = site.lines[row.line], site.days[row.day]
    excess = max(0, length - row.room - site.step + 1)
    for link in range(line.first_partner, line.end_partner if length else 0):
        other = site.lines[site.links[link]]
        theirs = state.work.stops[site.links[link] * len(site.days) + row.day].length
        if theirs:
            between = min(line.after + other.before, other.after + line.before)
            excess += max(0, length + theirs + between - (day.closes - day.opens))
    return state.weights[0].overload * excess * (1 / HOUR)


@inline
def set_hours(state: State, cell: int, hours: float) -> None:
    stop, totals, line = state.work.stops[cell], state.work.totals[0], state.site.cells[cell].line
    totals.value += state.prices.lines[line] * (hours - stop.hours)
    totals.downtime += state.site.lines[line].weight * (hours - stop.hours)
    stop.hours = hours


@inner
def refresh(state: State, cell: int) -> None:
    """Estimate a cell's length and hours anew."""
    site, work = state.site, state.work
    row = site.cells[cell]
    if row.line == len(site.lines) - 1:
        return
    length = 0
    for position in positions_in(state, cell):
        slot = slot_at(state, position)
        task = site.tasks[site.slots[slot].task]
        seconds = seconds_on(state, slot, work.starts[slot], row.day)
        has_incompatible = task.first_incompatible < task.end_incompatible
        length = max(
            length, seconds + (_longest_incompatible(state, cell, task) if has_incompatible else 0)
        )
    for team in range(site.lines[row.line].first_team, site.lines[row.line].end_team):
        team_day, crew = team * len(site.days) + row.day, site.team_crews[team]
        length = max(length, _team_seconds(state, cell, team_day, crew, ZERO, ZERO))
    _set_length(state, cell, length)


@inline
def _set_length(state: State, cell: int, length: int) -> None:
    stop = state.work.stops[cell]
    state.work.totals[0].value += _excess(state, cell, length) - _excess(state, cell, stop.length)
    stop.length = length
    set_hours(state, cell, present_estimate(state, cell))


@inner
def add_job(state: State, slot: int, status: int) -> None:
    state.work.status[slot] = status
    book(state, slot, _ONE)
    site, row = state.site, state.site.slots[slot]
    task = site.tasks[row.task]
    for piece in range(state.site.first_pieces[slot], state.site.first_pieces[slot + 1]):
        cell, team_day = wide(site.pieces[piece].cell), wide(site.team_days[piece])
        if (
            task.is_running
            or task.first_incompatible < task.end_incompatible
            or row.day < row.last_day
        ):
            refresh(state, cell)
        else:
            crew = wide(task.crew)
            in_turn = _team_seconds(state, cell, team_day, crew, ZERO, ZERO) if team_day >= 0 else 0
            _set_length(state, cell, max(state.work.stops[cell].length, row.elapsed, in_turn))


@inline
def _added_hours(state: State, piece: int, task: Any, seconds: int, continues: bool) -> float:
    site, bias = state.site, state.scratch.bias[0]
    cell = wide(site.pieces[piece].cell)
    stop = state.work.stops[cell]
    paid = max(stop.length, bias.prepaid_length) if cell == bias.prepaid else stop.length
    has_incompatible = task.first_incompatible < task.end_incompatible
    length = max(
        paid, seconds + (_longest_incompatible(state, cell, task) if has_incompatible else 0)
    )
    if site.team_days[piece] >= 0:
        team_day, crew, people = wide(site.team_days[piece]), wide(task.crew), wide(task.people)
        length = max(
            length, _team_seconds(state, cell, team_day, crew, steps_in(state, seconds), people)
        )
    penalty = _BARRED if cell == bias.capped and length > bias.cap else 0.0
    if length == paid and not continues:
        return penalty
    was_continuing = stop.continuing > 0
    hours = estimated_hours(state, cell, length, continues or was_continuing)
    hours -= estimated_hours(state, cell, paid, was_continuing)
    penalty += _excess(state, cell, length) - _excess(state, cell, paid)
    return penalty + state.prices.lines[site.cells[cell].line] * hours


@inline
def price_of(state: State, slot: int, start: int) -> float:
    """What a job in this slot would add to the estimate, as the present move sees it."""
    site, bias = state.site, state.scratch.bias[0]
    row = site.slots[slot]
    task = site.tasks[row.task]
    price = moving_price(state, slot)
    for piece in range(site.first_pieces[slot], site.first_pieces[slot + 1]):
        cell = site.cells[site.pieces[piece].cell]
        seconds = seconds_on(state, slot, start, cell.day)
        if not task.is_running:
            price += _added_hours(state, piece, task, seconds, cell.day < row.last_day)
        elif site.pieces[piece].cell == bias.capped:
            price += _BARRED
        if cell.line == task.line:
            price += _added_load(state, task, cell.day, seconds)
            if state.weights[0].level:
                price += TIE_RATIO * _added_unevenness(state, task, cell.day, seconds)
    return price
