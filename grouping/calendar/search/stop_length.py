"""The estimate of a stop's length and hours, as if its crews had no other work."""

from __future__ import annotations

from typing import Any

from grouping.calendar.graph.seconds import HOUR
from grouping.calendar.search import makespan
from grouping.calendar.search.cells import (
    is_among,
    pieces_of,
    positions_in,
    seconds_on,
    slot_at,
    steps_in,
)
from grouping.calendar.search.state import State
from grouping.engine.kernel import NONE, ZERO, unsigned, wide
from grouping.engine.kernel_tools import sort_by
from risk.kernels.decorators import inline, inner

_MOST_JOBS_PRICED_EXACTLY = 8
BARRED = 1e9


@inline
def team_on(state: State, cell: Any, craft: int) -> Any:
    site = state.site
    team = site.teams[unsigned(cell.line * len(site.is_limited) + craft)]
    return state.work.team_days[unsigned(team * len(site.days) + cell.day)]


@inline
def book_team(state: State, cell: Any, need: Any, steps: int, sign: int) -> None:
    team_day = team_on(state, cell, need.craft)
    team_day.work += sign * steps * need.people
    team_day.paired += sign * steps * (need.people // 2)
    team_day.people += sign * need.people
    team_day.key += sign * makespan.job_key(steps, wide(need.people))
    team_day.count += sign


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


@inline
def lengthen(state: State, slot: int) -> None:
    """Bring a job's cells up to date once it is booked, where possible without a `refresh`."""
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
def added_hours(state: State, piece: int, task: Any, seconds: int, continues: bool) -> float:
    site, bias = state.site, state.scratch.bias[0]
    cell = wide(site.pieces[unsigned(piece)].cell)
    stop = state.work.stops[unsigned(cell)]
    paid = max(stop.length, bias.prepaid_length) if cell == bias.prepaid else stop.length
    length = max(paid, _length_beside(state, piece, cell, task, seconds) if stop.count else seconds)
    penalty = BARRED if cell == bias.capped and length > bias.cap else 0.0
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
