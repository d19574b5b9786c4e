"""The beam's states, and the children that each has by one more stop."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from grouping.continuous.search.line_arrays import STOP_GAP, LineArrays
from grouping.continuous.search.local import next_stop
from grouping.continuous.search.local.risks import interval_cost, member_risk
from grouping.continuous.search.rules import is_finished, window
from grouping.engine.kernel import FAR, NO, NONE, ZERO, Floats, Ints
from grouping.engine.kernel_tools import Weights
from risk.kernels.decorators import by_reference, inline, kernel

# A state is these columns, then for each task: its last stop's end, its executions done and its
# last start. Its value so far and its estimate for the whole plan are kept beside it.
PARENT, NOW, DOWNTIME, EXECUTIONS, UNFINISHED, KEY, HEADER = range(7)
VALUE, ESTIMATE = range(2)


class Breadth(NamedTuple):
    """How a beam spreads its effort."""

    width: int
    """States kept for each amount of work done."""
    tries: int = 8
    """Stops drawn from each state."""
    caution: float = 0.5
    """From 0 to 1: how little of the remaining work is expected to share stops."""
    cells: int = 5
    """States count as alike when their clocks agree within one of so many parts of a window."""


class Children(NamedTuple):
    """Room for the children of one layer."""

    states: Ints
    values: Floats
    by_key: Ints
    """A hash table of rows of `states`."""
    drawn: Ints
    """A mark for each stop that was drawn from the state in hand."""


def empty_children(parents: Ints, draws: int) -> Children:
    most = len(parents) * draws
    states = np.empty((most, parents.shape[1]), dtype=np.int64)
    return Children(
        states, np.empty((most, 2)), np.full(most + 1, NONE), np.empty(draws, dtype=np.int64)
    )


@kernel
def branch(
    whole_line: LineArrays,
    weights: Weights,
    breadth: Breadth,
    states: Ints,
    values: Floats,
    first_id: int,
    table: Ints,
    dice: Ints,
    whole_children: Children,
) -> int:
    """Draw stops from each state, and return how many distinct children that gave."""
    line, children = by_reference(whole_line), by_reference(whole_children)
    tasks, count = len(line.tasks), ZERO
    for index in range(len(states)):
        state = states[index]
        renewed, done = state[HEADER : HEADER + tasks], state[HEADER + tasks : HEADER + 2 * tasks]
        near, deadline = next_stop.survey(line, renewed, done, state[NOW], table)
        has_choice = near > 1 or table[next_stop.DUE, table[next_stop.NEAR, 0]] < 0
        distinct = ZERO
        for _ in range(len(children.drawn) if near else 0):
            if distinct and not has_choice:
                break
            members, end = next_stop.draw_stop(line, table, near, deadline, dice)
            if members == 0 or not _is_new(children.drawn, distinct, table, members, end):
                continue
            distinct += 1
            child = children.states[count]
            value = values[index, VALUE] + _add_stop(
                line, weights, state, table, members, end, child
            )
            child[PARENT] = first_id + index
            to_go = _look_ahead(line, weights, breadth, child)
            if to_go >= 0:
                children.values[count, VALUE], children.values[count, ESTIMATE] = (
                    value,
                    value + to_go,
                )
                count = _keep_the_better_twin(children, count)
    return count


@inline
def _is_new(drawn: Ints, count: int, table: Ints, members: int, end: int) -> bool:
    """Whether the stop differs from `count` earlier ones in its members or times. It is noted."""
    mark = end * 8191 + table[next_stop.STARTS, 0]
    for member in range(members):
        mark += (table[next_stop.MEMBERS, member] * 1_000_003 + 7919) ** 2 % 2_147_483_647
    drawn[count] = mark
    earlier = 0
    while drawn[earlier] != mark:
        earlier += 1
    return earlier == count


@inline
def _keep_the_better_twin(children: Children, newest: int) -> int:
    """Of two unfinished children with one key, the better stays. Returns how many there are."""
    states, values = children.states, children.values
    if states[newest, UNFINISHED] == 0:
        return newest + 1
    slot = slot_of(states, children.by_key, newest)
    twin = children.by_key[slot]
    if twin == NONE:
        children.by_key[slot] = newest
        return newest + 1
    if values[newest, ESTIMATE] < values[twin, ESTIMATE]:
        values[twin, VALUE] = values[newest, VALUE]
        values[twin, ESTIMATE] = values[newest, ESTIMATE]
        for column in range(states.shape[1]):
            states[twin, column] = states[newest, column]
    return newest


@inline
def slot_of(states: Ints, by_key: Ints, row: int) -> int:
    """Where the hash table has a state with this row's key, or else room for one."""
    slot = states[row, KEY] % len(by_key)
    while by_key[slot] != NONE and states[by_key[slot], KEY] != states[row, KEY]:
        slot = (slot + 1) % len(by_key)
    return slot


@inline
def _add_stop(
    line: LineArrays,
    weights: Weights,
    state: Ints,
    table: Ints,
    members: int,
    end: int,
    child: Ints,
) -> float:
    """Write the state after the stop, and return what the stop costs."""
    tasks, start = len(line.tasks), FAR
    for column in range(len(state)):
        child[column] = state[column]
    for member in range(members):
        task = table[next_stop.MEMBERS, member]
        child[HEADER + task] = end
        child[HEADER + tasks + task] += 1
        child[HEADER + 2 * tasks + task] = table[next_stop.STARTS, member]
        start = min(start, table[next_stop.STARTS, member])
    child[NOW] = end + STOP_GAP
    child[DOWNTIME] += end - start
    child[EXECUTIONS] += members
    cost, survive = weights.downtime * (end - start), 1.0
    for task in range(tasks if weights.risk else 0):
        done, record = state[HEADER + tasks + task], line.tasks[task]
        if child[HEADER + tasks + task] > done:
            renewed = state[HEADER + task] if done else record.first_renewal
            risk, survive = member_risk(line, task, renewed, start, members == 1, survive)
            cost += weights.risk * risk + weights.preventive * record.preventive_cost
    return cost


@inline
def _look_ahead(line: LineArrays, weights: Weights, breadth: Breadth, child: Ints) -> float:
    """Estimate the rest of the plan and fill in the child's key. Negative if it is hopeless."""
    tasks = len(line.tasks)
    shared, apart, risks, most_left, key, unfinished = 0.0, 0.0, 0.0, 0.0, 0, 0
    stranded_until, stranded, first_opens, first, second_opens = FAR, -1, FAR, -1, FAR
    for task in range(tasks):
        record, renewed, done = line.tasks[task], child[HEADER + task], child[HEADER + tasks + task]
        if len(line.costs):
            risks += weights.risk * _cost_to_the_end(line, task, done, renewed, child[NOW])
        if is_finished(record, done, renewed):
            key = key * 1_000_003 - 1
            continue
        earliest, due, latest = window(line, task, done, renewed)
        if latest < max(earliest, child[NOW]):
            return -1.0
        if 0 <= due < child[NOW] and latest + record.length < stranded_until:
            stranded_until, stranded = latest + record.length, task
        if earliest < first_opens:
            first_opens, first, second_opens = earliest, task, first_opens
        else:
            second_opens = min(second_opens, earliest)
        left = float(record.count - done)
        if record.count < 0:
            cycles = (record.done_from - latest - record.length) / (record.latest + record.length)
            left = 1 + max(0.0, 0.5 * (np.ceil(cycles) + cycles + 0.5))
        shared += max(0.0, left - most_left) * record.length
        apart += left * record.length
        most_left = max(most_left, left)
        if weights.risk and len(line.costs) == 0:
            risk = member_risk(line, task, renewed, renewed + record.period, NO, 1.0)[0]
            risks += left * (weights.risk * risk + weights.preventive * record.preventive_cost)
        grain = 1 + (record.latest - record.earliest) // breadth.cells
        key = (key * 1_000_003 + done) * 8191 + renewed // grain
        unfinished += 1
    # Work that is past its due time needs company, since it may not move alone.
    if (second_opens if first == stranded else first_opens) > stranded_until:
        return -1.0
    child[KEY], child[UNFINISHED] = key if unfinished else child[NOW], unfinished
    return weights.downtime * (shared + breadth.caution * (apart - shared) / np.sqrt(tasks)) + risks


@inline
def _cost_to_the_end(line: LineArrays, task: int, done: int, renewed: int, now: int) -> float:
    """The expected cost of a task's jobs and failures from here on, if each is done when due."""
    record, end = line.tasks[task], max(line.horizon, now)
    if is_finished(record, done, renewed):
        return interval_cost(line, task, renewed, end)
    since = renewed if done else record.first_renewal
    due = since + record.period
    cycle = interval_cost(line, task, due, due + record.period) + record.preventive_cost
    cycles = max(0, end - due) / (record.period + record.length)
    return interval_cost(line, task, since, due) + record.preventive_cost + cycles * cycle
