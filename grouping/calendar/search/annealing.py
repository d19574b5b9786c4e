"""The search's kernel: load or build the routes, pack the days, and anneal."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from grouping.calendar.search import moves, packing, rebuilding
from grouping.calendar.search.state import (
    DIRTY_DAYS,
    LOST,
    NEW_NODES,
    OLD_NODES,
    TAKEN_TASKS,
    State,
)
from grouping.engine.arrays import zeros
from grouping.engine.kernel import ZERO, Floats, Ints, whole
from grouping.engine.kernel_tools import sort_by, uniform
from risk.kernels.decorators import by_reference, inner, kernel

LOAD, ROUTE, PACK, ANNEAL = map(whole, range(4))

_EQUAL = 1e-7
_ODDS_BY_LOAD, _ODDS_BY_PERIOD = 0.6, 0.3
_QUICK_TRIES, _AMBITIOUS_TRIES = whole(5), whole(16)


class Heat(NamedTuple):
    """How a run of moves is accepted, and how their routes are chosen."""

    temperature: float
    tie_temperature: float
    noise: float
    thrift: float
    """The price of an hour of work as routes see it, so that no job is added for being free."""
    most_downtime: float


class Solution(NamedTuple):
    """Enough to restore a chain."""

    routes: Ints
    lengths: Ints
    starts: Ints


class Request(NamedTuple):
    """What the kernel is to do, and the arguments that this takes."""

    action: int
    tasks: Ints = zeros(0)
    solution: Solution = Solution(np.zeros(0, dtype=np.int32), zeros(0), zeros(0))
    ways: tuple[int, int] = (0, 0)
    odds: Floats = np.zeros(0)
    heat: Heat = Heat(0.0, 0.0, 0.0, 0.0, 0.0)
    effort: int = 0
    halt: Ints = zeros(1)


@kernel
def act(given: State, request: Request) -> int:
    """One kernel for all four, since they share most of their code and each would compile it."""
    state, tasks = by_reference(given), request.tasks
    if request.action == ANNEAL:
        return _anneal(state, tasks, request.odds, request.heat, request.effort, request.halt)
    if request.action == LOAD:
        _load_routes(state, tasks, request.solution)
    elif request.action == ROUTE:
        _route_tasks(state, tasks, request.heat)
    else:
        _pack_days(state, request.ways[0], request.ways[1])
    return 0


@inner
def _route_tasks(state: State, tasks: Ints, heat: Heat) -> None:
    """Route each of these tasks anew, in this order, whatever it costs."""
    bias = state.scratch.bias[0]
    for index in range(len(tasks)):
        rebuilding.begin(state)
        bias.noise, bias.thrift = heat.noise, heat.thrift
        moves.reroute_task(state, tasks[index])
        if not _rebuild(state):
            rebuilding.undo(state)


@inner
def _load_routes(state: State, tasks: Ints, solution: Solution) -> None:
    """Give these tasks the routes and starts that they have in another state."""
    site, scratch = state.site, state.scratch
    routes, lengths, starts = solution
    for index in range(len(tasks)):
        task = tasks[index]
        if lengths[task] == LOST:
            continue
        rebuilding.begin(state)
        rebuilding.take_alone(state, task, -1 + ZERO, len(site.days))
        rebuilding.take_out(state)
        scratch.taken[0].first_new, scratch.counts[NEW_NODES] = 0, lengths[task] - 1
        for position in range(1, lengths[task]):
            scratch.new_nodes[position - 1] = routes[site.tasks[task].first_job + position]
        rebuilding.enter_route(state, scratch.taken[0], 0.0, starts)


@inner
def _pack_days(state: State, first_way: int, end_way: int) -> None:
    for day in range(len(state.site.days)):
        rebuilding.begin(state)
        rebuilding.mark_dirty(state, day)
        packing.pack_day(state, day, first_way, end_way, end_way > 1)


@inner
def _rebuild(state: State) -> bool:
    """Route the marked parts again: coverers first, and else by load, by period or by chance."""
    site, scratch = state.site, state.scratch
    count, style = scratch.counts[TAKEN_TASKS], uniform(state.dice)
    rebuilding.take_out(state)
    for place in range(count):
        task, luck = site.tasks[scratch.taken[place].task], uniform(state.dice)
        if style < _ODDS_BY_LOAD:
            luck = (0.6 + 0.8 * luck) * 10 * task.reach / task.duration
        elif style < _ODDS_BY_LOAD + _ODDS_BY_PERIOD:
            luck = (0.3 + 0.4 * luck) * (task.period + task.reach) / len(site.days)
        luck = min(luck, 10.0) + 16 * task.is_running + 32 * task.rank
        scratch.order[place], scratch.keys[place] = place, int(luck * 1e6)
    sort_by(scratch.keys, scratch.order, count)
    for position in range(count):
        if not rebuilding.put_back(state, scratch.order[position]):
            return False
    rebuilding.settle(state)
    return True


@inner
def _is_acceptable(state: State, heat: Heat, slack: float, tie_slack: float) -> bool:
    now, before = state.work.totals[0], state.scratch.saved_totals[0]
    if now.downtime > max(heat.most_downtime, before.downtime) + _EQUAL:
        return False
    if now.unplaced > 0.5 > before.unplaced:
        return False
    if heat.temperature == 0 and abs(now.value - before.value) <= _EQUAL:
        return now.ties - before.ties <= tie_slack
    return now.value - before.value <= slack


@inner
def _anneal(state: State, tasks: Ints, odds: Floats, heat: Heat, effort: int, halt: Ints) -> int:
    """Make moves around `tasks` until about `effort` jobs have been routed or packed.

    A move is packed only if its estimate is acceptable, which most are not.
    """
    scratch, bias, spent = state.scratch, state.scratch.bias[0], 0
    is_packed, was_in_trouble = state.weights[0].is_packed, state.work.totals[0].unplaced > 0.5
    while spent < effort and not halt[0]:
        rebuilding.begin(state)
        bias.noise, bias.thrift = heat.noise * uniform(state.dice), heat.thrift
        is_repack = moves.choose_move(state, tasks, odds) == moves.REPACK_DAY
        dislike = -math.log(1.0 - uniform(state.dice))
        slack, tie_slack = heat.temperature * dislike + _EQUAL, heat.tie_temperature * dislike
        # Packing a day again can win back what its unplaced or shifted jobs cost.
        if not state.weights[0].keeps_starts and scratch.saved_totals[0].unplaced < 0.5:
            bias.budget = scratch.saved_totals[0].value + slack
        is_kept = _rebuild(state) and _is_acceptable(state, heat, slack, tie_slack)
        spent += 1 + scratch.counts[OLD_NODES]
        for index in range(scratch.counts[DIRTY_DAYS] if is_packed else 0):
            if is_kept:
                tries = _AMBITIOUS_TRIES if is_repack else _QUICK_TRIES
                spent += packing.pack_day(
                    state, scratch.dirty_days[index], packing.KEEP_ALL, tries, is_repack
                )
                is_kept = _is_acceptable(state, heat, slack, tie_slack)
        if not is_kept:
            rebuilding.undo(state)
        elif was_in_trouble and state.work.totals[0].unplaced < 0.5:
            break  # So that the caller can keep the first plan that works.
    return spent
