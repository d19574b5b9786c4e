"""The estimate's charge for each crew's load: full days, weekly limits and uneven weeks."""

from __future__ import annotations

from typing import Any

from grouping.calendar.graph.seconds import HOUR
from grouping.calendar.search import breaches
from grouping.calendar.search.state import TIE_RATIO, State
from grouping.engine.kernel import ZERO, unsigned, wide
from risk.kernels.decorators import inline, inner

_EASY_LOAD = 0.8
"""Up to this share of a crew's day, the stops of several lines seldom get in each other's way."""


@inner
def _load_cost(state: State, day: int, crew: int, work: int, paired: int) -> float:
    hours, weights = state.site.days[day], state.weights[0]
    stretch = hours.closes - hours.opens
    needed = max(work / crew, paired / max(1, crew // 2))
    crowded = needed - _EASY_LOAD * stretch
    if crowded <= 0:
        return 0.0
    return (
        weights.crowding * crowded**2 / stretch + weights.overload * max(0.0, needed - stretch)
    ) / HOUR


@inline
def load_on(state: State, craft: int, day: int) -> Any:
    return state.work.loads[unsigned(day * len(state.site.is_limited) + craft)]


@inline
def _added_load(state: State, need: Any, day: int, seconds: int) -> float:
    load = load_on(state, need.craft, day)
    work, paired = seconds * need.people, seconds * (need.people // 2)
    hours, crew = state.site.days[unsigned(day)], wide(load.crew)
    easy = (_EASY_LOAD if state.weights[0].crowding else 1.0) * (hours.closes - hours.opens)
    fits = load.work + max(0, work) <= easy * crew
    if fits and load.paired + max(0, paired) <= easy * (crew // 2):
        return 0.0
    after = _load_cost(state, day, crew, load.work + work, load.paired + paired)
    return after - _load_cost(state, day, crew, load.work, load.paired)


@inline
def _added_breach(state: State, need: Any, day: int, seconds: int) -> float:
    week = breaches.week_of(state, need.craft, day)
    after = breaches.over_the_limit(state, week, seconds * need.people)
    return after - breaches.over_the_limit(state, week, ZERO)


@inner
def _added_unevenness(state: State, need: Any, day: int, seconds: int) -> float:
    week, hours = breaches.week_of(state, need.craft, day), seconds * need.people / HOUR
    growth = hours * (2 * state.work.weekly[week] + hours)
    return state.weights[0].level * state.prices.weeks[week] * growth


@inline
def add_breach(state: State, size: float) -> None:
    totals = state.work.totals[0]
    totals.value += state.weights[0].unplaced * size
    totals.unplaced += size


@inline
def book_crews(state: State, task: Any, day: int, seconds: int) -> None:
    """`seconds` are negative for a job that is removed."""
    site, work, totals = state.site, state.work, state.work.totals[0]
    for at in range(task.first_need, task.end_need):
        need = site.needs[unsigned(at)]
        if at < task.end_limited:
            totals.value += _added_load(state, need, day, seconds)
        load = load_on(state, need.craft, day)
        load.work += seconds * need.people
        load.paired += seconds * (need.people // 2)
        if len(site.weekly_limits):
            add_breach(state, _added_breach(state, need, day, seconds))
            work.weekly_work[breaches.week_of(state, need.craft, day)] += seconds * need.people
        if state.weights[0].level:
            totals.ties += _added_unevenness(state, need, day, seconds)
            work.weekly[breaches.week_of(state, need.craft, day)] += seconds * need.people / HOUR


@inline
def crews_price(state: State, task: Any, day: int, seconds: int) -> float:
    site, weights, price = state.site, state.weights[0], 0.0
    for need in range(task.first_need, task.end_limited):
        price += _added_load(state, site.needs[unsigned(need)], day, seconds)
        if len(site.weekly_limits):
            price += weights.unplaced * _added_breach(
                state, site.needs[unsigned(need)], day, seconds
            )
    for need in range(task.first_need, task.end_need if weights.level else ZERO):
        price += TIE_RATIO * _added_unevenness(state, site.needs[unsigned(need)], day, seconds)
    return price
