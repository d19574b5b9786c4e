"""Looks up a cell's jobs and a job's pieces in the search's state."""

from __future__ import annotations

import math

from grouping.calendar.search.state import State
from grouping.engine.kernel import unsigned
from risk.kernels.decorators import inline, inner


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
def is_among(state: State, first: int, end: int, task: int) -> bool:
    """Whether that range of `links` has the task."""
    for link in range(first, end):  # noqa: SIM110 (a kernel takes no generator)
        if state.site.links[link] == task:
            return True
    return False
