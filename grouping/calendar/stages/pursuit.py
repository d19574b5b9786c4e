"""The order of the stages for a site."""

from __future__ import annotations

from grouping.calendar.stages import mending, modelling, preferences
from grouping.calendar.stages.conflicts import explain
from grouping.calendar.stages.expected_cost import is_mostly_downtime, minimise_by_model
from grouping.calendar.stages.first_plan import find_first_plan, may_be_late_by, minimise_lateness
from grouping.calendar.stages.least_downtime import minimise_downtime
from grouping.calendar.stages.planner import Planner
from grouping.clock import Clock
from grouping.engine.goal import Goal, measure_of, minimises_measure
from grouping.engine.run import Run
from grouping.results.measures import Measure
from grouping.results.result import Conflict

_FOR_TIES = 0.04
_SLIGHT = 0.02
"""An overrun by this share of the limit."""
_BEFORE_SETTLING, _BEFORE_STARTING_AFRESH = 0.84, 0.25
"""The share of the time for downtime, where the expected cost comes next."""


class Pursuit:
    """One solve. It keeps what the search learnt, to explain why there is no plan."""

    planner: Planner

    def pursue(self, run: Run, goal: Goal) -> None:
        with run.phase("search"):
            planner = self.planner = (mending.Mender if run.steadiness else Planner)(run)
            if run.settings.method == "auto":
                find_first_plan(planner, planner.budget(run.clock))
        run.keep_back_closing()
        if run.settings.method == "milp":
            _by_model_alone(planner, goal)
        elif planner.search.chain.is_valid:
            _improve(planner, goal)
        elif run.archive.entries:  # The search cannot hold the model's plan.
            modelling.prove_downtime(planner, run.clock)

    def minimise_measure(
        self, run: Run, most_downtime: float | None, clock: Clock, measure: Measure
    ) -> None:
        if run.settings.method == "auto":
            planner = Planner(run)
            preferences.minimise_measure(planner, most_downtime, planner.budget(clock), measure)
        elif measure != "risk":
            minimise_by_model(Planner(run), most_downtime, clock, measure)

    def explain(self, run: Run) -> Conflict | None:
        if run.clock.expired or (run.settings.method == "milp" and not run.is_settled):
            return None
        with run.phase("conflict"):
            return explain(self.planner)


def _improve(planner: Planner, goal: Goal) -> None:
    run = planner.run
    budget = planner.budget(run.clock)
    if run.offer_seconds > _SLIGHT * run.settings.time_limit and budget.clock.expired:
        return  # Even tidying the plan would mean checking it again.
    if planner.graph.most_late and not run.steadiness:
        with run.phase("search"):
            minimise_lateness(planner, budget.share(0.6))
    measure = measure_of(goal)
    weighs_ties = measure != "risk" and not (goal.trades_downtime or run.steadiness)
    is_free = goal == Goal(objective="expected-cost", ties=goal.ties)
    only_settles = weighs_ties or (is_free and is_mostly_downtime(planner))
    effort = 0.45 if goal.trades_downtime and not is_free else 1 - _FOR_TIES
    time = _BEFORE_SETTLING if only_settles else _BEFORE_STARTING_AFRESH if is_free else effort
    if run.steadiness:
        mending.mend(planner, budget.share(effort, time))
    else:
        minimise_downtime(planner, budget.share(effort, time))
    is_last = not (goal.trades_downtime or weighs_ties)
    preferences.break_ties(planner, goal, budget.share(_FOR_TIES, 1.0 if is_last else 0.1))
    if not run.steadiness:
        planner.search.chain.tidy()
    planner.offer()
    rest = budget.share(0.5, 1.0 if goal.risk_budget is None else 0.5)
    if weighs_ties or is_free:
        most = planner.archive.least_downtime if weighs_ties else None
        preferences.minimise_expected(planner, most, rest, measure, afresh=not only_settles)
    elif goal.objective == "cost":
        preferences.minimise_cost(planner, goal, rest)
    elif minimises_measure(goal):
        preferences.minimise_measure(planner, goal.downtime_budget_hours, rest, measure)
    if goal.risk_budget is not None:
        preferences.meet_risk_budget(planner, goal, budget.share(0.5, 1.0))
    if not planner.archive.is_conclusive:
        run.end("iteration limit" if budget.repeats else "time limit")
        run.notes.append("The days late are the fewest found; they are not proved fewest.")


def _by_model_alone(planner: Planner, goal: Goal) -> None:
    run, measure = planner.run, measure_of(goal)
    weighs_measure = measure != "risk" and goal.objective != "cost"
    if goal.trades_downtime and not (weighs_measure and minimises_measure(goal)):
        run.notes.append(
            "On a calendar the model alone minimises downtime; method auto weighs risk."
        )
    _least_downtime_by_model(planner, run.clock.share(0.5 if weighs_measure else 1.0))
    if weighs_measure and planner.archive.entries:
        most = goal.downtime_budget_hours if minimises_measure(goal) else run.archive.least_downtime
        minimise_by_model(planner, most, run.clock, measure)


def _least_downtime_by_model(planner: Planner, clock: Clock) -> None:
    archive = planner.archive
    modelling.prove_downtime(planner, clock)
    days, planner.may_wait = 4, True
    may_be_late = not planner.graph.has_every_plan
    while may_be_late and not (archive.entries and archive.is_conclusive):
        if (
            clock.expired
            or days > 4 * planner.site.horizon_days + 240
            or not may_be_late_by(planner, days)
        ):
            return
        planner.use_graph(planner.graph.first_days, days)
        may_be_late = not planner.graph.has_every_plan
        modelling.prove_lateness(planner, clock.share(0.5))
        if archive.entries and archive.is_conclusive:
            planner.use_graph(planner.graph.first_days, archive.days_late)
            modelling.prove_downtime(planner, clock)
        days = (
            max(2 * days, archive.days_late)
            if not archive.entries
            else max(days + 1, archive.days_late)
        )
