"""Moves stops until every window holds. With members and lengths settled, the rules are
difference constraints between stop starts, so pushing from stop to stop finds times if any exist.
"""

from __future__ import annotations

from grouping.continuous.search.line_arrays import STOP_GAP, LineArrays
from grouping.continuous.search.local.schedule import (
    CHANGED,
    FLOATING,
    QUEUE,
    RETURNS,
    Schedule,
    edit_stop,
    link_stop,
    unlink_stop,
)
from grouping.continuous.search.rules import earliest_open, latest_open, unpinned_window
from grouping.engine.kernel import FAR, NONE, ZERO, Records
from risk.kernels.decorators import inline, inner

_MOST_PUSHES = 5
"""A stop that is pushed more often is taken to lie on a cycle that no times satisfy."""


@inline
def start_window(tasks: Records, nodes: Records, stops: Records, index: int) -> tuple[int, int]:
    """The earliest and latest start of a node, given its previous stop and its company."""
    node = nodes[index]
    record, earlier = tasks[node.task], nodes[node.previous].stop
    if node.waived:
        return node.pin, node.pin
    renewed = stops[earlier].start + stops[earlier].length
    earliest, due, latest = unpinned_window(record, earlier == NONE, renewed)
    if due >= 0 and stops[node.stop].size == 1 and node.pin == NONE:
        return due, due
    return earliest, latest


@inner
def allowed_shift(tasks: Records, nodes: Records, stops: Records, index: int) -> tuple[int, int]:
    """The least and the most by which a node's stop may move against the node's previous one."""
    node = nodes[index]
    stop = stops[node.stop]
    earliest, latest = start_window(tasks, nodes, stops, index)
    if node.offset == FLOATING:
        return earliest + tasks[node.task].length - stop.length - stop.start, latest - stop.start
    return earliest - node.offset - stop.start, latest - node.offset - stop.start


@inner
def settle(line: LineArrays, plan: Schedule, direction: int) -> bool:
    """Restore the rules around the changed stops: push them all one way (1 is later, -1 sooner),
    then back from any fixed limit that this crossed. False if that fails."""
    seeds, count = plan.lists[CHANGED], plan.tally[0].changed
    for _ in range(2):
        queued = ZERO
        for entry in range(count):
            queued = _enqueue(plan, seeds[entry], queued)
        count = _push_all(line, plan, direction, queued)
        if count <= 0:
            break
        seeds, direction = plan.lists[RETURNS], -direction
    return count == 0


@inline
def _enqueue(plan: Schedule, index: int, tail: int) -> int:
    if plan.stops[index].size == 0 or plan.stops[index].queued:
        return tail
    edit_stop(plan, index).queued = 1
    plan.lists[QUEUE, tail % plan.lists.shape[1]] = index
    return tail + 1


@inner
def _push_all(line: LineArrays, plan: Schedule, direction: int, tail: int) -> int:
    """Work the queue off. Returns how many stops went past a fixed limit, or -1 on a cycle."""
    head, overshot = 0, 0
    while head < tail:
        index = plan.lists[QUEUE, head % plan.lists.shape[1]]
        head += 1
        stop = plan.stops[index]
        needed, allowed = _shifts(line, plan, index, direction)
        if needed > 0:
            stop.pushes += 1
            if stop.pushes > _MOST_PUSHES or needed > FAR // 2:
                return -1
            stop.start += direction * needed
            allowed -= needed
            # A stop may pass its neighbour, so its place in the order is found again.
            before, after = stop.before, stop.after
            unlink_stop(plan, index)
            link_stop(plan, index, before)
            if stop.before != before:
                stop.queued = 0
                tail = _enqueue(plan, index, tail)
                # Its old neighbours now meet, and may overlap.
                tail = _enqueue(plan, after if direction > 0 else before, tail)
                continue
        if allowed < 0:
            if overshot == plan.lists.shape[1]:
                return -1
            plan.lists[RETURNS, overshot] = index
            overshot += 1
        stop.queued = 0
        tail = _wake_neighbours(line, plan, index, direction, tail)
    return overshot


@inline
def _shifts(line: LineArrays, plan: Schedule, index: int, direction: int) -> tuple[int, int]:
    """How far the stop must move in the direction, and how far fixed limits let it."""
    tasks, nodes, stops = line.tasks, plan.nodes, plan.stops
    stop, before = stops[index], stops[stops[index].before]
    end = stop.start + stop.length
    least = before.start + before.length + STOP_GAP - stop.start
    most = stops[stop.after].start - STOP_GAP - end
    floor, ceiling = -stop.start, FAR
    member = stop.head
    while member != NONE:
        node, record = nodes[member], tasks[nodes[member].task]
        low, high = allowed_shift(tasks, nodes, stops, member)
        if node.waived or nodes[node.previous].stop == NONE:
            floor, ceiling = max(floor, low), min(ceiling, high)
        else:
            least, most = max(least, low), min(most, high)
        if node.pin != NONE:
            to_pin = node.pin - node.offset - stop.start
            floor, ceiling = max(floor, to_pin), min(ceiling, to_pin)
        if node.next == NONE:
            floor = max(floor, record.done_from - end if record.count < 0 else floor)
        elif not nodes[node.next].waived:
            low, high = allowed_shift(tasks, nodes, stops, node.next)
            least, most = max(least, -high), min(most, -low)
            if record.count < 0 and not nodes[node.next].frozen:
                ceiling = min(ceiling, record.done_from - STOP_GAP - end)
        member = node.sibling
    spans, length = line.open_spans, stop.length
    if direction > 0:
        start = stop.start + max(0, least, floor)
        return earliest_open(spans, start, length) - stop.start, ceiling
    start = stop.start + min(0, most, ceiling)
    return stop.start - latest_open(spans, start, length), -floor


@inline
def _wake_neighbours(
    line: LineArrays, plan: Schedule, index: int, direction: int, tail: int
) -> int:
    """Queue the stops that must now follow this one in the direction."""
    tasks, nodes, stops = line.tasks, plan.nodes, plan.stops
    stop = stops[index]
    first, second = (index, stop.after) if direction > 0 else (stop.before, index)
    if stops[first].start + stops[first].length + STOP_GAP > stops[second].start:
        tail = _enqueue(plan, second if direction > 0 else first, tail)
    member = stop.head
    while member != NONE:
        node = nodes[member]
        earlier = nodes[node.previous].stop
        if earlier != NONE and not node.waived:
            low, high = allowed_shift(tasks, nodes, stops, member)
            if (-high if direction > 0 else low) > 0:
                tail = _enqueue(plan, earlier, tail)
        if node.next != NONE and not nodes[node.next].waived:
            low, high = allowed_shift(tasks, nodes, stops, node.next)
            if (low if direction > 0 else -high) > 0:
                tail = _enqueue(plan, nodes[node.next].stop, tail)
        member = node.sibling
    return tail
