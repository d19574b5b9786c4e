"""Lays out the work inside one stop, which sets the stop's length."""

from __future__ import annotations

from grouping.continuous.search.line_arrays import LineArrays
from grouping.continuous.search.local.schedule import (
    FLOATING,
    ITEMS,
    KEYS,
    STARTS,
    TASKS,
    Schedule,
    edit_node,
    set_length,
)
from grouping.continuous.search.local.timing import start_window
from grouping.continuous.search.rules import wait_for_turn
from grouping.engine.kernel import FAR, NONE, ZERO
from grouping.engine.kernel_tools import below, sort_by, uniform
from risk.kernels.decorators import inner


@inner
def pack(line: LineArrays, plan: Schedule, index: int, patience: float) -> bool:
    """With `patience` 1 each member waits for its window, which may stretch the stop. With 0 the
    stop is as short as its crews allow, and other stops will have to move to suit it.
    False if members that must start together cannot."""
    stop, nodes = plan.stops[index], plan.nodes
    longest = line.tasks[nodes[stop.head].task].length if stop.size else ZERO
    if stop.size == 0 or not (stop.anchored or (patience > 0 and stop.size > 1)):
        set_length(plan, index, longest)
        return True
    count = _order_members(line, plan, index, patience)
    releases, members = plan.lists[KEYS], plan.lists[ITEMS]
    tasks, starts = plan.lists[TASKS], plan.lists[STARTS]
    length, waited, common = ZERO, False, NONE
    for position in range(count):
        task = nodes[members[position]].task
        release = min(max(0, releases[position]), length)
        waited = waited or release > 0
        tasks[position] = task
        starts[position] = wait_for_turn(line, task, release, tasks, starts, position)
        length = max(length, starts[position] + line.tasks[task].length)
        if line.common_start and not line.tasks[task].is_shutdown:
            if common not in (NONE, starts[position]):
                return False
            common = starts[position]
    set_length(plan, index, length)
    stop.anchored = 0
    for position in range(count):
        node = nodes[members[position]]
        fixed = line.tasks[node.task].takes_turns or node.pin != NONE or line.common_start
        fixed = fixed or (waited and length > longest)
        stop.anchored |= fixed
        if node.offset != (starts[position] if fixed else FLOATING):
            edit_node(plan, members[position]).offset = starts[position] if fixed else FLOATING
    return True


@inner
def _order_members(line: LineArrays, plan: Schedule, index: int, patience: float) -> int:
    """List the members in the order in which to start them, and choose the stop's start.

    A positive key is the offset that a member waits for; the others only rank those that do not.
    """
    stop, nodes, keys, members = plan.stops[index], plan.nodes, plan.lists[KEYS], plan.lists[ITEMS]
    longest = line.tasks[nodes[stop.head].task].length
    count, member, opens, closes = ZERO, stop.head, -FAR, FAR
    while member != NONE:
        node = nodes[member]
        earliest, latest = start_window(line.tasks, nodes, plan.stops, member)
        if node.pin != NONE:
            earliest = latest = node.pin
        if node.frozen and (node.pin != NONE or line.tasks[node.task].is_shutdown):
            patience = 1.0
        opens = max(opens, earliest + line.tasks[node.task].length - longest)
        closes = min(closes, latest)
        keys[count], members[count], plan.lists[STARTS, count] = earliest, member, latest
        count, member = count + 1, node.sibling
    if patience > 0:
        stop.start = min(max(stop.start, opens), closes)
    excused = int((1.0 - patience) * max(0, opens - closes)) if patience > 0 else FAR
    style = uniform(plan.dice)
    for position in range(count):
        node = nodes[members[position]]
        keys[position] -= stop.start + excused
        if keys[position] > 0 and not line.common_start:
            continue
        room = plan.lists[STARTS, position] - stop.start
        if style < 0.5:
            rank = node.offset if node.offset != FLOATING else below(plan.dice, stop.length)
        elif style < 0.6:
            rank = room
        else:
            record = line.tasks[node.task]
            weight = record.length * (1 + (record.people - 1) * (style < 0.8))
            rank = -int(weight * (0.6 + uniform(plan.dice)))
        keys[position] = (-FAR // 4 if room <= 0 and patience > 0 else rank) - FAR // 2
    sort_by(keys, members, count)
    return count
