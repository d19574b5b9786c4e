"""Takes parts of some routes out, routes them again, and can undo it all."""

from __future__ import annotations

import math
from typing import Any

from grouping.calendar.search import estimate, packing, routing, stop_length
from grouping.calendar.search.routing import END
from grouping.calendar.search.state import (
    DIRTY_DAYS,
    FIXED,
    FREE,
    LOST,
    NEW_NODES,
    OLD_NODES,
    OUT,
    SAVED_CELLS,
    SAVED_STARTS,
    TAKEN_TASKS,
    UNPLACED,
    State,
)
from grouping.engine.kernel import NONE, ZERO, Ints, whole, wide
from grouping.engine.kernel_tools import uniform
from risk.kernels.decorators import inner

_ADD, _REMOVE = whole(1), whole(-1)


@inner
def begin(state: State) -> None:
    scratch, bias = state.scratch, state.scratch.bias[0]
    for index in range(len(scratch.counts)):
        scratch.counts[index] = 0
    scratch.saved_totals[0] = state.work.totals[0]
    bias.move += 1
    bias.capped = bias.prepaid = NONE
    bias.budget = math.inf


@inner
def take_alone(state: State, task: int, from_day: int, to_day: int) -> None:
    """Mark a task's jobs in these days."""
    scratch = state.scratch
    taken = scratch.taken[scratch.place_of[task]]
    if taken.seen != scratch.bias[0].move or taken.task != task:
        scratch.place_of[task] = scratch.counts[TAKEN_TASKS]
        scratch.counts[TAKEN_TASKS] += 1
        taken = scratch.taken[scratch.place_of[task]]
        taken.seen, taken.task = scratch.bias[0].move, task
        taken.from_day, taken.to_day = from_day, to_day
    taken.from_day, taken.to_day = min(taken.from_day, from_day), max(taken.to_day, to_day)


@inner
def _positions(state: State, taken: Any) -> tuple[int, int]:
    """The part of the route array that lies in the taken days."""
    nodes, routes = state.site.nodes, state.work.routes
    first = state.site.tasks[taken.task].first_job + 1
    end = first + max(0, state.work.lengths[taken.task] - 1)
    while first < end and nodes[routes[first]].day < taken.from_day:
        first += 1
    last = first
    while last < end and nodes[routes[last]].day <= taken.to_day:
        last += 1
    return first, last


@inner
def take(state: State, task: int, from_day: int, to_day: int) -> None:
    """Mark a task's jobs in these days, and the jobs that they may have covered or may come to."""
    site, work = state.site, state.work
    take_alone(state, task, from_day, to_day)
    row = site.tasks[task]
    if row.first_covered == row.end_covered:
        return
    first, end = _positions(state, state.scratch.taken[state.scratch.place_of[task]])
    is_last = end >= row.first_job + work.lengths[task]
    from_day = site.nodes[work.routes[first - 1]].day
    to_day = len(site.days) if is_last else site.nodes[work.routes[end]].day
    for link in range(row.first_covered, row.end_covered):
        other = site.tasks[site.links[link]]
        # A task in a middle tier passes the change on, as far as its own neighbours.
        reach = len(site.days) if row.rank or other.rank > 1 else other.reach
        take_alone(state, site.links[link], from_day - reach, to_day + reach)


@inner
def _book_arcs(state: State, task: int, first: int, end: int, sign: int) -> None:
    """The arcs into these positions of the route, and the one out of the last."""
    work, totals = state.work, state.work.totals[0]
    last = state.site.tasks[task].first_job + work.lengths[task]
    for position in range(first, end + 1 if state.weights[0].has_arcs else first):
        node = wide(work.routes[position]) if position < last else END
        value, ties, late = routing.arc_costs(state, task, wide(work.routes[position - 1]), node)
        totals.value, totals.ties = totals.value + sign * value, totals.ties + sign * ties
        totals.late += sign * late


@inner
def take_out(state: State) -> None:
    site, work, scratch = state.site, state.work, state.scratch
    for place in range(scratch.counts[TAKEN_TASKS]):
        taken = scratch.taken[place]
        first, end = _positions(state, taken)
        taken.position, taken.first_old, taken.end_new = first, scratch.counts[OLD_NODES], NONE
        taken.was_lost = work.lengths[taken.task] == LOST
        if taken.was_lost:
            scratch.bias[0].budget = math.inf
        else:
            _book_arcs(state, wide(taken.task), first, end, _REMOVE)
        for position in range(first, end):
            count, slot = scratch.counts[OLD_NODES], wide(site.nodes[work.routes[position]].slot)
            scratch.old_nodes[count], scratch.counts[OLD_NODES] = work.routes[position], count + 1
            if slot >= 0:
                estimate.book(state, slot, _REMOVE)
                scratch.old_status[count], work.status[slot] = work.status[slot], OUT
                scratch.slot_seen[slot] = scratch.bias[0].move
        taken.end_old = scratch.counts[OLD_NODES]
    for saved in range(scratch.counts[SAVED_CELLS]):
        stop_length.refresh(state, scratch.saved_cells[saved])


@inner
def _splice(state: State, taken: Any, removed: int, nodes: Ints, first: int, end: int) -> None:
    work, growth = state.work, end - first - removed
    work.lengths[taken.task] = max(1, work.lengths[taken.task])
    tail = taken.position + removed
    count = state.site.tasks[taken.task].first_job + work.lengths[taken.task] - tail
    for offset in range(count if growth else 0):
        at = tail + (count - 1 - offset if growth > 0 else offset)
        work.routes[at + growth] = work.routes[at]
    for offset in range(end - first):
        work.routes[taken.position + offset] = nodes[first + offset]
    work.lengths[taken.task] += growth


@inner
def mark_dirty(state: State, day: int) -> None:
    """The day must be packed again. Until then it is hoped that everything fits."""
    scratch, row, totals = state.scratch, state.work.packings[day], state.work.totals[0]
    if row.seen != scratch.bias[0].move:
        count = scratch.counts[DIRTY_DAYS]
        scratch.saved_packings[count], scratch.dirty_days[count] = row, day
        scratch.counts[DIRTY_DAYS] = count + 1
        totals.value -= state.weights[0].unplaced * row.unplaced + row.moved
        totals.unplaced -= row.unplaced
        row.seen, row.unplaced, row.moved = scratch.bias[0].move, 0.0, 0.0


@inner
def _mark_slot(state: State, slot: int) -> None:
    for day in range(state.site.slots[slot].day, state.site.slots[slot].last_day + 1):
        mark_dirty(state, day)


@inner
def enter_route(state: State, taken: Any, luck: float, starts: Ints) -> None:
    """Put the nodes from `first_new` on in place of the old ones, at `starts` if any are given."""
    site, work, scratch = state.site, state.work, state.scratch
    taken.end_new = scratch.counts[NEW_NODES]
    removed = taken.end_old - taken.first_old
    first = wide(taken.first_new)
    end = wide(taken.end_new)
    _splice(state, taken, removed, scratch.new_nodes, first, end)
    _book_arcs(state, wide(taken.task), wide(taken.position), taken.position + end - first, _ADD)
    work.totals[0].value -= state.weights[0].lost * taken.was_lost
    for at in range(first, end):
        slot = wide(site.nodes[scratch.new_nodes[at]].slot)
        if slot >= 0:
            start = routing.set_start(state, scratch.new_nodes[at], luck)
            status = FREE if start == UNPLACED else FIXED
            start = starts[slot] if len(starts) and starts[slot] != UNPLACED else start
            is_back = scratch.slot_seen[slot] == scratch.bias[0].move
            if not is_back or start not in (UNPLACED, work.starts[slot]):
                packing.save_start(state, slot, start)
                _mark_slot(state, slot)
            estimate.add_job(state, slot, status)


@inner
def put_back(state: State, place: int) -> bool:
    """Route one taken part again. False if there is no way, unless there was none before."""
    work, scratch = state.work, state.scratch
    taken, luck = scratch.taken[place], uniform(state.dice) if scratch.bias[0].noise else 0.0
    after = taken.position + taken.end_old - taken.first_old
    is_last = after >= state.site.tasks[taken.task].first_job + work.lengths[taken.task]
    origin = wide(work.routes[taken.position - 1])
    target = END if is_last else wide(work.routes[after])
    taken.first_new = scratch.counts[NEW_NODES]
    if not routing.find_route(state, wide(taken.task), origin, target, luck):
        return taken.was_lost
    enter_route(state, taken, luck, scratch.no_starts)
    return work.totals[0].value <= scratch.bias[0].budget


@inner
def settle(state: State) -> None:
    """Mark the days that lost a job, and give the unchanged days their packed hours back."""
    site, work, scratch = state.site, state.work, state.scratch
    for at in range(scratch.counts[OLD_NODES]):
        slot = wide(site.nodes[scratch.old_nodes[at]].slot)
        if slot >= 0 and work.status[slot] == OUT:
            _mark_slot(state, slot)
    for saved in range(scratch.counts[SAVED_CELLS] if state.weights[0].is_packed else ZERO):
        cell = scratch.saved_cells[saved]
        if work.packings[site.cells[cell].day].seen != scratch.bias[0].move:
            stop_length.set_hours(state, cell, scratch.saved_stops[saved].hours)


@inner
def undo(state: State) -> None:
    site, work, scratch = state.site, state.work, state.scratch
    for at in range(scratch.counts[NEW_NODES]):
        slot = wide(site.nodes[scratch.new_nodes[at]].slot)
        if slot >= 0:
            estimate.book(state, slot, _REMOVE)
            work.status[slot] = OUT
    for at in range(scratch.counts[SAVED_STARTS] - 1, -1, -1):
        work.starts[scratch.saved_slots[at]] = scratch.saved_starts[at]
    for at in range(scratch.counts[OLD_NODES]):
        slot = wide(site.nodes[scratch.old_nodes[at]].slot)
        if slot >= 0:
            estimate.book(state, slot, _ADD)
            work.status[slot] = scratch.old_status[at]
    for place in range(scratch.counts[TAKEN_TASKS]):
        taken = scratch.taken[place]
        if taken.end_new != NONE:
            added = taken.end_new - taken.first_new
            first = wide(taken.first_old)
            end = wide(taken.end_old)
            _splice(state, taken, added, scratch.old_nodes, first, end)
            work.lengths[taken.task] = LOST if taken.was_lost else work.lengths[taken.task]
    for saved in range(scratch.counts[SAVED_CELLS]):
        work.stops[scratch.saved_cells[saved]] = scratch.saved_stops[saved]
    for saved in range(scratch.counts[DIRTY_DAYS]):
        work.packings[scratch.dirty_days[saved]] = scratch.saved_packings[saved]
    work.totals[0] = scratch.saved_totals[0]
