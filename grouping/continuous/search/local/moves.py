"""The ways in which annealing disturbs a plan. Most open holes in routes, to be filled anew."""

from __future__ import annotations

import math

from grouping.continuous.search.line_arrays import LineArrays
from grouping.continuous.search.local.schedule import (
    HOLED,
    ITEMS,
    Schedule,
    add_stop,
    change_stop,
    link_stop,
    remove_node,
    unlink_stop,
)
from grouping.continuous.search.local.timing import allowed_shift
from grouping.engine.kernel import FAR, NONE, Floats
from grouping.engine.kernel_tools import below, uniform
from risk.kernels.decorators import inner

MOVES = ("shrink_stop", "split_stop", "reroute_job", "shift_and_evict", "shift_stop")
SHRINK_STOP, SPLIT_STOP, REROUTE_JOB, SHIFT_AND_EVICT, SHIFT_STOP = range(len(MOVES))
FOR_DOWNTIME = {
    "shrink_stop": 50,
    "split_stop": 6,
    "reroute_job": 10,
    "shift_and_evict": 30,
    "shift_stop": 4,
}
FOR_RISK = FOR_DOWNTIME | {"reroute_job": 19, "shift_and_evict": 5, "shift_stop": 20}
"""Risk changes with every shift, where downtime changes only with who is in which stop."""

_MEAN_REACH = 3.5
"""How many jobs on each side of an evicted one may be routed again with it."""
_SHUNS_THE_STOP, _SHRINKS_A_NEIGHBOUR = 0.7, 0.15
_EVICTS_AT_RANDOM = 0.6
"""Where crews take turns, a short job can be what makes a stop long."""
_EMPTIES_THE_STOP, _EMPTYING_SIZE = 0.6, 6
_TO_DUE, _TO_EARLIEST, _TO_LATEST = 0.25, 0.13, 0.12
_SMALLEST_STEP = 0.03
"""Of a window."""


@inner
def disturb(line: LineArrays, plan: Schedule, odds: Floats, cares_for_risk: bool) -> int:
    """Apply a random move. Returns the direction in which other stops should give way."""
    dice = plan.dice
    index = _random_stop(plan)
    luck, reach = uniform(dice), 1 + int(-_MEAN_REACH * math.log(1 - uniform(dice)))
    direction = 1 if uniform(dice) < 0.5 else -1
    if luck < odds[SHRINK_STOP]:
        shrink_stop(line, plan, index, direction, reach)
    elif luck < odds[SPLIT_STOP]:
        split_stop(line, plan, index, direction, reach)
    elif luck < odds[REROUTE_JOB]:
        reroute_job(line, plan, index, reach)
    else:
        shift = _random_shift(line, plan, index, cares_for_risk)
        direction = 1 if shift > 0 else -1
        shift_stop(plan, index, shift)
        if luck < odds[SHIFT_AND_EVICT]:
            evict_misfits(line, plan, index, reach)
    return direction


@inner
def shrink_stop(line: LineArrays, plan: Schedule, index: int, direction: int, reach: int) -> None:
    _evict_longest(line, plan, index, reach)
    if uniform(plan.dice) < _SHUNS_THE_STOP:
        plan.tally[0].shunned = index
    if uniform(plan.dice) < _SHRINKS_A_NEIGHBOUR:
        _evict_longest(line, plan, _neighbour(plan, index, direction), reach)


@inner
def reroute_job(line: LineArrays, plan: Schedule, index: int, reach: int) -> None:
    _open_hole(line, plan, _random_member(plan, index), 2 * reach)


@inner
def _random_stop(plan: Schedule) -> int:
    while True:
        index = below(plan.dice, len(plan.stops))
        if plan.stops[index].size:
            return index


@inner
def _random_member(plan: Schedule, index: int) -> int:
    member = plan.stops[index].head
    for _ in range(below(plan.dice, plan.stops[index].size)):
        member = plan.nodes[member].sibling
    return member


@inner
def _neighbour(plan: Schedule, index: int, direction: int) -> int:
    return plan.stops[index].after if direction > 0 else plan.stops[index].before


@inner
def _open_hole(line: LineArrays, plan: Schedule, index: int, reach: int) -> None:
    """Take a node out of its route, with up to `reach` others on each side."""
    nodes, tally, task = plan.nodes, plan.tally[0], plan.nodes[index].task
    if nodes[index].frozen or plan.lists[HOLED, task] == tally.move:
        return
    plan.lists[HOLED, task] = tally.move
    left, right = nodes[index].previous, nodes[index].next
    for _ in range(below(plan.dice, reach + 1)):
        if nodes[left].stop != NONE and not nodes[left].frozen:
            left = nodes[left].previous
    for _ in range(below(plan.dice, reach + 1)):
        right = NONE if right == NONE else nodes[right].next
    # Holes are filled longest task first, since shorter ones then fit for nothing.
    place = tally.holes
    while place > 0 and plan.holes[place - 1].task > task:
        plan.holes[place] = plan.holes[place - 1]
        place -= 1
    tally.holes += 1
    hole = plan.holes[place]
    hole.task, hole.left, hole.right, hole.steps = task, left, right, 0
    while nodes[left].next != right:
        remove_node(line, plan, nodes[left].next)
        hole.steps += 1


@inner
def _evict_longest(line: LineArrays, plan: Schedule, index: int, reach: int) -> None:
    """Take out a stop's longest members, so that it can shrink or vanish."""
    stop, nodes = plan.stops[index], plan.nodes
    wanted = 1 + int(-1.0 * math.log(1 - uniform(plan.dice)))
    at_random = stop.anchored and uniform(plan.dice) < _EVICTS_AT_RANDOM
    if uniform(plan.dice) * (stop.size + _EMPTYING_SIZE) < _EMPTIES_THE_STOP:
        wanted = stop.size
    member, length = stop.head if stop.size else NONE, FAR
    while member != NONE and (wanted > 0 or line.tasks[nodes[member].task].length == length):
        evicted, member = member, nodes[member].sibling
        if not at_random or uniform(plan.dice) * stop.size < wanted + 1:
            wanted, length = wanted - 1, line.tasks[nodes[evicted].task].length
            _open_hole(line, plan, evicted, reach)


@inner
def split_stop(line: LineArrays, plan: Schedule, index: int, direction: int, reach: int) -> None:
    """Offer an empty stop between two others, and evict work from both."""
    other, start = _neighbour(plan, index, direction), plan.stops[index].start
    if plan.stops[other].size:
        start += below(plan.dice, plan.stops[other].start - start)
        add_stop(plan, start, index)
        plan.tally[0].shunned = index
        _evict_longest(line, plan, index, reach)
        _evict_longest(line, plan, other, reach)


@inner
def _random_shift(line: LineArrays, plan: Schedule, index: int, cares_for_risk: bool) -> int:
    """A step in scale with one member's window: to its edge, to its due time, or at random."""
    member = _random_member(plan, index)
    node, choice = plan.nodes[member], uniform(plan.dice)
    record = line.tasks[node.task]
    low, high = allowed_shift(line.tasks, plan.nodes, plan.stops, member)
    if cares_for_risk and choice < _TO_DUE + _TO_EARLIEST + _TO_LATEST:
        if choice < _TO_DUE:
            return high - record.latest + record.period
        return low if choice < _TO_DUE + _TO_EARLIEST else high
    scale = (record.latest - record.earliest + record.length) * _SMALLEST_STEP ** uniform(plan.dice)
    return int(scale * (uniform(plan.dice) - 0.5))


@inner
def shift_stop(plan: Schedule, index: int, shift: int) -> None:
    stop = change_stop(plan, index)
    stop.start += shift
    unlink_stop(plan, index)
    link_stop(plan, index, stop.before)


@inner
def evict_misfits(line: LineArrays, plan: Schedule, index: int, reach: int) -> None:
    """Take out the members whose window, or next window, a shifted stop has left."""
    nodes, misfits, count = plan.nodes, plan.lists[ITEMS], 0
    member = plan.stops[index].head
    while member != NONE:
        for link in (member, nodes[member].next):
            if link != NONE:
                low, high = allowed_shift(line.tasks, nodes, plan.stops, link)
                if max(low, -high) > 0:
                    misfits[count] = member
                    count += 1
                    break
        member = nodes[member].sibling
    for position in range(count):
        _open_hole(line, plan, misfits[position], reach)
