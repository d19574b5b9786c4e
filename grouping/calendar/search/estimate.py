"""Puts jobs on their days and takes them off, and keeps the estimated cost up to date.

The estimate packs each stop as if its crews had no other work, and charges for days that are
fuller than a crew can manage. Packing then gives the true figure.
"""

from __future__ import annotations

from grouping.calendar.search import breaches
from grouping.calendar.search.cells import (
    pieces_of,
    seconds_on,
    steps_in,
)
from grouping.calendar.search.crew_load import add_breach, book_crews, crews_price
from grouping.calendar.search.state import SAVED_CELLS, UNPLACED, State
from grouping.calendar.search.stop_length import (
    BARRED,
    added_hours,
    book_team,
    lengthen,
)
from grouping.engine.kernel import ZERO, unsigned, whole
from risk.kernels.decorators import inline, inner

_ONE = whole(1)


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
    site, work = state.site, state.work
    row = site.slots[slot]
    task = site.tasks[row.task]
    work.totals[0].value += sign * moving_price(state, slot)
    if task.is_linked and task.is_once:
        work.one_off_slots[row.task] = slot + 1 if sign > 0 else 0
        add_breach(state, sign * breaches.out_of_order(state, slot))
    for piece in pieces_of(state, slot):
        index = site.pieces[piece].cell
        cell = site.cells[index]
        seconds = seconds_on(state, slot, work.starts[slot], cell.day)
        remember(state, index)
        _enlist(state, piece, sign)
        work.stops[index].continuing += sign * (cell.day < row.last_day)
        for need in range(task.first_need, ZERO if task.is_running else task.end_limited):
            book_team(state, cell, site.needs[unsigned(need)], steps_in(state, seconds), sign)
        if cell.line == task.line:
            book_crews(state, task, cell.day, sign * seconds)


@inner
def add_job(state: State, slot: int, status: int) -> None:
    state.work.status[slot] = status
    book(state, slot, _ONE)
    lengthen(state, slot)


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
            price += added_hours(state, piece, task, seconds, cell.day < row.last_day)
        elif site.pieces[unsigned(piece)].cell == bias.capped:
            price += BARRED
        if cell.line == task.line:
            price += crews_price(state, task, cell.day, seconds)
    if task.is_linked and task.is_once:
        price += state.weights[0].unplaced * breaches.out_of_order(state, slot)
        price += state.weights[0].pace * abs(row.day - task.paced_day)
    return price
