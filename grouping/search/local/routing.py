"""Routes one task through the stops: a cheapest path, where lengthening a stop is the cost."""

from __future__ import annotations

import math

from grouping.search.kernel import FAR, NONE, ZERO, Records, inner
from grouping.search.line import Line
from grouping.search.local.schedule import (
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
from grouping.search.local.tools import Weights, uniform
from grouping.search.rules import member_risk

_NOT_YET = -2
_MOST_NEW_STOPS = 24


@inner
def fill_hole(
    line: Line, plan: Schedule, weights: Weights, hole: Records, room: int, strain: float
) -> bool:
    """Close a hole in a route, adding at most `room` of downtime. False if there is no way.

    A window may be missed by `strain` periods, in the hope that the stops can be moved.
    """
    last = _search(line, plan, weights, hole, room, int(strain * line.tasks[hole.task].period))
    if last == NONE or plan.labels[last].steps > plan.tally[0].free_nodes:
        return False
    labels, node, steps = plan.labels, hole.left, plan.labels[last].steps
    for step in range(steps):
        plan.lists[ITEMS, step], last = last, labels[last].parent
    for step in range(steps - 1, -1, -1):
        label = labels[plan.lists[ITEMS, step]]
        if label.stop == NONE:
            label.stop = add_stop(plan, label.start, ZERO, max(FIRST, plan.nodes[node].stop))
            if label.stop == NONE:
                return False
        node = add_node(line, plan, node, label.stop)
        set_length(plan, label.stop, label.end - label.start)
    for end in (hole.left, hole.right):
        if end != NONE and plan.nodes[end].stop != NONE:
            change_stop(plan, plan.nodes[end].stop)
    return True


@inner
def _search(
    line: Line, plan: Schedule, weights: Weights, hole: Records, room: int, leeway: int
) -> int:
    """Extend labels breadth first from the left end. Returns the best path's last label."""
    record, labels, stops = line.tasks[hole.task], plan.labels, plan.stops
    ahead, growths, newest = plan.lists[AHEAD], plan.lists[KEYS], plan.lists[STARTS]
    source = plan.nodes[hole.left].stop
    target = LAST if hole.right == NONE else plan.nodes[hole.right].stop
    candidates, stop = 0, stops[max(FIRST, source)].after
    while stop != target and stop != LAST:
        ahead[candidates], growths[candidates], newest[candidates] = stop, _NOT_YET, NONE
        candidates, stop = candidates + 1, stops[stop].after

    # Growth always counts a little, so that it breaks ties when only risk has weight.
    per_tick = weights.downtime + weights.excess * uniform(plan.dice) ** 2 + 1e-12
    miss_cost = per_tick * 0.3 * uniform(plan.dice) ** 2
    noise = per_tick * record.length * 0.3 * uniform(plan.dice) ** 3
    root = labels[0]
    root.end = (
        record.first_renewal if source == NONE else stops[source].start + stops[source].length
    )
    root.steps, root.growth, root.cost, root.start = 0, 0, 0.0, -FAR
    count, best, best_cost, new_stops = 1, NONE, math.inf, 0
    for index in range(MOST_LABELS):
        if index == count:
            break
        label = labels[index]
        if label.cost >= best_cost:
            continue
        is_first = source == NONE and index == 0
        earliest = record.first_earliest if is_first else label.end + record.earliest
        latest = record.first_latest if is_first else label.end + record.latest
        miss = _miss_to_close(record, stops[target], hole, label, earliest, latest, is_first)
        if miss <= leeway:
            cost = label.cost + miss_cost * miss
            if hole.right != NONE:
                cost += _risk(line, weights, hole.task, stops[target].start - label.end)
            if cost < best_cost:
                best, best_cost = index, cost
        goes_on = (
            label.steps < hole.steps if record.count >= 0 else label.end < record.done_from + leeway
        )
        if not (goes_on or is_first):
            continue

        low, high = 0, candidates
        while low < high:
            middle = (low + high) // 2
            if stops[ahead[middle]].start > min(latest + leeway, FAR):
                high = middle
            else:
                low = middle + 1
        for position in range(low, -1, -1):
            if position == low:  # A new stop, at the due time.
                stop, growth, miss = NONE, record.length, 0
                start = min(max(label.end + record.due, earliest), latest)
                end = start + growth
                if new_stops >= _MOST_NEW_STOPS or end >= stops[target].start:
                    continue
            else:
                stop = ahead[position]
                start, end = stops[stop].start, stops[stop].start + stops[stop].length
                if (
                    start <= label.start
                    or max(end, start + record.length) + leeway < earliest + record.length
                ):
                    break
                if growths[position] == _NOT_YET:
                    growths[position] = _growth(line, plan, hole.task, stop)
                growth = growths[position]
                end += growth
                miss = max(0, start - latest, earliest + record.length - end)
            if label.growth + growth > room or miss > leeway:
                continue
            cost = label.cost + per_tick * growth + miss_cost * miss + noise * uniform(plan.dice)
            cost += _risk(line, weights, hole.task, start - label.end)
            cost += weights.preventive * record.preventive_cost
            slot, rival = count, NONE if stop == NONE else newest[position]
            if rival != NONE and (record.count < 0 or labels[rival].steps == label.steps + 1):
                if labels[rival].cost <= cost:
                    continue
                slot = rival if rival > index else count
            if cost >= best_cost or slot == MOST_LABELS:
                continue
            if stop == NONE:
                new_stops += 1
            else:
                newest[position] = slot
            count = max(count, slot + 1)
            child = labels[slot]
            child.stop, child.start, child.end, child.cost = stop, start, end, cost
            child.steps, child.parent, child.growth = label.steps + 1, index, label.growth + growth
    return best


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
        miss = max(
            0, target.start - latest, earliest + record.length - target.start - target.length
        )
        return miss if record.count >= 0 or is_first else max(miss, past_horizon)
    if record.count >= 0:
        return 0
    return FAR if is_first else max(0, -past_horizon)


@inner
def _risk(line: Line, weights: Weights, task: int, age: int) -> float:
    return weights.risk * member_risk(line, task, age, age < -FAR, 0.7)[0] if weights.risk else 0.0


@inner
def _growth(line: Line, plan: Schedule, task: int, index: int) -> int:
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
            for rival in range(record.rivals_from, record.rivals_to):
                if line.rivals[rival] == other_task:
                    needed = max(needed, record.length + other.work)
            member = plan.nodes[member].sibling
        if record.craft >= 0:
            needed = max(needed, load // line.crews[record.craft] + record.length - record.work)
    if needed > stop.length and index == plan.tally[0].shunned:
        return FAR
    return max(0, needed - stop.length)
