"""Routes one task through the stops: a cheapest path, where lengthening a stop is the cost."""

from __future__ import annotations

import math

from grouping.continuous.search.line_arrays import LineArrays
from grouping.continuous.search.local.risks import member_risk
from grouping.continuous.search.local.schedule import (
    AHEAD,
    FIRST,
    ITEMS,
    KEYS,
    LAST,
    MOST_LABELS,
    STARTS,
    Schedule,
    add_node,
    add_stop,
    change_stop,
    set_length,
)
from grouping.continuous.search.rules import unpinned_window
from grouping.engine.kernel import FAR, NO, NONE, ZERO, Records
from grouping.engine.kernel_tools import Weights, uniform
from risk.kernels.decorators import inner

_GROWTHS, _NEWEST = KEYS, STARTS
"""For each stop ahead: how much it would grow, and its latest label."""
_NOT_YET = -2
_LONGER_ONES_SURVIVE = 0.7
"""A typical chance. The stop is scored exactly once its members are known."""
_MOST_NEW_STOPS = 24


@inner
def fill_hole(
    line: LineArrays, plan: Schedule, weights: Weights, hole: Records, room: int, strain: float
) -> bool:
    """Close a hole in a route, adding at most `room` of downtime. False if there is no way.

    A window may be missed by `strain` periods, in the hope that the stops can be moved.
    """
    _begin_search(line, plan, weights, hole, room, strain)
    last = _search(line, plan, weights, hole)
    if last == NONE or plan.labels[last].steps > plan.tally[0].free_nodes:
        return False
    labels, node, steps = plan.labels, hole.left, plan.labels[last].steps
    for step in range(steps):
        plan.lists[ITEMS, step], last = last, labels[last].parent
    for step in range(steps - 1, -1, -1):
        label = labels[plan.lists[ITEMS, step]]
        if label.stop == NONE:
            label.stop = add_stop(plan, label.start, max(FIRST, plan.nodes[node].stop))
            if label.stop == NONE:
                return False
        node = add_node(line, plan, node, label.stop)
        set_length(plan, label.stop, label.end - label.start)
    for end in (hole.left, hole.right):
        if end != NONE and plan.nodes[end].stop != NONE:
            change_stop(plan, plan.nodes[end].stop)
    return True


@inner
def _begin_search(
    line: LineArrays, plan: Schedule, weights: Weights, hole: Records, room: int, strain: float
) -> None:
    """List the stops that the hole spans, draw this search's prices and set the first label."""
    record, route, stops, lists = line.tasks[hole.task], plan.route[0], plan.stops, plan.lists
    source = plan.nodes[hole.left].stop
    count, stop = 0, stops[max(FIRST, source)].after
    while stop != _target(plan, hole) and stop != LAST:
        lists[AHEAD, count], lists[_GROWTHS, count], lists[_NEWEST, count] = stop, _NOT_YET, NONE
        count, stop = count + 1, stops[stop].after
    route.candidates, route.labels, route.new_stops = count, 1, 0
    route.room, route.leeway = room, int(strain * record.period)
    route.best, route.best_cost = NONE, math.inf
    # Growth always counts a little, so that it breaks ties when only risk has weight.
    route.per_tick = weights.downtime + weights.excess * uniform(plan.dice) ** 2 + 1e-12
    route.miss_cost = route.per_tick * 0.3 * uniform(plan.dice) ** 2
    route.noise = route.per_tick * record.length * 0.3 * uniform(plan.dice) ** 3
    root = plan.labels[0]
    root.start, root.end, root.steps, root.growth, root.cost = -FAR, record.first_renewal, 0, 0, 0.0
    if source != NONE:
        root.end = stops[source].start + stops[source].length


@inner
def _target(plan: Schedule, hole: Records) -> int:
    return LAST if hole.right == NONE else plan.nodes[hole.right].stop


@inner
def _search(line: LineArrays, plan: Schedule, weights: Weights, hole: Records) -> int:
    """Extend labels breadth first from the left end. Returns the best path's last label."""
    record, route, target = line.tasks[hole.task], plan.route[0], plan.stops[_target(plan, hole)]
    for index in range(MOST_LABELS):
        if index == route.labels:
            break
        label = plan.labels[index]
        if label.cost >= route.best_cost:
            continue
        is_first = index == 0 and plan.nodes[hole.left].stop == NONE
        earliest, _, latest = unpinned_window(record, is_first, label.end)
        miss = _miss_to_close(record, target, hole, label, earliest, latest, is_first)
        if miss <= route.leeway:
            cost = label.cost + route.miss_cost * miss
            if hole.right != NONE:
                cost += _risk(line, weights, hole.task, label.end, target.start)
            elif len(line.costs):
                cost += _risk(line, weights, hole.task, label.end, plan.tally[0].end)
            if cost < route.best_cost:
                route.best, route.best_cost = index, cost
        falls_due = is_first or label.end < record.done_from + route.leeway
        if label.steps < hole.steps if record.count >= 0 else falls_due:
            _extend(line, plan, weights, hole, index, earliest, latest)
    return route.best


@inner
def _extend(
    line: LineArrays,
    plan: Schedule,
    weights: Weights,
    hole: Records,
    index: int,
    earliest: int,
    latest: int,
) -> None:
    """Go on from a label to a new stop at the due time, and to each stop near the window."""
    record, route, label = line.tasks[hole.task], plan.route[0], plan.labels[index]
    due = min(max(label.end + record.due, earliest), latest)
    fits = due + record.length < plan.stops[_target(plan, hole)].start
    if fits and route.new_stops < _MOST_NEW_STOPS:
        _add_label(line, plan, weights, hole.task, index, NONE, due, record.length, ZERO)
    for position in range(_stops_until(plan, latest + route.leeway) - 1, -1, -1):
        stop = plan.stops[plan.lists[AHEAD, position]]
        early_by = earliest + record.length - stop.start - stop.length
        if stop.start <= label.start or min(early_by, earliest - stop.start) > route.leeway:
            break
        if plan.lists[_GROWTHS, position] == _NOT_YET:
            plan.lists[_GROWTHS, position] = _growth(
                line, plan, hole.task, plan.lists[AHEAD, position]
            )
        growth = plan.lists[_GROWTHS, position]
        miss = max(0, stop.start - latest, early_by - growth)
        _add_label(line, plan, weights, hole.task, index, position, stop.start, growth, miss)


@inner
def _stops_until(plan: Schedule, time: int) -> int:
    """How many of the hole's stops start by `time`."""
    low, high = 0, plan.route[0].candidates
    while low < high:
        middle = (low + high) // 2
        if plan.stops[plan.lists[AHEAD, middle]].start > time:
            high = middle
        else:
            low = middle + 1
    return low


@inner
def _add_label(
    line: LineArrays,
    plan: Schedule,
    weights: Weights,
    task: int,
    parent: int,
    position: int,
    start: int,
    growth: int,
    miss: int,
) -> None:
    """Record a step to the stop at `position` (-1 is a new one), unless a better is known."""
    record, route, labels, label = line.tasks[task], plan.route[0], plan.labels, plan.labels[parent]
    if label.growth + growth > route.room or miss > route.leeway:
        return
    cost = label.cost + route.per_tick * growth + route.miss_cost * miss
    cost += route.noise * uniform(plan.dice) + weights.preventive * record.preventive_cost
    cost += _risk(line, weights, task, label.end, start)
    slot = route.labels
    known = NONE if position == NONE else plan.lists[_NEWEST, position]
    if known != NONE and (record.count < 0 or labels[known].steps == label.steps + 1):
        if labels[known].cost <= cost:
            return
        slot = known if known > parent else slot
    if cost >= route.best_cost or slot == MOST_LABELS:
        return
    child = labels[slot]
    child.stop, child.start, child.end, child.cost = NONE, start, start + growth, cost
    child.steps, child.parent, child.growth = label.steps + 1, parent, label.growth + growth
    route.labels = max(route.labels, slot + 1)
    if position == NONE:
        route.new_stops += 1
    else:
        plan.lists[_NEWEST, position], child.stop = slot, plan.lists[AHEAD, position]
        child.end += plan.stops[child.stop].length


@inner
def _miss_to_close(
    record: Records,
    target: Records,
    hole: Records,
    label: Records,
    earliest: int,
    latest: int,
    is_first: bool,
) -> int:
    """By how much the route misses its rules if the hole ends after this label."""
    if record.count >= 0 and label.steps != hole.steps:
        return FAR
    past_horizon = label.end - record.done_from
    if hole.right != NONE:
        early_by = earliest + record.length - target.start - target.length
        miss = max(0, target.start - latest, early_by)
        return miss if record.count >= 0 or is_first else max(miss, past_horizon)
    if record.count >= 0:
        return 0
    return FAR if is_first else max(0, -past_horizon)


@inner
def _risk(line: LineArrays, weights: Weights, task: int, renewed: int, start: int) -> float:
    if weights.risk == 0:
        return 0.0
    return weights.risk * member_risk(line, task, renewed, start, NO, _LONGER_ONES_SURVIVE)[0]


@inner
def _growth(line: LineArrays, plan: Schedule, task: int, index: int) -> int:
    """An estimate of how much longer the stop gets with the task in it."""
    record, stop = line.tasks[task], plan.stops[index]
    needed = record.length
    if record.takes_turns:
        load, in_turn, member = record.work * record.people, record.length, stop.head
        while member != NONE:
            other_task = plan.nodes[member].task
            other = line.tasks[other_task]
            if other.craft == record.craft and record.craft >= 0:
                load += other.work * other.people
                if other.people + record.people > line.crews[record.craft]:
                    in_turn += other.work if 2 * other.people > line.crews[record.craft] else 0
                    needed = max(needed, in_turn, record.length + other.work)
            for link in range(record.incompatible_from, record.incompatible_to):
                if line.incompatible[link] == other_task:
                    needed = max(needed, record.length + other.work)
            member = plan.nodes[member].sibling
        if record.craft >= 0:
            needed = max(needed, load // line.crews[record.craft] + record.length - record.work)
    if needed > stop.length and index == plan.tally[0].shunned:
        return FAR
    return max(0, needed - stop.length)
