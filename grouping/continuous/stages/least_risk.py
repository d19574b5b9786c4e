"""The second half of a solve: lower risk or expected cost, at no more downtime or at a price."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from grouping.clock import Clock
from grouping.continuous import stages
from grouping.continuous.milp.objective import Aim
from grouping.continuous.search.line_arrays import TICKS_PER_HOUR
from grouping.continuous.search.local.improve import Recipe
from grouping.continuous.stages.modelling import before_retiming, retime, solve_whole
from grouping.continuous.stages.proof import can_prove
from grouping.continuous.stages.run import LineRun
from grouping.continuous.stages.searching import anneal
from grouping.engine.archive import TIE_HOURS, Entry
from grouping.engine.goal import Goal
from grouping.engine.kernel_tools import Weights
from grouping.results.measures import Measure
from grouping.results.scoring import prices_of

FOR_TIES = Recipe(
    moves_per_execution=150, hottest=0.06, coldest=0.002, beam_work=15_000, firmness=2.0
)
FOR_TRADES = replace(FOR_TIES, hottest=0.6, firmness=0.25)
_FIRST_LOOK = replace(FOR_TIES, moves_per_execution=35, beam_work=2500, chains=4)
_SECOND_LOOK = replace(FOR_TIES, moves_per_execution=80, chains=4)
_MOST_TASKS_FOR_A_FIRST_LOOK = 8
_AGREEING = 0.002
"""If all quick runs end this near to the best, longer ones are left out."""
_TIE_ROUNDS, _TRADE_ROUNDS = 3, 6
_STATES_PER_ROUND = 25_000
"""An instance that was hard to prove has many ties too, so it gets more rounds."""
_BUDGET_STEPS, _LAST_STEP_HOURS = 7, 0.1
_WITHIN_THE_BUDGET = 1 - 1e-5
_GETTING_WITHIN_THE_BUDGET, _WHOLE_MODEL, _MOST_KEPT_FOR_RETIMING = 0.3, 0.8, 0.4
"""Shares of the time that is left."""
_MOST_RETIMINGS = 3
_SAME, _SETTLED, _WITHIN_REACH = 3e-4, 2e-3, 0.01
"""Shares of a plan's value. Retiming seldom gains more than the last."""


def minimise_measure(
    run: LineRun, most_downtime: float | None, clock: Clock, measure: Measure = "risk"
) -> None:
    """Look for the lowest measure among the plans of at most this downtime."""
    starts = run.archive.within(most_downtime, measure)
    if not starts or not run.archive.can_lower(starts[0], measure):
        return
    if measure != "risk":
        _minimise_expected(run, most_downtime, clock, measure)
        return
    # Downtime counts a little, so that none is spent without a gain.
    price = starts[0].risk / max(starts[0].downtime, 1.0)
    aim = Aim(downtime_weight=1e-6 * price, risk_weight=1.0, most_downtime=most_downtime)
    _minimise(run, aim, starts[0], price, clock, lambda entry: entry.risk)


def _minimise_expected(
    run: LineRun, most_downtime: float | None, clock: Clock, measure: Measure
) -> None:
    """The engines' costs hold near one plan, so they are worked out again for the first's best."""
    value = partial(run.archive.value, measure=measure)
    for share in (0.5, 1.0):
        if clock.expired:
            return
        start = run.archive.within(most_downtime, measure)[0]
        aim = stages.expected_cost.aim_near(run.instance, start.plan, measure, most_downtime)
        price = value(start) / max(start.downtime, 1.0)
        _minimise(run, aim, start, price, clock.share(share), value)


def minimise_cost(run: LineRun, goal: Goal, clock: Clock) -> None:
    start = run.archive.best(goal) or run.archive.best(Goal(objective="cost"))
    if start is not None:
        rate = prices_of(run.instance).downtime
        aim = Aim(
            downtime_weight=rate,
            risk_weight=1.0,
            preventive_weight=1.0,
            most_downtime=goal.downtime_budget_hours,
        )
        price = rate + start.risk / max(start.downtime, 1.0)
        _minimise(run, aim, start, price, clock, lambda entry: entry.cost)


def meet_risk_budget(run: LineRun, goal: Goal, clock: Clock) -> None:
    """Find a plan within the risk budget, then halve the way back to the least downtime."""
    if run.archive.best(goal) is None:
        minimise_measure(run, goal.downtime_budget_hours, clock.share(_GETTING_WITHIN_THE_BUDGET))
    too_little = run.archive.least_downtime or 0.0
    for step in range(_BUDGET_STEPS):
        best = run.archive.best(Goal(risk_budget=goal.risk_budget))
        if best is None or best.downtime <= (run.archive.least_downtime or 0.0) + TIE_HOURS:
            return
        best = retime(
            run, best, Aim(most_risk=(goal.risk_budget or 0.0) * _WITHIN_THE_BUDGET), clock
        )
        is_last = step >= _BUDGET_STEPS - 2 or best.downtime <= too_little
        trial = best.downtime - _LAST_STEP_HOURS if is_last else (too_little + best.downtime) / 2
        minimise_measure(run, trial, clock.share(1 / (_BUDGET_STEPS - step)))
        if run.archive.best(goal) is best:
            too_little = max(too_little, trial)


def _minimise(
    run: LineRun,
    aim: Aim,
    start: Entry,
    price: float,
    clock: Clock,
    figure: Callable[[Entry], float],
) -> None:
    """`price` is what an hour above the cap weighs while the search passes through."""

    def value(entry: Entry) -> float:
        if aim.most_downtime is not None and entry.downtime > aim.most_downtime + TIE_HOURS:
            return math.inf
        return figure(entry)

    with run.phase("risk"):
        found = _candidates(run, aim, start, price, clock, value)
    best, *others = sorted([start, *found], key=value)
    close = (e for e in others if 1 + _SAME < value(e) / (value(best) or 1.0) < 1 + _WITHIN_REACH)
    for entry in (best, *itertools.islice(close, 1)):
        for _ in range(_MOST_RETIMINGS):
            before = value(entry)
            entry = retime(run, entry, aim, clock)
            if value(entry) > before * (1 - _SETTLED):
                break


def _candidates(
    run: LineRun,
    aim: Aim,
    start: Entry,
    price: float,
    clock: Clock,
    value: Callable[[Entry], float],
) -> list[Entry]:
    """Plans with other stops than `start`, which the model can then retime."""
    is_tie = aim.most_downtime == run.archive.least_downtime
    if run.settings.method == "milp":
        # Finding a tied plan would be as hard as the proof was.
        entry = None if is_tie else solve_whole(run, aim, clock.share(_WHOLE_MODEL))
        return [entry] if entry else []
    tasks = run.encoded.line.tasks
    if not any((tasks[f"{n}earliest"] < tasks[f"{n}latest"]).any() for n in ("first_", "")):
        return []  # No job can move.
    recipe = FOR_TIES if is_tie else FOR_TRADES
    weights = _weights(run, aim, price)
    inner = before_retiming(run, clock, _MOST_KEPT_FOR_RETIMING)

    def search(recipe: Recipe, starts: Sequence[Entry], rounds: int | None) -> list[Entry]:
        """With `rounds` the effort is fixed, so that a small solve ends when it is done."""
        moves = run.settings.iterations
        if rounds is not None:
            needed = rounds * recipe.moves_per_execution * run.executions
            moves = min(needed, moves or needed)
        return anneal(run, weights, recipe, starts, inner, moves, costs=aim.costs)

    if not can_prove(run):  # A new beam would not get down to the cap.
        return search(replace(recipe, beam_work=0), [start], None)
    extra = run.proof_states // _STATES_PER_ROUND
    if not is_tie or len(tasks) > _MOST_TASKS_FOR_A_FIRST_LOOK:
        return search(recipe, [start], (_TIE_ROUNDS if is_tie else _TRADE_ROUNDS) + extra)
    found = search(_FIRST_LOOK, [start], 1)
    start = min([start, *found], key=value)
    agreeing = sum(value(entry) <= value(start) * (1 + _AGREEING) for entry in found)
    if agreeing == _FIRST_LOOK.chains and not extra:
        return found
    return found + search(_SECOND_LOOK, [start], 1 + extra * FOR_TIES.chains // _SECOND_LOOK.chains)


def _weights(run: LineRun, aim: Aim, price: float) -> Weights:
    others = (1.0, 1.0) if aim.costs else (aim.risk_weight, aim.preventive_weight)
    weights = Weights(aim.downtime_weight / TICKS_PER_HOUR, *others)
    if aim.most_downtime is None:
        return weights
    cap = run.encoded.stopped_ticks(aim.most_downtime + TIE_HOURS / 2)
    return weights._replace(cap=cap, excess=price / TICKS_PER_HOUR)
