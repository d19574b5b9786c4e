"""Finds some plan: on time if it can, and else, where that is allowed, as little late as it can."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from grouping.calendar.graph.shortages import shortages
from grouping.calendar.search.budget import Budget
from grouping.calendar.search.first_dates import choose_first_dates
from grouping.calendar.search.long_stops import fit_long_stops
from grouping.calendar.search.search import FOR_ROOM, Aim, Cooling, Search
from grouping.calendar.stages import modelling
from grouping.calendar.stages.planner import Planner
from grouping.engine.goal import Goal

_MENDING = Cooling(0.1, 0.1, FOR_ROOM)
_SPREADING = Cooling(0.3, 0.02, FOR_ROOM)
_CATCHING_UP = Cooling(1.0, 0.05, FOR_ROOM | {"move_job": 3.0})
_QUICK_EFFORT_PER_JOB, _EFFORT_PER_JOB = 40, 600
_LEAST_EFFORT = 20_000
_OTHER_FIRST_DATES = 5
_DAYS_LATE = (14, 60, 240, 1000)
_USABLE_SHARE = 0.8
_MOST_NODES = 8_000_000
_CATCHING_UP_EFFORT_PER_JOB = 6000
_WIDEST_HORIZONS, _WIDEST_DAYS_MORE, _SPARE_MEMORY = 2, 60, 20
"""The graph is widened to hold every plan as punctual as the best only within these limits."""

# Each share is of the budget that is left when its step begins.
_LIKELY_GRAPH_TIME, _UNLIKELY_GRAPH_TIME = 0.6, 0.3
_MAKING_ROOM_TIME, _MENDING_IN_PLACE_TIME, _SPREADING_SHARE = 0.8, 0.6, 0.3
_CATCHING_UP_SHARE, _FITTING_SHARE = 0.5, 0.4

# While room or punctuality is all that matters. The first three are in typical stops.
_OVERLOAD, _CROWDING, _LATE_FOR_ROOM = 100, 10, 0.1
_DOWNTIME_BESIDE_ROOM, _DOWNTIME_BESIDE_LATENESS = 0.05, 0.01


def find_first_plan(planner: Planner, budget: Budget) -> None:
    """Afterwards the search holds the archive's best plan, if there is one."""
    run = planner.run
    if given := planner.archive.best(Goal()):
        planner.follow(given.plan, planner.aim)
        if planner.search.chain.is_valid:
            return
    allow_late = run.instance.allow_late
    backlog = backlog_days(planner) if allow_late else 0
    if not backlog or modelling.is_small(planner):
        share = _LIKELY_GRAPH_TIME if planner.graph.has_every_plan else _UNLIKELY_GRAPH_TIME
        _try_graph(planner, budget.share(time=share))
    for days, may_wait in _ways_to_be_late(planner, backlog):
        if not (planner.archive.entries or budget.clock.expired) and may_be_late_by(planner, days):
            planner.may_wait = may_wait
            planner.use_graph(planner.graph.first_days, days)
            _try_graph(planner, budget.share(time=_LIKELY_GRAPH_TIME))
    if not planner.graph.first_days:
        return
    for attempt in range(1, _OTHER_FIRST_DATES + 1):
        if not planner.archive.entries and not budget.clock.expired and not allow_late:
            planner.use_graph(choose_first_dates(planner.site, attempt), planner.graph.most_late)
            _try_graph(planner, budget.share(time=_UNLIKELY_GRAPH_TIME))


def _ways_to_be_late(planner: Planner, backlog: int) -> list[tuple[int, bool]]:
    """The days by which jobs may be late, and whether statutory ones too, in the order to try."""
    site = planner.site
    steps = [backlog + more for more in _DAYS_LATE]
    if not site.instance.allow_late:
        applies = {False: site.slipped, True: site.has_overdue_statutory_work}
        return [(site.catch_up_window[1], may_wait) for may_wait in applies if applies[may_wait]]
    if not any(activity.statutory for activity in site.instance.activities):
        return [(days, False) for days in steps]
    return [(days, False) for days in steps[:2]] + [(days, True) for days in steps[1:]]


def backlog_days(planner: Planner) -> int:
    """About how far past the horizon the busiest crew needs for its fixed dates."""
    graph, horizon = planner.graph, planner.site.horizon_days
    crews, days = graph.crews, graph.days
    jobs = np.array([len(rule.fixed_dates) if rule.is_fixed else 0 for rule in graph.rules])
    task, craft, people = (crews.needs[name] for name in ("task", "craft", "people"))
    work = np.bincount(craft, (jobs * graph.durations)[task] * people)
    seconds = (days["closes"] - days["opens"]) * (days["date"] < horizon)
    weekly = crews.weekly[: graph.site.days.week_of(horizon - 1) + 1].sum(axis=0, dtype=float)
    capacity = np.maximum(1, np.minimum(seconds @ crews.sizes, weekly))
    load = np.max((work / capacity)[crews.is_limited], initial=0.0)
    days_over = math.ceil(horizon * (load / _USABLE_SHARE - 1)) if load > 1 else 0
    return min(days_over, _MOST_NODES // (2 * max(1, planner.jobs)))


def may_be_late_by(planner: Planner, days: int) -> bool:
    """Whether the graph for that many days fits in memory."""
    return planner.jobs * days < _MOST_NODES


def make_room(search: Search, aim: Aim, jobs: int, budget: Budget, threads: int) -> None:
    """Mend the days that do not pack: first in place, then by spreading the work at any cost."""
    if search.chain.is_valid:
        return
    quick = budget.at_most(_LEAST_EFFORT + _QUICK_EFFORT_PER_JOB * jobs)
    quick = quick.share(time=_MENDING_IN_PLACE_TIME)
    search.anneal(aim, _MENDING, quick, lambda: search.chain.is_valid)
    if not search.chain.is_valid:
        fit_long_stops(search, aim, budget.share(_FITTING_SHARE), threads)
    if search.chain.is_valid:
        return
    weights = {**aim.weights, "overload": _OVERLOAD * aim.scale, "crowding": _CROWDING * aim.scale}
    if "late" in weights:
        weights["late"] = _LATE_FOR_ROOM * aim.scale
    prices = aim.prices._replace(lines=_DOWNTIME_BESIDE_ROOM * aim.prices.lines)
    roomy = replace(aim, prices=prices, weights=weights)
    budget = budget.at_most(_LEAST_EFFORT + _EFFORT_PER_JOB * jobs)
    search.spread(roomy, _SPREADING, budget.share(_SPREADING_SHARE), lambda: threads)
    search.anneal(roomy, _MENDING, budget, lambda: search.chain.is_valid)
    search.aim_at(aim, search.chain.solution)


def _try_graph(planner: Planner, budget: Budget, afresh: bool = False) -> None:
    search, aim = planner.search, planner.aim
    if follows := planner.run.steadiness and not afresh:
        search.follow(aim, *planner.earlier_jobs)
        search.chain.pack(1)
    else:
        search.build(aim)
    if not search.chain.is_valid and shortages(planner.graph):
        return
    budget = replace(budget, effort=None)  # Any plan matters more than the limit on effort.
    make_room(search, aim, planner.jobs, budget.share(time=_MAKING_ROOM_TIME), planner.threads)
    if planner.offer():
        return
    # On the next graph statutory work may wait, which is worse than any number of moves.
    has_statutory_work = any(task.statutory for task in planner.graph.activities)
    if follows and has_statutory_work and planner.graph.most_late and not planner.may_wait:
        _try_graph(planner, budget, afresh=True)
    elif modelling.is_small(planner):
        modelling.find_any_plan(planner, budget.clock)


def minimise_lateness(planner: Planner, budget: Budget) -> None:
    """Afterwards the graph holds every plan that is no later than the best, if memory allows."""
    archive = planner.archive
    for _ in range(2):
        _catch_up(planner, budget)
        planner.offer()
        late = archive.days_late
        is_too_narrow = not planner.holds_all_as_punctual
        widest = _WIDEST_HORIZONS * planner.site.horizon_days + _WIDEST_DAYS_MORE
        can_widen = late <= widest and may_be_late_by(planner, _SPARE_MEMORY * late)
        if late == 0 or (is_too_narrow and can_widen):
            planner.use_graph(planner.graph.first_days, late)
        planner.follow_best()
        if late == 0 or not is_too_narrow:
            break
    if not archive.is_conclusive and modelling.is_small(planner):
        modelling.prove_lateness(planner, budget.clock)


def _catch_up(planner: Planner, budget: Budget) -> None:
    aim, slight = planner.aim, _DOWNTIME_BESIDE_LATENESS
    weights = {**aim.weights, "late": aim.scale, "overload": _OVERLOAD * aim.scale}
    prices = aim.prices._replace(lines=slight * aim.prices.lines, moving=slight * aim.prices.moving)
    effort = _LEAST_EFFORT + _CATCHING_UP_EFFORT_PER_JOB * planner.jobs
    budget = budget.at_most(effort).share(_CATCHING_UP_SHARE)
    planner.search.anneal(replace(aim, prices=prices, weights=weights), _CATCHING_UP, budget)
