"""The order of the stages for a site."""

from __future__ import annotations

import math
from collections.abc import Callable

from grouping.calendar import stages
from grouping.calendar.graph.graph import Graph
from grouping.calendar.milp.documented import extension_on
from grouping.calendar.milp.model import MOST_VARIABLES, whole_model
from grouping.calendar.search.first_dates import choose_first_dates
from grouping.calendar.stages import modelling, preferences
from grouping.calendar.stages.conflicts import SiteDiagnosis
from grouping.calendar.stages.first_plan import find_first_plan, may_be_late_by, minimise_lateness
from grouping.calendar.stages.least_downtime import minimise_downtime
from grouping.calendar.stages.matheuristic import plan_by_spans
from grouping.calendar.stages.notes import site_notes
from grouping.calendar.stages.pace import paying_seconds
from grouping.calendar.stages.planner import Planner, SiteRun
from grouping.calendar.stages.replanning import Replanner, replan
from grouping.clock import Clock
from grouping.engine.conflicts import explain
from grouping.engine.family import Engines
from grouping.engine.goal import Goal, measure_of, minimises_measure
from grouping.engine.matheuristic import SPANS_BEFORE_A_PROOF, is_spent
from grouping.engine.milp.extension import Extend, Extension
from grouping.instance import Instance
from grouping.results.measures import Measure
from grouping.results.result import Conflict
from grouping.timing.calendar.site import site_of

# Shares of the effort, and of the time that is left when the stage begins.
_FOR_LATENESS = 0.6
_BEFORE_TRADING, _BEFORE_SETTLING, _BEFORE_STARTING_AFRESH = 0.45, 0.84, 0.25
"""For the least downtime, by what comes next."""
_FOR_TIES, _TIME_FOR_EARLY_TIES = 0.04, 0.1
_FOR_TRADING = _FOR_A_RISK_BUDGET = 0.5
_MODEL_BEFORE_THE_MEASURE = _MODEL_FOR_LATENESS = 0.5

_SLIGHT = 0.02
"""An overrun by this share of the limit."""
_FIRST_DAYS_LATE, _MOST_HORIZONS_LATE, _MOST_DAYS_MORE = 4, 4, 240
"""How late the model alone lets jobs be: at first, and at most."""


def _solve(run: SiteRun, goal: Goal) -> Conflict | None:
    with run.phase("search"):
        planner = Replanner(run) if run.steadiness else Planner(run)
        if run.settings.method == "auto":
            find_first_plan(planner, planner.budget(run.clock_for_a_first_plan()))
    run.keep_back_closing()
    if run.settings.method == "milp":
        _by_model_alone(planner, goal)
    elif planner.search.chain.is_valid:
        _improve(planner, goal)
    elif run.archive.entries:  # The search cannot hold the model's plan.
        modelling.prove_downtime(planner, run.clock)
    return None if run.archive.entries else explain(run, SiteDiagnosis(planner))


def _extension(instance: Instance, extend: Extend) -> Extension:
    site = site_of(instance)
    return extension_on(Graph(site, choose_first_dates(site)), extend)


def _solve_extended(run: SiteRun, goal: Goal, solve_plain: Callable[[], SiteRun]) -> None:
    planner = Planner(run)  # It calls the user's function, whose errors should not wait.
    plain, archive = solve_plain(), run.archive
    if start := plain.archive.best(Goal()):
        if plain.archive.days_late or start.plan.first_due:
            planner = Planner(run, plain.archive)
        archive.offer(start.plan)
    archive.least_late = plain.archive.least_late
    graph = planner.graph
    is_on_time = graph.has_every_plan and not (graph.most_late or graph.first_days)
    if archive.entries or is_on_time or plain.bound == math.inf:
        run.learn_from(plain)
    run.keep_back_closing()
    if not (run.is_settled and archive.is_conclusive):
        _least_downtime_by_model(planner, run.clock)
    # A later plan may have less downtime than the plain bound.
    if archive.entries and archive.days_late <= plain.archive.days_late:
        run.learn_from(plain)


def _minimise_measure(
    run: SiteRun, most_downtime: float | None, clock: Clock, measure: Measure
) -> None:
    if run.settings.method == "auto":
        planner = Planner(run)
        preferences.minimise_measure(planner, most_downtime, planner.budget(clock), measure)
    elif measure != "risk":
        stages.expected_cost.minimise_by_model(Planner(run), most_downtime, clock, measure)


def _improve(planner: Planner, goal: Goal) -> None:
    run = planner.run
    if not goal.trades_downtime:
        run.need_at_most(paying_seconds(planner))
    budget = planner.budget(run.clock)
    if run.offer_seconds > _SLIGHT * run.settings.seconds and budget.clock.expired:
        return  # Even tidying the plan would mean checking it again.
    if planner.graph.most_late and not run.steadiness:
        with run.phase("search"):
            minimise_lateness(planner, budget.share(_FOR_LATENESS))
    measure = measure_of(goal)
    weighs_ties = measure != "risk" and not (goal.trades_downtime or run.steadiness)
    is_free = goal == Goal(objective="expected-cost", ties=goal.ties)
    only_settles = weighs_ties or (is_free and stages.expected_cost.is_mostly_downtime(planner))
    effort = time = _BEFORE_TRADING if goal.trades_downtime and not is_free else 1 - _FOR_TIES
    if only_settles:
        time = _BEFORE_SETTLING
    elif is_free:
        time = _BEFORE_STARTING_AFRESH
    if run.steadiness:
        replan(planner, budget.share(effort, time=time))
    else:
        minimise_downtime(planner, budget.share(effort, time=time))

    time = _TIME_FOR_EARLY_TIES if goal.trades_downtime or weighs_ties else 1.0
    preferences.break_ties(planner, goal, budget.share(_FOR_TIES, time=time))
    if not run.steadiness:
        planner.search.chain.tidy()
    planner.offer()

    rest = budget.share(_FOR_TRADING, time=1.0 if goal.risk_budget is None else _FOR_TRADING)
    if weighs_ties or is_free:
        most = planner.archive.least_downtime if weighs_ties else None
        preferences.minimise_expected(planner, most, rest, measure, afresh=not only_settles)
    elif goal.objective == "cost":
        preferences.minimise_cost(planner, goal, rest)
    elif minimises_measure(goal):
        preferences.minimise_measure(planner, goal.downtime_budget_hours, rest, measure)
    if goal.risk_budget is not None:
        preferences.meet_risk_budget(planner, goal, budget.share(_FOR_A_RISK_BUDGET, time=1.0))
    if not planner.archive.is_conclusive:
        run.end_at_limit()
        run.note("The days late are the fewest found; they are not proved fewest.")


def _by_model_alone(planner: Planner, goal: Goal) -> None:
    run = planner.run
    measure = measure_of(goal)
    weighs_measure = measure != "risk" and goal.objective != "cost"
    if goal.trades_downtime and not (weighs_measure and minimises_measure(goal)):
        run.note("On a calendar the model alone minimises downtime; method auto weighs risk.")
    share = _MODEL_BEFORE_THE_MEASURE if weighs_measure else 1.0
    _least_downtime_by_model(planner, run.clock.share(share))
    if weighs_measure and planner.archive.entries:
        most = goal.downtime_budget_hours if minimises_measure(goal) else run.archive.least_downtime
        stages.expected_cost.minimise_by_model(planner, most, run.clock, measure)


def _least_downtime_by_model(planner: Planner, clock: Clock) -> None:
    """On time if it can be, and else on ever wider graphs until the days late are proved."""
    archive = planner.archive
    most_days = _MOST_HORIZONS_LATE * planner.site.horizon_days + _MOST_DAYS_MORE
    while True:
        days = planner.graph.most_late
        is_small = modelling.is_small(planner)
        if not modelling.is_tiny(planner):
            plan_by_spans(planner, clock.share(SPANS_BEFORE_A_PROOF if is_small else 1.0))
            if is_spent(planner.run):
                return
        if is_small or archive.entries or planner.graph.has_every_plan:
            _prove_by_model(planner, clock)
        if planner.graph.has_every_plan or (archive.entries and archive.is_conclusive):
            return
        planner.may_wait = True
        days = max(_FIRST_DAYS_LATE, days + 1 if archive.entries else 2 * days, archive.days_late)
        if clock.expired or days > most_days or not may_be_late_by(planner, days):
            return
        planner.use_graph(planner.graph.first_days, days)


def _prove_by_model(planner: Planner, clock: Clock) -> None:
    """The fewest days late on the present graph, and once that is proved the least downtime."""
    archive, days = planner.archive, planner.graph.most_late
    if days and not (archive.entries and archive.is_conclusive):
        modelling.prove_lateness(planner, clock.share(_MODEL_FOR_LATENESS))
    if not days or (archive.entries and archive.is_conclusive):
        if days != archive.days_late and not planner.graph.has_every_plan:
            planner.use_graph(planner.graph.first_days, archive.days_late)
        modelling.prove_downtime(planner, clock)


ENGINES = Engines(
    run_type=SiteRun,
    solve=_solve,
    extension=_extension,
    solve_extended=_solve_extended,
    minimise_measure=_minimise_measure,
    notes=site_notes,
    whole_model=whole_model,
    model_limit=f"{MOST_VARIABLES:,} variables",
)
