"""The least downtime of a site, and a bound on it."""

from __future__ import annotations

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from grouping.calendar.search.budget import Budget
from grouping.calendar.search.long_stops import shorten_long_stops, slack_hours
from grouping.calendar.search.search import FOR_PACKING, Aim, Cooling
from grouping.calendar.stages import modelling, pace
from grouping.calendar.stages.bounding import Bounding
from grouping.calendar.stages.first_plan import make_room
from grouping.calendar.stages.planner import Planner
from grouping.clock import Clock
from grouping.engine.archive import TIE_HOURS
from grouping.engine.goal import Goal

_POLISHING = Cooling(0.02, 0.005, FOR_PACKING)
_OPENING_EFFORT_PER_JOB = 500
_LEAST_OPENING_EFFORT = 20_000
_MOST_JOBS_FOR_AN_OPENING = 400
_OPENING_BOUND_EFFORT = 300_000
_GRACE_SHARE, _LEAST_GRACE_SECONDS, _MOST_GRACE_SECONDS = 0.2, 0.05, 1.5
"""How long a search that is interrupted may still cool."""
_GRACE_HEAT = 3
"""It starts at so many times the coldest temperature."""
_POLISHABLE = 1.01
"""Polishing may still win back a downtime of up to so many times the best."""
_OFFERS_TO_PACK = 0.3
"""Packing the result and mending its full days takes a share of the time to check a plan."""

_PACKING_PER_SLACK = 10

# Each share is of the budget that is left when its step begins.
_MOST_PACKING, _OPENING_PACKING = 0.9, 0.4
_OPENING_TIME, _PROVING_TIME = 0.25, 0.7
_OPENING_SPREADING, _OPENING_SPREADING_TIME, _OPENING_POLISHING = 0.6, 0.4, 0.4
_MAKING_ROOM_TIME, _GRACE_COOLING_TIME, _BESIDE_THE_MODEL_TIME = 0.7, 0.7, 0.85
_SPREADING, _SPREADING_BEFORE_THE_MODEL = 0.85, 0.7
"""The share of the search in which packing is only estimated."""


def minimise_downtime(planner: Planner, budget: Budget) -> None:
    """The search must hold a plan. Afterwards it holds the best."""
    run = planner.run
    bounding = Bounding(planner, budget, pace.share_for_the_bound(planner, budget))
    is_small = modelling.is_small(planner)
    if is_all_packing := pace.has_few_choices(planner):
        _shorten(planner, budget.share(_MOST_PACKING))
        _bound_briefly(planner, bounding, budget.share(time=_OPENING_TIME))
    if not run.is_settled and (is_small or planner.jobs <= _MOST_JOBS_FOR_AN_OPENING):
        effort = _LEAST_OPENING_EFFORT + _OPENING_EFFORT_PER_JOB * planner.jobs
        _open(planner, bounding, budget.at_most(effort).share(time=_OPENING_TIME))
        if not is_all_packing and (packing := _share_for_packing(planner)):
            _shorten(planner, budget.share(_OPENING_PACKING * packing))
    if is_small and not run.is_settled:
        modelling.prove_downtime(planner, budget.clock.share(_PROVING_TIME))
    if run.is_settled:
        return
    uses_model = not is_small and not budget.repeats and bool(bounding.parts_for_the_model())
    with run.phase("search"), bounding.meanwhile(budget):
        share = _SPREADING_BEFORE_THE_MODEL if uses_model else _SPREADING
        spreading = budget.share(share)
        clock = spreading.clock.leaving(_OFFERS_TO_PACK * run.offer_seconds)
        _spread(planner, replace(spreading, clock=clock), bounding)
        rest = budget.share(1 - share, time=1.0)
        packing = _share_for_packing(planner)
        polishing = rest.share(1 - packing)
        if uses_model:
            _polish_beside_the_model(planner, bounding, polishing)
        _polish(planner, polishing)
    _keep_the_best(planner)
    if packing:
        _shorten(planner, rest.share(packing, time=1.0), offers=False)
    run.end_at_limit()


def _share_for_packing(planner: Planner) -> float:
    """It grows with the share of the downtime that better packing might save."""
    slack = slack_hours(planner.search).sum() / max(planner.search.chain.totals["downtime"], 1e-9)
    return float(min(_MOST_PACKING, _PACKING_PER_SLACK * slack))


def _shorten(planner: Planner, budget: Budget, offers: bool = True) -> None:
    search = planner.search
    if search.chain.is_valid and not planner.has_met_the_bound:
        before = search.chain.totals["downtime"]
        with planner.run.phase("search"):
            shorten_long_stops(search, planner.aim, budget, planner.threads)
        if offers and search.chain.totals["downtime"] < before:
            planner.offer()


def _open(planner: Planner, bounding: Bounding, budget: Budget) -> None:
    """A short search and a short bound, which is all that most small sites need."""
    with planner.run.phase("search"):
        _spread(planner, budget.share(_OPENING_SPREADING, time=_OPENING_SPREADING_TIME), bounding)
        _polish(planner, budget.share(_OPENING_POLISHING))
    _keep_the_best(planner)
    planner.offer()
    _bound_briefly(planner, bounding, budget)


def _bound_briefly(planner: Planner, bounding: Bounding, budget: Budget) -> None:
    bounding.lower_targets()
    with planner.run.phase("proof"):
        bounding.improve(replace(budget, effort=_OPENING_BOUND_EFFORT), planner.threads)


def _spread(planner: Planner, budget: Budget, bounding: Bounding) -> None:
    def has_met_the_bound() -> bool:
        if budget.repeats:
            return False
        bounding.lower_targets()
        return bool(planner.search.chain.totals["value"] <= planner.run.bound + TIE_HOURS)

    spread(planner, planner.aim, budget, has_met_the_bound)
    if not planner.archive.days_late:
        _keep_the_best(planner, may_be_polished=True)


def spread(
    planner: Planner, aim: Aim, budget: Budget, until: Callable[[], bool] = lambda: False
) -> None:
    """The main annealing, on every thread."""
    search = planner.search
    threads = planner.threads
    cooling = pace.cooling_for(planner, budget)
    if planner.archive.days_late:  # A crew that is short fills its days beyond any estimate.
        search.anneal(aim, replace(cooling, moves=FOR_PACKING), budget)
        return
    began = time.monotonic()
    search.spread(
        aim, cooling, budget, planner.free_threads, until, pace.attempts_for(planner, budget)
    )
    clock = planner.budget(planner.run.clock).clock.share(_MAKING_ROOM_TIME)
    grace = min(_MOST_GRACE_SECONDS, _GRACE_SHARE * (time.monotonic() - began))
    if clock.interrupted.is_set() and grace > _LEAST_GRACE_SECONDS:
        # A hot plan is a poor one, and a moment of cooling wins most of the search's worth.
        clock = Clock(time.monotonic() + grace, clock.workers)
        cold = replace(cooling, hottest=_GRACE_HEAT * cooling.coldest, strictness=(1.0,))
        search.spread(aim, cold, Budget(clock.share(_GRACE_COOLING_TIME)), lambda: threads)
    make_room(search, aim, planner.jobs, replace(budget, clock=clock), threads)


def _polish(planner: Planner, budget: Budget) -> None:
    def is_done() -> bool:
        return not budget.repeats and planner.has_met_the_bound

    planner.search.anneal(planner.aim, _POLISHING, budget, is_done)


def _polish_beside_the_model(planner: Planner, bounding: Bounding, budget: Budget) -> None:
    """The model takes the lines that are nearly proved, one by one, on this thread."""
    search = planner.search
    polishing = budget.share(time=_BESIDE_THE_MODEL_TIME)
    bounding.lower_targets()
    silent = replace(polishing.clock, on_tick=lambda: None)
    with ThreadPoolExecutor(1) as pool:
        background = pool.submit(_polish, planner, replace(polishing, clock=silent))
        found = modelling.solve_parts(planner, bounding, polishing.clock)
    background.result()
    hours = bounding.hours_by_part()
    for index, answer in found.items():
        if answer.routes and answer.value < hours[index] - TIE_HOURS and not budget.clock.expired:
            kept, before = search.chain.solution, search.chain.totals["value"]
            search.adopt(planner.aim, answer.routes, answer.starts)
            if search.chain.totals["value"] > before:
                search.aim_at(planner.aim, kept)


def _keep_the_best(planner: Planner, may_be_polished: bool = False) -> None:
    """Go back to the archive's plan if the search has fallen behind it."""
    chain = planner.search.chain
    best = planner.archive.best(Goal())
    if best is None or planner.is_ahead:
        return
    is_close = chain.is_valid and chain.totals["downtime"] < _POLISHABLE * best.downtime
    if not (may_be_polished and is_close):
        planner.follow(best.plan, planner.aim)
