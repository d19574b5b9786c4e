"""Puts jobs on their days and takes them off, and keeps the estimated cost up to date.

The estimate packs each stop as if its crews had no other work, and charges for days that are
fuller than a crew can manage. Packing then gives the true figure.
"""

from __future__ import annotations

import math
from typing import Any

from grouping.calendar.graph.seconds import HOUR
from grouping.calendar.search import breaches, makespan
from grouping.calendar.search.state import SAVED_CELLS, TIE_RATIO, UNPLACED, State
from grouping.engine.kernel import NONE, ZERO, unsigned, whole, wide
from grouping.engine.kernel_tools import sort_by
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
    first = state.site.cells[unsigned(cell)].first_piece
    return range(first, first + state.work.stops[unsigned(cell)].count)


@inline
def pieces_of(state: State, slot: int) -> range:
    firsts = state.site.first_pieces
    return range(firsts[unsigned(slot)], firsts[unsigned(slot + 1)])


@inline
def slot_at(state: State, position: int) -> int:
    return state.site.pieces[unsigned(state.work.members[unsigned(position)])].slot


@inline
def seconds_on(state: State, slot: int, start: int, day: int) -> int:
    """How long the job works on one of its days."""
    row, hours = state.site.slots[unsigned(slot)], state.site.days[unsigned(day)]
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
def load_on(state: State, craft: int, day: int) -> Any:
    return state.work.loads[unsigned(day * len(state.site.is_limited) + craft)]


@inline
def team_on(state: State, cell: Any, craft: int) -> Any:
    site = state.site
    team = site.teams[unsigned(cell.line * len(site.is_limited) + craft)]
    return state.work.team_days[unsigned(team * len(site.days) + cell.day)]


@inline
def _added_load(state: State, need: Any, day: int, seconds: int) -> float:
    load = load_on(state, need.craft, day)
    work, paired = seconds * need.people, seconds * (need.people // 2)
    hours, crew = state.site.days[unsigned(day)], wide(load.crew)
    easy = (_EASY_LOAD if state.weights[0].crowding else 1.0) * (hours.closes - hours.opens)
    fits = load.work + max(0, work) <= easy * crew
    if fits and load.paired + max(0, paired) <= easy * (crew // 2):
        return 0.0
    after = _load_cost(state, day, crew, load.work + work, load.paired + paired)
    return after - _load_cost(state, day, crew, load.work, load.paired)


@inline
def _added_breach(state: State, need: Any, day: int, seconds: int) -> float:
    week = breaches.week_of(state, need.craft, day)
    after = breaches.over_the_limit(state, week, seconds * need.people)
    return after - breaches.over_the_limit(state, week, ZERO)


@inner
def _added_unevenness(state: State, need: Any, day: int, seconds: int) -> float:
    week, hours = breaches.week_of(state, need.craft, day), seconds * need.people / HOUR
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


@inline
def _add_breach(state: State, size: float) -> None:
    totals = state.work.totals[0]
    totals.value += state.weights[0].unplaced * size
    totals.unplaced += size


@inline
def _book_team(state: State, cell: Any, need: Any, steps: int, sign: int) -> None:
    team_day = team_on(state, cell, need.craft)
    team_day.work += sign * steps * need.people
    team_day.paired += sign * steps * (need.people // 2)
    team_day.people += sign * need.people
    team_day.key += sign * makespan.job_key(steps, wide(need.people))
    team_day.count += sign


@inline
def _book_crews(state: State, task: Any, day: int, seconds: int) -> None:
    """`seconds` are negative for a job that is removed."""
    site, work, totals = state.site, state.work, state.work.totals[0]
    for at in range(task.first_need, task.end_need):
        need = site.needs[unsigned(at)]
        if at < task.end_limited:
            totals.value += _added_load(state, need, day, seconds)
        load = load_on(state, need.craft, day)
        load.work += seconds * need.people
        load.paired += seconds * (need.people // 2)
        if len(site.weekly_limits):
            _add_breach(state, _added_breach(state, need, day, seconds))
            work.weekly_work[breaches.week_of(state, need.craft, day)] += seconds * need.people
        if state.weights[0].level:
            totals.ties += _added_unevenness(state, need, day, seconds)
            work.weekly[breaches.week_of(state, need.craft, day)] += seconds * need.people / HOUR


@inner
def book(state: State, slot: int, sign: int) -> None:
    """Add a job (+1) or remove it (-1). Its cells then need a `refresh`."""
    site, work = state.site, state.work
    row = site.slots[slot]
    task = site.tasks[row.task]
    work.totals[0].value += sign * moving_price(state, slot)
    if task.is_linked and task.is_once:
        work.one_off_slots[row.task] = slot + 1 if sign > 0 else 0
        _add_breach(state, sign * breaches.out_of_order(state, slot))
    for piece in pieces_of(state, slot):
        index = site.pieces[piece].cell
        cell = site.cells[index]
        seconds = seconds_on(state, slot, work.starts[slot], cell.day)
        remember(state, index)
        _enlist(state, piece, sign)
        work.stops[index].continuing += sign * (cell.day < row.last_day)
        for need in range(task.first_need, ZERO if task.is_running else task.end_limited):
            _book_team(state, cell, site.needs[unsigned(need)], steps_in(state, seconds), sign)
        if cell.line == task.line:
            _book_crews(state, task, cell.day, sign * seconds)


@inner
def gather(state: State, cell: int, craft: int) -> int:
    """Put a cell's jobs of one craft in the job set, labelled by slot, and return their number."""
    site, work, count = state.site, state.work, ZERO
    for position in positions_in(state, cell):
        slot = wide(slot_at(state, position))
        task = site.tasks[site.slots[slot].task]
        for need in range(task.first_need, task.end_limited):
            if site.needs[unsigned(need)].craft == craft:
                seconds = seconds_on(state, slot, work.starts[slot], site.cells[cell].day)
                people = wide(site.needs[unsigned(need)].people)
                count = makespan.put(state.job_set, count, steps_in(state, seconds), people, slot)
    return count


@inline
def team_answer(state: State, cell: int, craft: int, team_day: Any, steps: int, people: int) -> Any:
    """How the cell's jobs of one craft pack, with one more if it has `people`."""
    crew = wide(team_day.crew)
    key = team_day.key + makespan.job_key(ZERO, crew)
    key += makespan.job_key(steps, people) if people else 0
    answer = makespan.answer_for(state.job_set, key)
    if answer.key == key:
        return answer
    count = gather(state, cell, craft)
    count = makespan.put(state.job_set, count, steps, people, NONE) if people else count
    return makespan.solve_set(state.job_set, count, crew, key)


@inline
def _team_seconds(state: State, cell: int, craft: int, steps: int, people: int) -> int:
    """How long the team takes if its jobs must take turns, or else 0."""
    team_day = team_on(state, state.site.cells[unsigned(cell)], craft)
    crew = wide(team_day.crew)
    if team_day.people + people <= crew:
        return 0
    most = _MOST_JOBS_PRICED_EXACTLY - 1 if people else makespan.MOST_JOBS
    if team_day.count <= most and crew <= makespan.MOST_PEOPLE:
        return team_answer(state, cell, craft, team_day, steps, people).upper * state.site.step
    work, paired = team_day.work + steps * people, team_day.paired + steps * (people // 2)
    return makespan.by_totals(work, paired, crew) * state.site.step


@inner
def is_among(state: State, first: int, end: int, task: int) -> bool:
    """Whether that range of `links` has the task."""
    for link in range(first, end):  # noqa: SIM110 (a kernel takes no generator)
        if state.site.links[link] == task:
            return True
    return False


@inner
def _longest_incompatible(state: State, cell: int, task: Any) -> int:
    site, longest = state.site, 0
    for position in positions_in(state, cell):
        piece = site.pieces[state.work.members[position]]
        other = site.slots[piece.slot].task
        if is_among(state, task.first_incompatible, task.end_incompatible, other):
            longest = max(longest, piece.least)
    return longest


@inner
def _longest_chain(state: State, cell: int, added: int) -> int:
    """Of the cell's jobs that are in order, with the piece `added` unless that is NONE."""
    site, scratch, count = state.site, state.scratch, 0
    first = site.cells[cell].first_piece
    for position in range(first - (added != NONE), first + state.work.stops[cell].count):
        piece = site.pieces[added if position < first else state.work.members[position]]
        slot = site.slots[piece.slot]
        if site.tasks[slot.task].is_linked and slot.day == site.cells[cell].day:
            scratch.chain[count], scratch.chain_keys[count] = slot.task, site.tasks[slot.task].depth
            scratch.chain_seconds[slot.task], count = piece.least, count + 1
    sort_by(scratch.chain_keys, scratch.chain, count)
    longest = 0
    for at in range(count):
        index, begins = scratch.chain[at], 0
        for link in range(site.tasks[index].first_earlier, site.tasks[index].end_earlier):
            begins = max(begins, scratch.chain_ends[site.links[link]])
        scratch.chain_ends[index] = begins + scratch.chain_seconds[index]
        longest = max(longest, scratch.chain_ends[index])
    for at in range(count):
        scratch.chain_ends[scratch.chain[at]] = 0
    return longest


@inline
def estimated_hours(state: State, cell: int, length: int, continues: bool) -> float:
    row = state.site.cells[unsigned(cell)]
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
    row = site.cells[unsigned(cell)]
    line, day = site.lines[unsigned(row.line)], site.days[unsigned(row.day)]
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
    length, linked = 0, 0
    for position in positions_in(state, cell):
        slot = slot_at(state, position)
        task = site.tasks[site.slots[slot].task]
        seconds = seconds_on(state, slot, work.starts[slot], row.day)
        has_incompatible = task.first_incompatible < task.end_incompatible
        length = max(
            length, seconds + (_longest_incompatible(state, cell, task) if has_incompatible else 0)
        )
        linked += 1 if task.is_linked else 0
    if linked > 1:
        length = max(length, _longest_chain(state, cell, NONE))
    for team in range(site.lines[row.line].first_team, site.lines[row.line].end_team):
        length = max(length, _team_seconds(state, cell, site.team_crafts[team], ZERO, ZERO))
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
    for piece in pieces_of(state, slot):
        cell = wide(site.pieces[piece].cell)
        has_incompatible = task.first_incompatible < task.end_incompatible
        if task.is_running or task.is_linked or has_incompatible or row.day < row.last_day:
            refresh(state, cell)
            continue
        length = max(state.work.stops[cell].length, row.elapsed)
        for need in range(task.first_need, task.end_limited):
            length = max(
                length,
                _team_seconds(state, cell, wide(site.needs[unsigned(need)].craft), ZERO, ZERO),
            )
        _set_length(state, cell, length)


@inline
def _length_beside(state: State, piece: int, cell: int, task: Any, seconds: int) -> int:
    """How long a cell's jobs take for one more, at least."""
    length = seconds
    if task.first_incompatible < task.end_incompatible:
        length += _longest_incompatible(state, cell, task)
    if task.is_linked:
        length = max(length, _longest_chain(state, cell, piece))
    for at in range(task.first_need, task.end_limited):
        need, steps = state.site.needs[unsigned(at)], steps_in(state, seconds)
        length = max(length, _team_seconds(state, cell, wide(need.craft), steps, wide(need.people)))
    return length


@inline
def _added_hours(state: State, piece: int, task: Any, seconds: int, continues: bool) -> float:
    site, bias = state.site, state.scratch.bias[0]
    cell = wide(site.pieces[unsigned(piece)].cell)
    stop = state.work.stops[unsigned(cell)]
    paid = max(stop.length, bias.prepaid_length) if cell == bias.prepaid else stop.length
    length = max(paid, _length_beside(state, piece, cell, task, seconds) if stop.count else seconds)
    penalty = _BARRED if cell == bias.capped and length > bias.cap else 0.0
    if length == paid and not continues:
        return penalty
    was_continuing = stop.continuing > 0
    hours = estimated_hours(state, cell, length, continues or was_continuing)
    excess = _excess(state, cell, length)
    if paid:
        hours -= estimated_hours(state, cell, paid, was_continuing)
        excess -= _excess(state, cell, paid)
    penalty += excess
    return penalty + state.prices.lines[unsigned(site.cells[unsigned(cell)].line)] * hours


@inline
def _crews_price(state: State, task: Any, day: int, seconds: int) -> float:
    site, weights, price = state.site, state.weights[0], 0.0
    for need in range(task.first_need, task.end_limited):
        price += _added_load(state, site.needs[unsigned(need)], day, seconds)
        if len(site.weekly_limits):
            price += weights.unplaced * _added_breach(
                state, site.needs[unsigned(need)], day, seconds
            )
    for need in range(task.first_need, task.end_need if weights.level else ZERO):
        price += TIE_RATIO * _added_unevenness(state, site.needs[unsigned(need)], day, seconds)
    return price


@inline
def price_of(state: State, slot: int, start: int) -> float:
    """What a job in this slot would add to the estimate, as the present move sees it."""
    site, bias = state.site, state.scratch.bias[0]
    row = site.slots[unsigned(slot)]
    task = site.tasks[unsigned(row.task)]
    price = moving_price(state, slot)
    for piece in pieces_of(state, slot):
        cell = site.cells[unsigned(site.pieces[unsigned(piece)].cell)]
        seconds = seconds_on(state, slot, start, cell.day)
        if not task.is_running:
            price += _added_hours(state, piece, task, seconds, cell.day < row.last_day)
        elif site.pieces[unsigned(piece)].cell == bias.capped:
            price += _BARRED
        if cell.line == task.line:
            price += _crews_price(state, task, cell.day, seconds)
    if task.is_linked and task.is_once:
        price += state.weights[0].unplaced * breaches.out_of_order(state, slot)
        price += state.weights[0].pace * abs(row.day - task.paced_day)
    return price
