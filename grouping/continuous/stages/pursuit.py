"""The order of the stages in continuous time."""

from __future__ import annotations

from grouping.continuous.stages.least_downtime import find_any_plan, minimise_downtime
from grouping.continuous.stages.least_risk import meet_risk_budget, minimise_cost, minimise_measure
from grouping.continuous.stages.repair import bring_home, repair
from grouping.engine.goal import Goal, measure_of, minimises_measure
from grouping.engine.run import Run
from grouping.engine.steadiness import Steadiness
from grouping.results.scoring import has_risk_data

_MOST_JOBS_TO_BRING_HOME = 150
"""A larger plan that was made freely is too far from the earlier one to compete with its repair."""
_FOR_DOWNTIME = 0.88, 0.7
"""Its share of the time: by default, and where the user asks for ties to be broken otherwise."""
_LEAST_OFFERS_FOR_TIES = 3
"""With less time than it takes to check so many plans, the search for ties would get nowhere."""


def pursue(run: Run, goal: Goal) -> None:
    breaks_ties = goal.ties != "any" and not run.steadiness  # A tie is not worth any move.
    weighs_risk = has_risk_data(run.instance) and (breaks_ties or goal.trades_downtime)
    measure = measure_of(goal)
    share = (
        0.45 if goal.trades_downtime else _FOR_DOWNTIME[measure != "risk"] if weighs_risk else 1.0
    )
    if run.steadiness:
        run.keep_back_closing()
        _replan(run, run.steadiness, share)
    else:
        find_any_plan(run)
        is_brief = (1 - share) * run.clock.remaining < _LEAST_OFFERS_FOR_TIES * run.offer_seconds
        minimise_downtime(
            run, run.clock.share(1.0 if is_brief and not goal.trades_downtime else share)
        )
    least, clock = run.archive.least_downtime, run.clock
    if least is None or (weighs_risk and clock.lacks(run.offer_seconds)):
        return
    if weighs_risk:
        minimise_measure(run, least, clock.share(0.2 if goal.trades_downtime else 1.0), measure)
    rest = clock.share(1.0 if goal.risk_budget is None else 0.5)
    if goal.objective == "cost":
        minimise_cost(run, goal, rest)
    elif minimises_measure(goal):
        minimise_measure(run, goal.downtime_budget_hours, rest, measure)
    if goal.risk_budget is not None:
        meet_risk_budget(run, goal, clock)


def _replan(run: Run, steadiness: Steadiness, share: float) -> None:
    """Planning freely gives the bound, what moving would save, and a plan if mending fails."""
    clock = run.clock.share(share)
    is_mended = repair(run, steadiness, clock.share(0.6))
    find_any_plan(run)
    clock = clock.within(run.clock.remaining)
    may_pay = not is_mended or run.executions <= _MOST_JOBS_TO_BRING_HOME
    minimise_downtime(run, clock.share(0.7 if may_pay else 1.0))
    if may_pay:
        bring_home(run, steadiness, clock)
