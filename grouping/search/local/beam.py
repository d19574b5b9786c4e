"""Builds plans forward in time, keeping the most promising beginnings."""

from __future__ import annotations

import itertools
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from grouping.search.kernel import FAR, NO, NONE, Floats, Ints, inner, kernel
from grouping.search.line import STOP_GAP, Line
from grouping.search.local import next_stop
from grouping.search.local.risks import interval_cost, member_risk
from grouping.search.local.tools import Weights
from grouping.search.reference import by_reference
from grouping.search.rules import is_finished, window

# A state is these columns, then for each task: its last stop's end, its executions done and its
# last start. Its value so far and its estimate for the whole plan are kept beside it.
PARENT, NOW, DOWNTIME, EXECUTIONS, UNFINISHED, KEY, HEADER = range(7)
VALUE, ESTIMATE = range(2)
_MOST_PLANS = 8
_MOST_SETBACKS = 12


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


@dataclass(frozen=True)
class Built:
    drafts: list[Ints]
    """Whole plans, best first."""
    furthest: Ints
    """Where none is whole: each task's executions done and last stop end, at the furthest point."""


def build(line: Line, weights: Weights, breadth: Breadth, dice: Ints, halt: Ints) -> Built:
    """Run the beam, until it ends or `halt[0]` is set."""
    tasks = len(line.tasks)
    table = np.zeros((next_stop.ROWS, tasks), dtype=np.int64)
    root = np.zeros((1, HEADER + 3 * tasks), dtype=np.int64)
    pending: dict[int, list[tuple[Ints, Floats]]] = defaultdict(list)
    pending[0].append((root, np.zeros((1, 2))))
    history: list[Ints] = []
    trail: list[tuple[int, Ints, Floats]] = []
    whole: list[tuple[Ints, Floats]] = []
    expanded, work_per_layer, furthest_layer, setbacks = 0, max(1, tasks // 4), 0, 0
    while not halt[0]:
        if not pending:
            if whole or setbacks == _MOST_SETBACKS:
                break
            # A dead end: go back and draw again, the further the more often it has happened.
            setbacks += 1
            del trail[max(1, len(trail) - setbacks // 2) :]
            layer, states, values = trail.pop()
            pending[layer].append((states, values))
        layer = min(pending)
        if layer > furthest_layer:
            furthest_layer, setbacks = layer, 0
        states, values = _best_distinct(pending.pop(layer), breadth.width)
        history.append(states)
        trail.append((layer, states, values))
        draws = breadth.tries * min(8, breadth.width // len(states))
        children = np.empty((len(states) * draws, root.shape[1]), dtype=np.int64)
        scores = np.empty((len(children), 2))
        count = branch(
            line, weights, breadth, states, values, expanded, table, dice, children, scores
        )
        expanded += len(states)
        layers = np.maximum(layer + 1, children[:count, EXECUTIONS] // work_per_layer)
        layers[children[:count, UNFINISHED] == 0] = -1
        order = layers.argsort(kind="stable")
        children, scores, layers = children.take(order, 0), scores.take(order, 0), layers[order]
        edges = [0, *(np.flatnonzero(layers[1:] != layers[:-1]) + 1).tolist(), count]
        for first, end in itertools.pairwise(edges if count else ()):
            part, target = (children[first:end], scores[first:end]), int(layers[first])
            (whole if target < 0 else pending[target]).append(part)
    kept = np.concatenate(history or [root])
    finals = _best_finals(whole, weights) if whole else root[:0]
    furthest = kept[kept[:, NOW].argmax(), HEADER : HEADER + 2 * tasks].reshape(2, tasks)
    return Built([_draft(kept, final) for final in finals], furthest)


def _best_distinct(parts: list[tuple[Ints, Floats]], most: int) -> tuple[Ints, Floats]:
    states, values = (np.concatenate(column) for column in zip(*parts, strict=True))
    order, keys = values[:, ESTIMATE].argsort(kind="stable"), np.full(4 * most + 1, NONE)
    order = order[: keep_distinct(states, order, keys, most)]
    return states.take(order, 0), values.take(order, 0)


def _best_finals(whole: list[tuple[Ints, Floats]], weights: Weights) -> Ints:
    """The best plan within the cap, whose downtime then needs no price; or else the best few."""
    states, values = (np.concatenate(column) for column in zip(*whole, strict=True))
    within = np.flatnonzero(states[:, DOWNTIME] <= weights.cap)
    if len(within) and weights.cap < FAR:
        rest = values[within, VALUE] - weights.excess * states[within, DOWNTIME]
        return states[within[[rest.argmin()]]]
    return _best_distinct(whole, _MOST_PLANS)[0]


@kernel
def keep_distinct(states: Ints, order: Ints, seen: Ints, most: int) -> int:
    """Move the first state of each key to the front of `order`, and return how many that is."""
    kept = 0
    for index in order:
        slot = states[index, KEY] % len(seen)
        while seen[slot] != NONE and states[seen[slot], KEY] != states[index, KEY]:
            slot = (slot + 1) % len(seen)
        if seen[slot] == NONE:
            seen[slot] = order[kept] = index
            kept += 1
            if kept == most:
                break
    return kept


def _draft(history: Ints, state: Ints) -> Ints:
    path = [state]
    while path[-1][EXECUTIONS]:
        path.append(history[path[-1][PARENT]])
    _, done, starts = np.split(np.array(path[::-1])[:, HEADER:], 3, axis=1)
    stops, members = np.nonzero(np.diff(done, axis=0))
    return np.column_stack([members, stops, starts[stops + 1, members]])


@kernel
def branch(
    whole_line: Line,
    weights: Weights,
    breadth: Breadth,
    states: Ints,
    values: Floats,
    first_id: int,
    table: Ints,
    dice: Ints,
    children: Ints,
    scores: Floats,
) -> int:
    """Draw equally many stops from each state, and return how many children that gave."""
    line = by_reference(whole_line)
    tasks, count = len(line.tasks), 0
    for index in range(len(states)):
        state = states[index]
        renewed, done = state[HEADER : HEADER + tasks], state[HEADER + tasks : HEADER + 2 * tasks]
        near, deadline = next_stop.survey(line, renewed, done, state[NOW], table)
        for _ in range(len(children) // len(states) if near else 0):
            members, end = next_stop.draw_stop(line, table, near, deadline, dice)
            if members == 0:
                continue
            child = children[count]
            value = values[index, VALUE] + _add_stop(
                line, weights, state, table, members, end, child
            )
            child[PARENT] = first_id + index
            to_go = _look_ahead(line, weights, breadth, child)
            if to_go >= 0:
                scores[count, VALUE], scores[count, ESTIMATE] = value, value + to_go
                count += 1
    return count


@inner
def _add_stop(
    line: Line, weights: Weights, state: Ints, table: Ints, members: int, end: int, child: Ints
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


@inner
def _look_ahead(line: Line, weights: Weights, breadth: Breadth, child: Ints) -> float:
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


@inner
def _cost_to_the_end(line: Line, task: int, done: int, renewed: int, now: int) -> float:
    """The expected cost of a task's jobs and failures from here on, if each is done when due."""
    record, end = line.tasks[task], max(line.horizon, now)
    if is_finished(record, done, renewed):
        return interval_cost(line, task, renewed, end)
    since = renewed if done else record.first_renewal
    due = since + record.period
    cycle = interval_cost(line, task, due, due + record.period) + record.preventive_cost
    cycles = max(0, end - due) / (record.period + record.length)
    return interval_cost(line, task, since, due) + record.preventive_cost + cycles * cycle
