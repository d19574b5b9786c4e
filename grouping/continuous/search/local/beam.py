"""Builds plans forward in time, keeping the most promising beginnings."""

from __future__ import annotations

import itertools
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from grouping.continuous.search.line_arrays import LineArrays
from grouping.continuous.search.local import next_stop
from grouping.continuous.search.local.branching import (
    DOWNTIME,
    ESTIMATE,
    EXECUTIONS,
    HEADER,
    NOW,
    PARENT,
    UNFINISHED,
    VALUE,
    Breadth,
    branch,
    empty_children,
    slot_of,
)
from grouping.engine.kernel import FAR, NONE, Floats, Ints
from grouping.engine.kernel_tools import Weights
from risk.kernels.decorators import kernel

_MOST_SETBACKS = 12


@dataclass(frozen=True)
class Built:
    draft: Ints | None
    """The best whole plan. The others are much alike, so a new beam is a better second try."""
    furthest: Ints
    """Where none is whole: each task's executions done and last stop end, at the furthest point."""


def build(line: LineArrays, weights: Weights, breadth: Breadth, dice: Ints, halt: Ints) -> Built:
    """Run the beam, until it ends or `halt[0]` is set."""
    tasks = len(line.tasks)
    table = np.zeros((next_stop.ROWS, tasks), dtype=np.int64)
    root = np.zeros((1, HEADER + 3 * tasks), dtype=np.int64)
    pending: dict[int, list[tuple[Ints, Floats]]] = defaultdict(list)
    pending[0].append((root, np.zeros((1, 2))))
    history: list[Ints] = []
    trail: list[tuple[int, Ints, Floats]] = []
    whole: list[tuple[Ints, Floats]] = []
    expanded = 0
    work_per_layer = max(1, tasks // 4)
    furthest_layer = 0
    setbacks = 0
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
        children = empty_children(states, breadth.tries * min(8, breadth.width // len(states)))
        count = branch(line, weights, breadth, states, values, expanded, table, dice, children)
        drawn, scores = children.states, children.values
        expanded += len(states)
        layers = np.maximum(layer + 1, drawn[:count, EXECUTIONS] // work_per_layer)
        layers[drawn[:count, UNFINISHED] == 0] = -1
        order = layers.argsort(kind="stable")
        drawn = drawn.take(order, 0)
        scores = scores.take(order, 0)
        layers = layers[order]
        edges = [0, *(np.flatnonzero(layers[1:] != layers[:-1]) + 1).tolist(), count]
        for first, end in itertools.pairwise(edges if count else ()):
            part = (drawn[first:end], scores[first:end])
            target = int(layers[first])
            (whole if target < 0 else pending[target]).append(part)
    kept = np.concatenate(history or [root])
    furthest = kept[kept[:, NOW].argmax(), HEADER : HEADER + 2 * tasks].reshape(2, tasks)
    return Built(_draft(kept, _best_final(whole, weights)) if whole else None, furthest)


def _best_distinct(parts: list[tuple[Ints, Floats]], most: int) -> tuple[Ints, Floats]:
    states, values = (np.concatenate(column) for column in zip(*parts, strict=True))
    order = values[:, ESTIMATE].argsort(kind="stable")
    keys = np.full(4 * most + 1, NONE)
    order = order[: keep_distinct(states, order, keys, most)]
    return states.take(order, 0), values.take(order, 0)


def _best_final(whole: list[tuple[Ints, Floats]], weights: Weights) -> Ints:
    """The best plan within the cap, whose downtime then needs no price; or else the best of all."""
    states, values = (np.concatenate(column) for column in zip(*whole, strict=True))
    within = np.flatnonzero(states[:, DOWNTIME] <= weights.cap)
    if len(within) and weights.cap < FAR:
        rest = values[within, VALUE] - weights.excess * states[within, DOWNTIME]
        return states[within[rest.argmin()]]
    return states[values[:, ESTIMATE].argmin()]


@kernel
def keep_distinct(states: Ints, order: Ints, seen: Ints, most: int) -> int:
    """Move the first state of each key to the front of `order`, and return how many that is."""
    kept = 0
    for index in order:
        slot = slot_of(states, seen, index)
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
