"""Simulated annealing over valid plans."""

from __future__ import annotations

import math

import numpy as np

from grouping.clock import new_halt
from grouping.continuous.search.line_arrays import LineArrays
from grouping.continuous.search.local.moves import FOR_DOWNTIME, FOR_RISK, MOVES, disturb
from grouping.continuous.search.local.packing import pack
from grouping.continuous.search.local.risks import interval_cost, member_risk
from grouping.continuous.search.local.routing import fill_hole
from grouping.continuous.search.local.schedule import (
    CHANGED,
    FIRST,
    FLOATING,
    LAST,
    SAVED_STOPS,
    Schedule,
    begin_move,
    edit_stop,
    keep_move,
    link_stop,
    load,
    undo_move,
    unlink_stop,
)
from grouping.continuous.search.local.timing import settle, start_window
from grouping.engine.kernel import FAR, NONE, Floats, Ints
from grouping.engine.kernel_tools import Weights, cumulative_odds, uniform
from risk.kernels.decorators import by_reference, inline, inner, kernel

_VALUE, _ROWS = range(2)
_MOST_MEMBERS_TO_STRETCH = 5
_PACKS_TIGHTLY = 0.6875
_MOST_STRAIN = 0.1
"""Half of all moves may miss a window by up to this share of a period, and push stops to suit."""


class Chain:
    """One run of annealing, which can be continued at any temperature."""

    def __init__(self, line: LineArrays, weights: Weights, draft: Ints, dice: Ints) -> None:
        self.line, self.weights = line, weights
        self.odds = cumulative_odds(MOVES, FOR_RISK if weights.risk else FOR_DOWNTIME)
        self.plan = load(line, draft, dice)
        self._best_draft = np.zeros((len(self.plan.nodes), 3), dtype=np.int64)
        self._shutdowns = line.tasks["length"] @ line.tasks["is_shutdown"]
        self._best = np.array([math.inf, 0.0])
        self.run(0, 0.0, new_halt())

    def run(self, moves: int, temperature: float, halt: Ints) -> None:
        best = self._best, self._best_draft
        anneal(self.line, self.plan, self.weights, self.odds, moves, temperature, *best, halt)

    @property
    def typical_cost(self) -> float:
        """What one stop's downtime and one execution's risk weigh now."""
        tally = self.plan.tally[0]
        stops = np.count_nonzero(self.plan.stops["size"])
        downtime = tally["downtime"] - self._shutdowns
        risk = tally["risk"] / self.plan.stops["size"].sum()
        return float(self.weights.downtime * downtime / stops + self.weights.risk * risk)

    @property
    def best_value(self) -> float:
        """Infinite while no plan has been within the cap."""
        return float(self._best[_VALUE])

    @property
    def best_draft(self) -> Ints:
        return self._best_draft[: int(self._best[_ROWS])].copy()


@kernel
def anneal(
    whole_line: LineArrays,
    whole_plan: Schedule,
    weights: Weights,
    odds: Floats,
    moves: int,
    temperature: float,
    best: Floats,
    best_draft: Ints,
    halt: Ints,
) -> None:
    line, plan = by_reference(whole_line), by_reference(whole_plan)
    if plan.tally[0].move == 0:
        begin_move(plan)
        _follow_end(line, plan)
        for index in range(len(plan.stops) if weights.risk else 0):
            _rescore(line, plan, index)
    value = _value(plan, weights)
    # Writing out a large plan costs many moves, so the best is looked for only now and then.
    stride = 1 + len(plan.nodes) // 400
    for move in range(moves + 1):
        is_last = move == moves or halt[0] != 0
        is_looked_at = is_last or move % stride == 0
        if is_looked_at and value < best[_VALUE] and plan.tally[0].downtime <= weights.cap:
            best[_VALUE], best[_ROWS] = value, _write_draft(line, plan, best_draft)
        if is_last:
            break
        begin_move(plan)
        threshold = value - temperature * math.log(1 - uniform(plan.dice))
        if _try_move(line, plan, weights, odds, threshold) and _value(plan, weights) <= threshold:
            keep_move(plan)
            value = _value(plan, weights)
        else:
            undo_move(plan)


@inline
def _value(plan: Schedule, weights: Weights) -> float:
    tally = plan.tally[0]
    return (
        weights.downtime * tally.downtime
        + weights.excess * max(0, tally.downtime - weights.cap)
        + weights.risk * tally.risk
        + weights.preventive * tally.preventive
    )


@inline
def _most_downtime(plan: Schedule, weights: Weights, threshold: float) -> int:
    """The downtime past which a move is all but sure to be refused."""
    tally = plan.tally[0]
    # A move is not expected to save more risk than a few executions carry.
    executions = len(plan.nodes) - tally.free_nodes - len(plan.holes)
    others = weights.risk * tally.risk + weights.preventive * tally.preventive
    budget = threshold - others * (1 - 2 / (executions + 2))
    if budget > weights.downtime * weights.cap:
        budget += weights.excess * weights.cap
        return int(min(budget / (weights.downtime + weights.excess + 1e-30), FAR // 2))
    return int(budget / (weights.downtime + 1e-30))


@inner
def _try_move(
    line: LineArrays, plan: Schedule, weights: Weights, odds: Floats, threshold: float
) -> bool:
    """Disturb the plan and make it valid again. False as soon as that fails or costs too much."""
    tally, changed, dice = plan.tally[0], plan.lists[CHANGED], plan.dice
    most = _most_downtime(plan, weights, threshold)
    direction = disturb(line, plan, odds, weights.risk > 0)
    patience = min(1.0, max(0.0, 8 * (uniform(dice) - _PACKS_TIGHTLY)))
    strain = _MOST_STRAIN * max(0.0, 2 * uniform(dice) - 1) ** 2
    for entry in range(tally.changed if tally.holes else 0):
        pack(line, plan, changed[entry], 0.0)
    for hole in range(tally.holes):
        if not fill_hole(line, plan, weights, plan.holes[hole], most - tally.downtime, strain):
            return False
    for entry in range(tally.changed):
        stop = plan.stops[changed[entry]]
        # Stretching a crowded stop seldom pays, and it fixes the offset of every member.
        may_stretch = stop.anchored or stop.size <= _MOST_MEMBERS_TO_STRETCH
        if not pack(line, plan, changed[entry], patience * may_stretch):
            return False
        unlink_stop(plan, changed[entry])
        if stop.size:
            link_stop(plan, changed[entry], stop.before)
    if tally.downtime > most or not settle(line, plan, direction):
        return False
    if _follow_end(line, plan):
        index = plan.stops[FIRST].after
        while index != LAST:
            _rescore(line, plan, index)
            index = plan.stops[index].after
    for entry in range(tally.saved_stops if weights.risk else 0):
        index = plan.lists[SAVED_STOPS, entry]
        stop = plan.stops[index]
        if stop.changed == tally.move or stop.pushes:
            _rescore(line, plan, index)
            member = stop.head
            while member != NONE:
                if plan.nodes[member].next != NONE:
                    _rescore(line, plan, plan.nodes[plan.nodes[member].next].stop)
                member = plan.nodes[member].sibling
    return True


@inner
def _follow_end(line: LineArrays, plan: Schedule) -> bool:
    """Failures count until the last stop is over. Says whether that time has changed."""
    if len(line.costs) == 0:
        return False
    tally, stop = plan.tally[0], plan.stops[plan.stops[LAST].before]
    while stop.size == 1 and line.tasks[plan.nodes[stop.head].task].is_shutdown:
        stop = plan.stops[stop.before]
    change = max(line.horizon, stop.start + stop.length) - tally.end
    tally.end += change
    tally.risk += line.overrun_cost * change
    return change != 0


@inner
def _rescore(line: LineArrays, plan: Schedule, index: int) -> None:
    nodes, stops, tally = plan.nodes, plan.stops, plan.tally[0]
    if stops[index].scored == tally.move:
        return
    stop = edit_stop(plan, index)
    total, survive, member = 0.0, 1.0, stop.head if stop.size else NONE
    while member != NONE:
        node = nodes[member]
        earlier, renewed = nodes[node.previous].stop, line.tasks[node.task].first_renewal
        if earlier != NONE:
            renewed = stops[earlier].start + stops[earlier].length
        risk, survive = member_risk(line, node.task, renewed, stop.start, stop.size == 1, survive)
        if len(line.costs) and node.next == NONE:
            risk += interval_cost(line, node.task, stop.start + stop.length, tally.end)
        total, member = total + risk, node.sibling
    tally.risk += total - stop.risk
    stop.risk, stop.scored = total, tally.move


@inner
def _write_draft(line: LineArrays, plan: Schedule, draft: Ints) -> int:
    rows, number, index = 0, 0, plan.stops[FIRST].after
    while index != LAST:
        stop = plan.stops[index]
        member = stop.head
        while member != NONE:
            node = plan.nodes[member]
            offset = node.offset
            if offset == FLOATING:
                earliest = start_window(line.tasks, plan.nodes, plan.stops, member)[0]
                offset = min(
                    max(0, earliest - stop.start), stop.length - line.tasks[node.task].length
                )
            draft[rows, 0], draft[rows, 1], draft[rows, 2] = node.task, number, stop.start + offset
            rows, member = rows + 1, node.sibling
        number, index = number + 1, stop.after
    return rows
