"""One step of the beam: draw a next stop that obeys every rule."""

from __future__ import annotations

from grouping.continuous.search.line_arrays import STOP_GAP, LineArrays
from grouping.continuous.search.rules import (
    earliest_open,
    is_finished,
    latest_open,
    open_span_at,
    wait_for_turn,
    window,
)
from grouping.engine.kernel import FAR, ZERO, Ints
from grouping.engine.kernel_tools import below, sort_by, uniform
from risk.kernels.decorators import inline

# Rows of the scratch table. The first four are by task, the others are lists.
EARLIEST, DUE, LATEST, CHOSEN, NEAR, KEYS, QUEUE, MEMBERS, STARTS, ROWS = range(10)
LEFT_OUT, WANTED, PLACED = range(3)
"""What the row CHOSEN says of a task."""
_ATTEMPTS = 4
_MOST_TO_STRETCH = 8

# The odds of each choice.
_STRETCHES, _PLACES_BY_URGENCY = 0.12, 0.5
_SEEDS_WITH_THE_MOST_URGENT, _MEETS_SOONER, _OVERHANGS, _TAKES_A_LONGER_TASK = 0.6, 0.4, 0.25, 0.75
_AT_THE_LATEST, _AT_THE_EARLIEST, _WHEN_DUE = 0.4, 0.2, 0.15


@inline
def survey(line: LineArrays, renewed: Ints, done: Ints, now: int, table: Ints) -> tuple[int, int]:
    """Work out each task's next window, and list the tasks that the next stop could hold.

    Returns their number, 0 in a dead end, and the time by which the stop must start.
    """
    deadline = FAR
    for task in range(len(line.tasks)):
        record = line.tasks[task]
        table[EARLIEST, task] = table[LATEST, task] = FAR
        if is_finished(record, done[task], renewed[task]):
            continue
        earliest, due, latest = window(line, task, done[task], renewed[task])
        if done[task] < record.last_pinned:
            aim = line.pins[record.pins_at + done[task]]
            opens = max(earliest, min(aim.earliest, latest))
            earliest, latest = opens, min(latest, max(aim.latest, earliest))
        earliest = earliest_open(line.open_spans, max(earliest, now), record.length)
        latest = latest_open(line.open_spans, latest, record.length)
        if earliest > latest:
            return ZERO, deadline
        table[EARLIEST, task], table[DUE, task], table[LATEST, task] = earliest, due, latest
        deadline = min(deadline, latest)
    reach, near = deadline, ZERO
    for _ in range(3):
        chained = deadline
        for task in range(len(line.tasks)):
            chained += line.tasks[task].length * (table[EARLIEST, task] <= reach + STOP_GAP)
        reach = chained
    for task in range(len(line.tasks)):
        if table[EARLIEST, task] <= min(reach, FAR - 1):
            table[NEAR, near] = task
            near += 1
    return near, deadline


@inline
def draw_stop(
    line: LineArrays, table: Ints, near: int, deadline: int, dice: Ints
) -> tuple[int, int]:
    """Fill in the members and their starts. Returns their number, 0 on failure, and the end."""
    setter = _choose_members(line, table, near, deadline, dice)
    # A longer stop than need be puts the clocks back, which can save a whole execution.
    stretches = uniform(dice) < _STRETCHES and near <= _MOST_TO_STRETCH and not line.common_start
    start = _choose_time(line, table, near, deadline, setter, stretches, dice)
    by_urgency = uniform(dice) < _PLACES_BY_URGENCY
    for _ in range(_ATTEMPTS):
        count, end = _place_members(line, table, near, start, by_urgency, stretches, dice)
        if count == 0:
            break
        due = table[DUE, table[MEMBERS, 0]]
        has_more, shortfall = _want_the_urgent(table, near, end)
        if shortfall:  # Urgent work found no turn, so begin sooner.
            start -= int(shortfall * uniform(dice)) + 1
            by_urgency = True
        elif not has_more:
            if count > 1 or due < 0 or due == table[STARTS, 0]:
                return count, end
            start = due
    return ZERO, ZERO


@inline
def _want_the_urgent(table: Ints, near: int, end: int) -> tuple[bool, int]:
    """Work whose window closes before the stop ends has to be in it.

    Returns whether any such was not wanted yet, and by how much any that was has missed its turn.
    """
    has_more, shortfall = False, 0
    for position in range(near):
        task = table[NEAR, position]
        missed_by = end + STOP_GAP - table[LATEST, task]
        if table[CHOSEN, task] == PLACED:
            table[CHOSEN, task] = WANTED
        elif missed_by > 0 and table[CHOSEN, task] == WANTED:
            shortfall = max(shortfall, missed_by)
        elif missed_by > 0:
            table[CHOSEN, task], has_more = WANTED, True
    return has_more, shortfall


@inline
def _choose_members(line: LineArrays, table: Ints, near: int, deadline: int, dice: Ints) -> int:
    """Pick a moment and a length, and take along what fits. Returns the task that sets them."""
    seed = setter = table[NEAR, 0]
    moment, open_ones, urgent = deadline, 0, uniform(dice) < _SEEDS_WITH_THE_MOST_URGENT
    for position in range(near):
        task = table[NEAR, position]
        if table[LATEST, task] == deadline if urgent else table[EARLIEST, task] <= deadline:
            open_ones += 1
            seed = task if uniform(dice) * open_ones < 1 else seed
    if uniform(dice) < _MEETS_SOONER:
        moment -= below(dice, deadline - table[EARLIEST, seed])
    overhang = line.tasks[seed].length if uniform(dice) < _OVERHANGS else 0
    open_ones, setter = 1, seed
    for position in range(near if uniform(dice) < _TAKES_A_LONGER_TASK else 0):
        task = table[NEAR, position]
        if task < seed and table[EARLIEST, task] <= moment + overhang:
            open_ones += 1
            setter = task if uniform(dice) * open_ones < 1 else setter
    end = max(moment, table[EARLIEST, setter]) + line.tasks[setter].length
    keenness = min(1.0, 0.3 + (1.4 + near / 8) * uniform(dice))
    for position in range(near):
        task = table[NEAR, position]
        length = line.tasks[task].length
        fits = (
            table[EARLIEST, task] + length <= end + overhang and length <= line.tasks[setter].length
        )
        table[CHOSEN, task] = WANTED if fits and uniform(dice) < keenness else LEFT_OUT
    table[CHOSEN, seed] = table[CHOSEN, setter] = WANTED
    return setter


@inline
def _choose_time(
    line: LineArrays,
    table: Ints,
    near: int,
    deadline: int,
    setter: int,
    stretches: bool,
    dice: Ints,
) -> int:
    """A start at which the chosen members make the shortest stop, unless it is to stretch."""
    length, earliest, latest, soonest = line.tasks[setter].length, -FAR, deadline, FAR
    before_others, due, count = FAR, -1, 0
    for position in range(near):
        task = table[NEAR, position]
        if table[CHOSEN, task]:
            room = 0 if line.common_start else length - line.tasks[task].length
            earliest = max(earliest, table[EARLIEST, task] - room)
            soonest = min(soonest, table[EARLIEST, task])
            count += 1
            due = table[DUE, task] if uniform(dice) * count < 1 else due
        else:
            before_others = min(before_others, table[LATEST, task] - length - STOP_GAP)
    if count == 1 and due >= 0:
        return due
    if before_others >= earliest:
        latest = min(latest, before_others)
    choice, earliest = uniform(dice), soonest if stretches else earliest
    if earliest >= latest or choice < _AT_THE_LATEST:
        start = latest
    elif choice < _AT_THE_LATEST + _AT_THE_EARLIEST:
        start = earliest
    elif choice < _AT_THE_LATEST + _AT_THE_EARLIEST + _WHEN_DUE:
        start = min(max(due, earliest), latest)
    else:
        start = earliest + below(dice, latest - earliest)
    return max(soonest, latest_open(line.open_spans, start, length))


@inline
def _place_members(
    line: LineArrays,
    table: Ints,
    near: int,
    start: int,
    by_urgency: bool,
    stretches: bool,
    dice: Ints,
) -> tuple[int, int]:
    """Start each chosen task as soon as it can, and mark those that do as PLACED."""
    keys, queue, members, starts = table[KEYS], table[QUEUE], table[MEMBERS], table[STARTS]
    queued = ZERO
    for position in range(near):
        task = table[NEAR, position]
        if table[CHOSEN, task]:
            waiting = table[LATEST, task] if by_urgency else task
            waiting = below(dice, near) if stretches else waiting
            is_open = table[EARLIEST, task] <= start
            keys[queued], queue[queued] = waiting - FAR if is_open else table[EARLIEST, task], task
            queued += 1
    sort_by(keys, queue, queued)
    count, end, closes, common = ZERO, start, FAR, -1
    for position in range(queued):
        task = queue[position]
        record = line.tasks[task]
        release = max(start, table[EARLIEST, task])
        if stretches and count:
            room = max(0, min(end, table[LATEST, task]) - release)
            release += int(room * min(1.0, 2 * uniform(dice)))
        begins = wait_for_turn(line, task, release, members, starts, count)
        if count == 0:
            closes = line.open_spans[open_span_at(line.open_spans, begins), 1]
        is_too_late = begins > table[LATEST, task] or begins + record.length > closes
        if is_too_late or (count and begins > end):
            continue
        if line.common_start and not record.is_shutdown:
            if common >= 0 and begins != common:
                continue
            common = begins
        members[count], starts[count], table[CHOSEN, task] = task, begins, PLACED
        count, end = count + 1, max(end, begins + record.length)
    return count, end
