"""The cheapest way for one task between two of its nodes, given all the other jobs."""

from __future__ import annotations

import math
from typing import Any

from grouping.calendar.graph.seconds import HOUR
from grouping.calendar.graph.stages import OPEN
from grouping.calendar.search.estimate import price_of
from grouping.calendar.search.state import NEW_NODES, OUT, TIE_RATIO, UNPLACED, State
from grouping.engine.kernel import NONE, ZERO, unsigned, wide
from grouping.engine.kernel_tools import uniform
from risk.kernels.decorators import inline, inner

END = NONE
_SPILLING = 1e6
"""Of equal plans, prefer one whose jobs end on the day that they start."""
_JITTER = 0.02
_KEEPS_ITS_START = 0.8


@inline
def set_start(state: State, node: int, luck: float) -> int:
    """The start that a pin sets, or one for a job that goes on the next day; else UNPLACED."""
    site = state.site
    row = site.nodes[unsigned(node)]
    slot = site.slots[unsigned(row.slot)]
    if site.pinned_starts[unsigned(row.stage)] != OPEN:
        return site.pinned_starts[row.stage]
    if slot.day == slot.last_day:
        return UNPLACED
    earlier = state.prices.earlier_starts[row.slot]
    if state.weights[0].keeps_starts and earlier != UNPLACED and luck < _KEEPS_ITS_START:
        return earlier
    # The ends of the range leave the most room on one of the days, so they are tried most.
    share = min(1.0, max(0.0, 3 * luck - 1))
    return slot.earliest + int(share * (slot.latest - slot.earliest)) // site.step * site.step


@inner
def arc_costs(state: State, task: int, origin: int, node: int) -> tuple[float, float, int]:
    """The value, the ties and the days late that depend on a job and the one before it."""
    site, prices, weights = state.site, state.prices, state.weights[0]
    before = site.nodes[origin]
    is_own = node != END and site.nodes[node].slot >= 0
    date = site.horizon if node == END else site.days[max(0, site.nodes[node].day)].date
    value = ties = worn = 0.0
    if prices.first_ages[task] < prices.first_ages[task + 1] and (is_own or weights.counts_covers):
        worn = _age_cost(state, task, before, weights.end_date if node == END else date)
    if is_own:
        worn += prices.per_job[task]
        if not site.tasks[task].is_running:
            worn += prices.overrun[site.nodes[node].last_day]
        best = 0 if site.tasks[task].is_once else before.due  # No repair gains by waiting.
        value += weights.early * max(0, best - date)
        ties += weights.nearness * abs(date - best) + weights.overdue * date * before.is_overdue
        ties += _SPILLING * (site.nodes[node].last_day - site.nodes[node].day)
    can_be_late = is_own or (node != END and site.tasks[task].floats and not before.may_end)
    late = site.tasks[task].late_weight * max(0, date - before.deadline) if can_be_late else 0
    value = value + weights.age_value * worn + weights.late * late
    return value, ties + weights.age_tie * worn, late


@inner
def _age_cost(state: State, task: int, before: Any, date: int) -> float:
    prices, is_first = state.prices, before.day < 0
    running = prices.running_days[prices.clocks[task] :]
    since = prices.renewed[task] if is_first else running[state.site.days[before.last_day].date]
    size = (prices.first_ages[task + 1] - prices.first_ages[task]) // 2
    age = max(0, running[date] - since)
    tabled = min(age, size - 2)
    below = prices.first_ages[task] + is_first * size + tabled
    return prices.by_age[below] + (age - tabled) * (prices.by_age[below + 1] - prices.by_age[below])


@inner
def _note_cover_days(state: State, task: Any) -> None:
    """Fill `next_cover`: for each day, the first from then on with a job that covers the task."""
    site, work, next_cover = state.site, state.work, state.scratch.next_cover
    days = len(site.days)
    for day in range(days + 2):
        next_cover[day] = days + 1
    for link in range(task.first_coverer, task.end_coverer):
        first = site.tasks[site.links[link]].first_job
        for position in range(first + 1, first + work.lengths[site.links[link]]):
            if site.nodes[work.routes[position]].slot >= 0:
                day = site.nodes[work.routes[position]].day
                next_cover[day] = day
    for day in range(days - 1, -1, -1):
        next_cover[day] = min(next_cover[day], next_cover[day + 1])


@inner
def _cover_after(state: State, task: Any, origin: Any) -> int:
    """The node at which another task's job stands in for the next one; END if there is none."""
    site, found = state.site, END
    for node in range(origin.cover_first, origin.cover_end):
        if task.floats and site.nodes[node].day > state.scratch.next_cover[origin.day + 1]:
            break
        for entry in range(site.first_covers[node], site.first_covers[node + 1]):
            if state.work.status[site.cover_slots[entry]] != OUT:
                found = node
    return found


@inner
def _price_of_cover(state: State, task: Any, node: int, luck: float) -> float:
    """A covered job may still be worth doing for what it covers in turn, so now and then it is."""
    if task.floats or task.first_covered == task.end_covered:
        return 0.0
    if state.weights[0].keeps_starts:
        return 0.5 * state.prices.moving[max(0, state.site.nodes[node].day)]
    return 1e3 * uniform(state.dice) - 500 if luck > 0.9 else 0.0


@inner
def _reach(state: State, task: int, origin: int, node: int, cost: float) -> None:
    scratch, source = state.scratch, state.site.tasks[task].source
    if state.weights[0].has_arcs:
        value, ties, _ = arc_costs(state, task, origin, node)
        cost += value + TIE_RATIO * ties
    if cost < scratch.reached[node - source]:
        scratch.reached[node - source], scratch.came_from[node - source] = cost, origin


@inline
def _seen_price(state: State, task: Any, node: int, luck: float) -> float:
    bias = state.scratch.bias[0]
    price = price_of(
        state, wide(state.site.nodes[unsigned(node)].slot), set_start(state, node, luck)
    )
    if state.work.totals[0].value + price > bias.budget:
        return math.inf
    scale = state.prices.lines[task.line]
    effort = bias.thrift * scale * task.duration / HOUR
    return price + effort + bias.noise * uniform(state.dice) * (abs(price) + _JITTER * scale + 1e-6)


@inline
def _close_dead_ends(state: State, source: int, first: int, target: int) -> None:
    """Most days lead past the target or fall short of it, and need no price."""
    nodes, reached, next_open = state.site.nodes, state.scratch.reached, state.scratch.came_from
    nearest = next_open[target - source] = target
    for node in range(target - 1, first - 1, -1):
        row = nodes[unsigned(node)]
        may_lead = node < row.next_first <= target
        if may_lead and next_open[unsigned(row.next_first - source)] < row.next_end:
            nearest = node
        else:
            reached[unsigned(node - source)] = -math.inf
        next_open[unsigned(node - source)] = nearest


@inner
def find_route(state: State, index: int, origin: int, target: int, luck: float) -> bool:
    """Append the nodes between the two to `new_nodes`. `target` may be END."""
    site, scratch = state.site, state.scratch
    task = site.tasks[index]
    reached, source = scratch.reached, task.source
    last = task.end_node - 1 if target == END else target
    is_covered = task.first_coverer < task.end_coverer
    is_plain = not (is_covered or state.weights[0].has_arcs)
    if is_covered:
        _note_cover_days(state, task)
    first = origin + 1 if is_covered else max(origin + 1, site.nodes[origin].next_first)
    for node in range(first, last + 1):
        reached[unsigned(node - source)] = math.inf
    reached[last - source], reached[origin - source] = math.inf, 0.0
    if target != END and not is_covered:
        _close_dead_ends(state, source, first, target)
    best, best_cost = END, math.inf
    # For a fixed date, an earlier day leads to all that a later one does, at the same prices.
    ages = state.prices.first_ages[index] < state.prices.first_ages[index + 1]
    is_ordered, stage, stage_cost = not (task.floats or is_covered or ages), NONE, math.inf
    held_cost, held_first, held_end = math.inf, ZERO, ZERO
    for at in range(first - 1, max(first, last + (target == END))):
        node = at if at >= first else origin
        cost, row = reached[unsigned(node - source)], site.nodes[unsigned(node)]
        if abs(cost) == math.inf:
            continue
        if node != origin and row.slot >= 0:
            cost += _seen_price(state, task, node, luck)
            if cost == math.inf:
                continue
        if is_ordered and row.stage == stage and cost >= stage_cost:
            continue
        stage, stage_cost = wide(row.stage), cost
        following = min(row.next_end, last + 1)
        if is_plain:
            begin = wide(row.next_first)
            if cost >= held_cost and held_first <= begin < held_end:
                begin = held_end  # A cheaper day leads to those already.
            else:
                held_cost, held_first, held_end = cost, begin, following
            for other in range(begin - source, following - source):
                if cost < reached[unsigned(other)]:
                    reached[unsigned(other)], scratch.came_from[unsigned(other)] = cost, node
        cover = _cover_after(state, task, row) if is_covered else END
        if cover != END and cover <= last:
            _reach(state, index, node, cover, cost + _price_of_cover(state, task, cover, luck))
        if not is_plain and (cover == END or task.floats or task.first_covered < task.end_covered):
            for other in range(row.next_first, following):
                day = site.nodes[other].day
                from_day = row.day + 1 if task.floats else day
                is_clear = not is_covered or (day >= 0 and scratch.next_cover[from_day] > day)
                if site.nodes[other].slot >= 0 and is_clear:
                    _reach(state, index, node, other, cost)
        if target == END and row.may_end and cover == END:
            if state.weights[0].has_arcs:
                value, ties, _ = arc_costs(state, index, node, END)
                cost += value + TIE_RATIO * ties
            if cost < best_cost:
                best, best_cost = node, cost
    if target != END and reached[target - source] < math.inf:
        best = scratch.came_from[target - source]
    if best != END:
        _trace_back(state, source, origin, best)
    return best != END


@inner
def _trace_back(state: State, source: int, origin: int, last: int) -> None:
    scratch, count, node = state.scratch, 0, last
    while node != origin:
        count, node = count + 1, scratch.came_from[node - source]
    scratch.counts[NEW_NODES] += count
    for back in range(1, count + 1):
        scratch.new_nodes[scratch.counts[NEW_NODES] - back] = last
        last = scratch.came_from[last - source]
