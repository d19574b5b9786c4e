"""The order of the stages in continuous time."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from grouping.continuous.milp.documented import extension_of
from grouping.continuous.milp.model import whole_model
from grouping.continuous.milp.objective import Aim
from grouping.continuous.milp.variables import MOST_PAIRS
from grouping.continuous.stages.conflicts import LineDiagnosis, work_that_fits_nowhere
from grouping.continuous.stages.least_downtime import (
    find_any_plan,
    minimise_by_model,
    minimise_downtime,
)
from grouping.continuous.stages.least_risk import meet_risk_budget, minimise_cost, minimise_measure
from grouping.continuous.stages.modelling import retimed
from grouping.continuous.stages.repair import bring_home, repair
from grouping.continuous.stages.run import LineRun
from grouping.engine.conflicts import explain
from grouping.engine.family import Engines
from grouping.engine.goal import Goal, measure_of, minimises_measure
from grouping.engine.notes import own_tolerance_notes
from grouping.engine.steadiness import Steadiness
from grouping.instance import Instance
from grouping.model.names import name_some
from grouping.results.result import Conflict
from grouping.results.scoring import has_risk_data
from grouping.timing.continuous.windows import is_overdue, windows_of
from grouping.timing.time import never_due_notes

# Each share is of the time that is left when its stage begins.
_BEFORE_TRADING, _BEFORE_RISK_TIES, _BEFORE_EXPECTED_TIES = 0.45, 0.88, 0.7
"""For the least downtime, by what comes next."""
_TIES_BEFORE_TRADING, _TRADING_BEFORE_A_RISK_BUDGET = 0.2, 0.5
_REPAIRING, _BEFORE_BRINGING_HOME = 0.6, 0.7
_MOST_JOBS_TO_BRING_HOME = 150
"""A larger plan that was made freely is too far from the earlier one to compete with its repair."""
_MOST_STARTS = 8
_LEAST_OFFERS_FOR_TIES = 3
"""With less time than it takes to check so many plans, the search for ties would get nowhere."""


def _solve(run: LineRun, goal: Goal) -> Conflict | None:
    _find_plans(run, goal)
    if run.archive.entries:
        return None
    if too_long := work_that_fits_nowhere(run.instance):
        run.raise_bound(math.inf)
        return too_long
    return explain(run, LineDiagnosis(run))


def _solve_extended(run: LineRun, goal: Goal, solve_plain: Callable[[], LineRun]) -> None:
    assert run.extend is not None
    archive = run.archive
    archive.extension = extension_of(run.instance, run.extend)
    plain = solve_plain()
    run.learn_from(plain)
    for entry in plain.archive.within(plain.archive.least_downtime)[:_MOST_STARTS]:
        archive.offer(entry.plan)
    if run.is_settled:
        return
    if incumbent := archive.incumbent:
        retimed(run, incumbent[1], Aim(is_soft=True), run.clock)
    weighs_risk = (
        has_risk_data(run.instance) and goal.ties != "any" and not archive.has_own_objective
    )
    run.keep_back_closing()
    minimise_by_model(run, run.clock.share(_share_for_downtime(goal, weighs_risk)))
    if weighs_risk:
        minimise_measure(run, archive.least_downtime, run.clock, measure_of(goal))


def _find_plans(run: LineRun, goal: Goal) -> None:
    breaks_ties = goal.ties != "any" and not run.steadiness  # A tie is not worth any move.
    weighs_risk = has_risk_data(run.instance) and (breaks_ties or goal.trades_downtime)
    share = _share_for_downtime(goal, weighs_risk)
    if run.steadiness:
        run.keep_back_closing()
        _replan(run, run.steadiness, share)
    else:
        find_any_plan(run)
        is_brief = (1 - share) * run.clock.remaining < _LEAST_OFFERS_FOR_TIES * run.offer_seconds
        if is_brief and not goal.trades_downtime:
            share = 1.0
        minimise_downtime(run, run.clock.share(share))
    least = run.archive.least_downtime
    clock = run.clock
    measure = measure_of(goal)
    if least is None or (weighs_risk and clock.lacks(run.offer_seconds)):
        return
    if weighs_risk:
        for_ties = clock.share(_TIES_BEFORE_TRADING) if goal.trades_downtime else clock
        minimise_measure(run, least, for_ties, measure)
    rest = clock if goal.risk_budget is None else clock.share(_TRADING_BEFORE_A_RISK_BUDGET)
    if goal.objective == "cost":
        minimise_cost(run, goal, rest)
    elif minimises_measure(goal):
        minimise_measure(run, goal.downtime_budget_hours, rest, measure)
    if goal.risk_budget is not None:
        meet_risk_budget(run, goal, clock)


def _share_for_downtime(goal: Goal, weighs_risk: bool) -> float:
    if goal.trades_downtime:
        return _BEFORE_TRADING
    if not weighs_risk:
        return 1.0
    return _BEFORE_RISK_TIES if measure_of(goal) == "risk" else _BEFORE_EXPECTED_TIES


def _replan(run: LineRun, steadiness: Steadiness, share: float) -> None:
    """Planning freely gives the bound, what moving would save, and a plan if mending fails."""
    clock = run.clock.share(share)
    is_mended = repair(run, steadiness, clock.share(_REPAIRING))
    find_any_plan(run)
    clock = clock.within(run.clock.remaining)
    if is_mended and run.executions > _MOST_JOBS_TO_BRING_HOME:
        minimise_downtime(run, clock)
    else:
        minimise_downtime(run, clock.share(_BEFORE_BRINGING_HOME))
        bring_home(run, steadiness, clock)


def _notes(instance: Instance) -> Iterator[str]:
    yield from own_tolerance_notes(instance)
    unpinned = (a for a in instance.activities if (a.id, 1) not in windows_of(instance).pins)
    if overdue := [a.id for a in unpinned if is_overdue(instance, a)]:
        yield f"Overdue, and planned first: {name_some(overdue)}."
    yield from never_due_notes(instance)


ENGINES = Engines(
    run_type=LineRun,
    solve=_solve,
    extension=extension_of,
    solve_extended=_solve_extended,
    minimise_measure=minimise_measure,
    notes=_notes,
    whole_model=whole_model,
    model_limit=f"{MOST_PAIRS:,} pairs of jobs that may meet",
)
