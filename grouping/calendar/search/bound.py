"""A lower bound on downtime, by Lagrangian decomposition.

Each need gets a price. Every task takes its cheapest route at those prices, and every span meets
the needs that pay it best. What the tasks pay less what the spans gain is a bound, whatever the
prices; the volume algorithm of Barahona and Anbil (2000) raises it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from grouping.calendar.graph.demands import Demands, demands_of
from grouping.calendar.graph.graph import Graph
from grouping.calendar.graph.seconds import HOUR
from grouping.calendar.search.best_stop import StopProblem, best_gain, new_stop_problem
from grouping.engine.arrays import record, table
from grouping.engine.kernel import NO, NONE, YES, Floats, Ints, Records, wide
from risk.kernels.decorators import by_reference, inner, kernel

_PACE = record(floats="best target stride", ints="failures rounds")
_ROUNDING = 1e-6
_FIRST_STRIDE, _LEAST_STRIDE, _GROWTH, _DECAY = 0.06, 0.003, 1.1, 0.66
_PATIENCE = 10
_FREQUENCY_POWER = 3
_BLEND = 0.02
"""The weight of the newest subgradient in the direction."""
_ROUGH_ROUNDS = 150
"""While the prices are still far off, jobs may be cut to fill a crew's time, which is quicker."""
_FIXED_OWN_PULL, _FLOATING_OWN_PULL = 0.08, 0.3
"""How far a price follows its own slope and not its group's, by the kind of its date."""
_PAUSING_SCALE, _OTHER_SCALE = 0.1, 3.0
"""A job that pauses makes many needs, whose steps add up. Those of covers and weeks start at 0."""


class _Dual(NamedTuple):
    nodes: Records
    sources: Ints
    demands: Demands
    problem: StopProblem
    made: Floats
    """For each need: how often the routes make it, less its allowance and what covers meet."""
    allowances: Floats
    centre: Floats
    direction: Floats
    scales: Floats
    groups: Ints
    own_pulls: Floats
    sizes: Floats
    sums: Floats
    pushes: Floats
    to_go: Floats
    successors: Ints
    pace: Records


class PartBound:
    """The bound for some tasks that share no line and no cover with the rest."""

    def __init__(self, graph: Graph, part: Sequence[int]) -> None:
        demands = demands_of(graph, part)
        needs = demands.needs
        lines = {line for task in part for line in graph.stopped_lines[task]}
        weights = {float(graph.weights[line]) for line in lines} - {0.0}
        self._quantum = weights.pop() * graph.quantum / HOUR if len(weights) == 1 else 0.0
        problem = new_stop_problem(demands, graph.crews.sizes)
        periods = graph.periods[needs["task"]]
        widest = int(np.max(np.diff(graph.sources)[demands.tasks], initial=0))
        pace = table(_PACE, 1, stride=_FIRST_STRIDE, best=-math.inf)
        self._dual = _Dual(
            graph.nodes,
            graph.sources,
            demands,
            problem,
            np.zeros(len(needs)),
            needs["allowance"].astype(float),
            _first_prices(demands, periods),
            np.zeros(len(needs)),
            _scales(graph, demands, periods),
            *_groups(graph, demands),
            np.zeros(len(needs)),
            np.zeros(widest),
            np.zeros(widest, dtype=np.int64),
            pace,
        )
        self.size = len(demands.first_claims) + len(needs)

    @property
    def hours(self) -> float:
        """Infinite if some task has no route at all."""
        best = max(0.0, float(self._dual.pace["best"][0]) - _ROUNDING)
        if self._quantum and best < math.inf:
            return math.ceil(best / self._quantum) * self._quantum
        return best

    @property
    def rounds(self) -> int:
        return int(self._dual.pace["rounds"][0])

    @property
    def has_stalled(self) -> bool:
        pace = self._dual.pace[0]
        has_slowed = pace["stride"] < _LEAST_STRIDE and pace["rounds"] > _ROUGH_ROUNDS
        return bool(has_slowed) or self.hours == math.inf

    def improve(self, target: float, rounds: int, halt: Ints) -> None:
        """`target` is the downtime of a plan, or a guess at it."""
        self._dual.pace["target"] = target
        _ascend(self._dual, rounds, halt)


def _groups(graph: Graph, demands: Demands) -> tuple[Ints, Floats, Floats, Floats]:
    """Prices that should end up alike move together: a fixed date's, or a floating task's on one
    weekday. Gives each need's group and own pull, and each group's size and room for its sum."""
    needs = demands.needs
    is_one_jobs = (needs["span"] >= 0) & (needs["allowance"] == 0)
    cells = np.append(demands.spans["cell"], 0)[needs["span"]]
    floats = graph.stages["by_last_day"][needs["stage"]]
    names = 7 * needs["stage"] + floats * (graph.days["date"][cells % len(graph.days)] % 7)
    names = np.where(is_one_jobs, names, -1 - np.arange(len(needs)))
    _, groups = np.unique(names, return_inverse=True)
    sizes = np.bincount(groups).astype(float)
    own_pulls = np.where(floats, _FLOATING_OWN_PULL, _FIXED_OWN_PULL)
    return groups, own_pulls, sizes, np.zeros(len(sizes))


def _first_prices(demands: Demands, periods: Floats) -> Floats:
    """Each further hour of a span is shared by the needs that reach it, and falls mostly on the
    most frequent. No span gains at such prices. From 0, those of rare jobs would never get there.
    """
    count = int(np.sum(demands.needs["span"] >= 0))
    needs, prices = demands.needs[:count], np.zeros(len(periods))
    spans = demands.spans[needs["span"]]
    seconds = np.minimum(spans["cap"], spans["fixed"] + needs["length"]) - spans["credit"]
    costs = spans["weight"] * np.maximum(0, seconds) / HOUR
    rises = costs - np.roll(costs, 1) * (np.arange(count) > spans["first_need"])
    shares = np.minimum(periods[:count], 366) ** -float(_FREQUENCY_POWER)
    from_here = np.append(np.cumsum(shares[::-1])[::-1], 0.0)
    rates = np.append(0.0, np.cumsum(rises / (from_here[:-1] - from_here[spans["end_need"]])))
    prices[:count] = shares * (rates[1:] - rates[spans["first_need"]]) * (needs["allowance"] == 0)
    return prices


def _scales(graph: Graph, demands: Demands, periods: Floats) -> Floats:
    """Long and rare jobs end up with the highest prices, so theirs move in larger steps."""
    needs = demands.needs
    scales = (1 + needs["length"] / HOUR) ** 0.5 * periods**0.4
    scales *= np.append(demands.spans["weight"], 0.0)[needs["span"]]
    pauses = graph.site.days.may_pause(graph.durations[needs["task"]] / HOUR)
    scales[pauses] *= _PAUSING_SCALE
    typical = np.median(scales[scales > 0]) if scales.any() else 1.0
    return np.where(scales > 0, scales, _OTHER_SCALE * typical)


@inner
def _claim(dual: _Dual, place: int, times: float) -> float:
    """What a node pays. Its needs are made so many `times`."""
    demands, prices, price = dual.demands, dual.problem.prices, 0.0
    at = demands.first_claims[place]
    while at < demands.first_claims[place + 1]:
        claim = demands.claims[at]
        at += 1 + claim.or_next
        if claim.or_next and prices[demands.claims[at - 1].need] < prices[claim.need]:
            claim = demands.claims[at - 1]
        price += claim.sign * prices[claim.need]
        if times:
            dual.made[claim.need] += claim.sign * times
    return price


@inner
def _cheapest_of(dual: _Dual, source: int, first: int, end: int, is_own: bool, best: int) -> int:
    for node in range(first, end):
        is_cheaper = best < 0 or dual.to_go[node - source] < dual.to_go[best - source]
        if is_cheaper and (dual.nodes[node].slot >= 0) == is_own:
            best = node
    return best


@inner
def _cheapest_route(dual: _Dual, index: int) -> float:
    """From the last node back. Neighbours' ranges overlap, so their cheapest is mostly reused."""
    task, offset = dual.demands.tasks[index], dual.demands.offsets[index]
    source, scanned_first, scanned_end, own = dual.sources[task], 0, 0, -1
    for node in range(dual.sources[task + 1] - 1, source - 1, -1):
        row = dual.nodes[node]
        first, end = wide(row.next_first), wide(row.next_end)
        if first <= scanned_first <= own < end <= scanned_end:
            own = _cheapest_of(dual, source, first, scanned_first, YES, own)
        else:
            own = _cheapest_of(dual, source, first, end, YES, NONE)
        scanned_first, scanned_end = first, end
        best = _cheapest_of(dual, source, wide(row.cover_first), wide(row.cover_end), NO, own)
        rest = dual.to_go[best - source] if best >= 0 else math.inf
        if row.may_end and rest >= 0:
            best, rest = -1, 0.0
        dual.to_go[node - source] = rest + _claim(dual, node + offset, 0.0)
        dual.successors[node - source] = best
    node = dual.successors[0]
    while node >= 0:
        _claim(dual, node + offset, 1.0)
        node = dual.successors[node - source]
    return dual.to_go[0]


@inner
def _evaluate(dual: _Dual) -> float:
    value = 0.0
    for need in range(len(dual.made)):
        dual.made[need] = -dual.allowances[need]
        value -= dual.allowances[need] * dual.problem.prices[need]
    for index in range(len(dual.demands.tasks)):
        value += _cheapest_route(dual, index)
    is_exact = dual.pace[0].rounds >= _ROUGH_ROUNDS
    for span in range(len(dual.problem.spans)):
        value -= best_gain(dual.problem, dual.problem.spans[span], is_exact)
    return value


@inner
def _learn(dual: _Dual, value: float) -> None:
    """Blend the new subgradient into the direction, and move the centre if the bound rose."""
    pace, problem = dual.pace[0], dual.problem
    blend, agreement = max(_BLEND, 1.0 / (1 + pace.rounds)), 0.0
    is_better = value > pace.best
    for need in range(len(dual.made)):
        slope = dual.made[need] - problem.met[need]
        agreement += slope * dual.pushes[need]
        dual.direction[need] += blend * (slope - dual.direction[need])
        if is_better:
            dual.centre[need] = problem.prices[need]
    pace.rounds += 1
    pace.failures = 0 if is_better else pace.failures + 1
    if is_better:
        pace.best = value
        pace.stride = min(2.0, pace.stride * (_GROWTH if agreement >= 0 else 1.0))
    elif pace.failures >= _PATIENCE:
        pace.stride, pace.failures = pace.stride * _DECAY, 0
    if pace.rounds == _ROUGH_ROUNDS:
        pace.stride = max(pace.stride, _FIRST_STRIDE)


@inner
def _set_prices(dual: _Dual) -> None:
    pace, norm, groups, sums = dual.pace[0], 1e-12, dual.groups, dual.sums
    for group in range(len(sums)):
        sums[group] = 0.0
    for need in range(len(dual.made)):
        is_free = dual.centre[need] > 0 or dual.direction[need] > 0
        dual.pushes[need] = dual.direction[need] if is_free else 0.0
        sums[groups[need]] += dual.pushes[need]
    for group in range(len(sums)):
        sums[group] /= dual.sizes[group]
    for need in range(len(dual.made)):
        own = dual.pushes[need]
        dual.pushes[need] = dual.scales[need] * (dual.own_pulls[need] * own + sums[groups[need]])
        norm += own * dual.pushes[need]
    gap = max(pace.target - pace.best, 0.02 * pace.target)
    step = pace.stride * gap / norm if pace.rounds else 0.0
    for need in range(len(dual.made)):
        price = dual.centre[need] + step * dual.pushes[need]
        dual.problem.prices[need] = price if price > 1e-9 else 0.0


@kernel
def _ascend(given: _Dual, rounds: int, halt: Ints) -> None:
    dual = by_reference(given)
    pace = dual.pace[0]
    for _ in range(rounds):
        if halt[0] or (pace.rounds and pace.best >= pace.target - _ROUNDING):
            return
        _set_prices(dual)
        _learn(dual, _evaluate(dual))
