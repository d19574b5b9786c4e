"""Solves one instance at many tolerances."""

from __future__ import annotations

import dataclasses
import itertools
import os
import time
from collections.abc import Iterable, Sequence
from typing import Any, Literal

from grouping import studies
from grouping.clock import Cancel
from grouping.engine.goal import Goal, measure_of, require_data_for
from grouping.engine.milp.extension import Extend
from grouping.engine.progress import Progress, ProgressListener
from grouping.instance import Instance
from grouping.model import limits
from grouping.model.errors import InputError
from grouping.model.plan import Plan
from grouping.results.front import days_late
from grouping.results.measures import MEASURES, Measure, require_choice
from grouping.results.result import PROOF_HOURS, Ending, Result
from grouping.rules.checker import check
from grouping.rules.registry import settings_for
from grouping.studies import decision
from grouping.studies.checkpoints import Checkpoint, as_checkpoint
from grouping.studies.executors import InProcess, LocalProcesses
from grouping.studies.simulation_results import Simulation
from grouping.studies.sweep_results import Sweep
from risk.simulation.threads import Executor

_LOOK_BACK = 4
"""How many of the points before it may give a point their plan."""
_OTHER_FIRST_DATES = (
    "This plan is from a smaller tolerance. No bound is known here for its first due dates."
)


def sweep(
    instance: Instance,
    tolerances: Iterable[float],
    goal: Goal | None = None,
    *,
    against: Measure | None = None,
    compare: bool = False,
    runs: int | None = None,
    method: Literal["auto", "milp"] = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    solver: str = "highs",
    workers: int | None = None,
    progress: ProgressListener | None = None,
    executor: Executor | None = None,
    checkpoint: Checkpoint | str | os.PathLike[str] | None = None,
    cancel: Cancel | None = None,
    extend: Extend | None = None,
) -> Sweep:
    """Solve at each of several tolerances. On Ctrl-C, return those that were reached.

    Args:
        instance: The tasks and rules. A task that gives its own tolerance keeps it.
        tolerances: Fractions of the period; at most 1,000.
        goal: Its budgets choose among the rows, in `Sweep.answers`; they do not bind the solves.
        against: The figure to set against downtime; by default the goal's. It replaces the default
            rule for ties.
        compare: Solve under common start too. Not with shifts.
        runs: Simulate each plan this many times.
        time_limit: Seconds for each tolerance; by default as for `solve`.
        method, iterations, seed, solver, progress: As for `solve`.
        workers: Threads for each solve; by default all cores here, and 1 in other processes.
        executor: Where the solves run; by default here, one after the other.
        checkpoint: A folder that keeps each finished solve, for a later call to take from there.
        cancel: As for `solve`. In other processes, the solves that are under way finish.
        extend: As for `solve`, at each tolerance. It is sent to other processes with its code.

    Raises:
        InputError: As for `solve`, or a tolerance is out of range.
        ModelError: `runs` is not from 2 to 100 million.
    """
    began, goal = time.monotonic(), goal or Goal()
    against = against or measure_of(goal)
    require_choice("against", against, MEASURES)
    require_data_for(Goal(ties=against), instance)
    goal = dataclasses.replace(goal, ties=against) if goal.ties == "risk" else goal
    variants = _at_tolerances(instance, tolerances)
    _refuse_early(instance, goal, compare, runs)
    # Common start comes first at each tolerance, since its plan is a start for the relaxed one.
    if compare:
        variants = [v.replace(common_start=common) for v in variants for common in (True, False)]
    unbounded = dataclasses.replace(goal, risk_budget=None, downtime_budget_hours=None)
    settings = (unbounded, method, time_limit, iterations, seed, solver, workers)
    points = [studies.points.Point(variant, *settings) for variant in variants]
    if extend is not None:
        is_sent = not (executor is None or isinstance(executor, InProcess))
        points = studies.extending.extended(points, extend, is_sent, checkpoint is not None)

    def start_for(index: int, done: dict[int, Result]) -> Plan | None:
        earlier = [done[i] for i in sorted(done) if i < index][-_LOOK_BACK:]
        best = _best_valid(variants[index], earlier, goal)
        return best.plan if best else None

    done, interrupted = studies.points.solve_points(
        points, executor, as_checkpoint(checkpoint), progress, start_for, cancel
    )
    # Only a solve can tell whether another point's plan keeps the user's constraints.
    carried = dict(sorted(done.items())) if extend else carry_forward(done, goal)
    rows = [index for index in carried if not compare or index % 2]
    results = tuple(carried[index] for index in rows)
    common = tuple(carried.get(i - 1) or _not_reached(variants[i - 1]) for i in rows if compare)
    simulations: tuple[Simulation | None, ...] = ()
    if runs is not None and not interrupted and any(result.plan for result in results):
        # On this machine the simulator's own threads beat any processes.
        elsewhere = None if isinstance(executor, InProcess | LocalProcesses) else executor
        where = {"runs": runs, "seed": seed, "workers": workers, "executor": elsewhere}
        simulations = _simulate(instance, results, progress, cancel, where)
        interrupted = not any(run and run.runs == runs for run in simulations)
    ending: Ending = "interrupt" if interrupted else "finished"
    seconds = time.monotonic() - began
    return Sweep(instance, results, goal, common, simulations, seconds, ending, against)


def _at_tolerances(instance: Instance, tolerances: Iterable[float]) -> list[Instance]:
    given = list(itertools.islice(tolerances, 100 * limits.SWEEP_POINTS))
    limits.enforce(len(given), limits.SWEEP_POINTS, "sweep points")
    if not given:
        raise InputError("a sweep needs at least one tolerance")
    variants = [instance.replace(tolerance=tolerance) for tolerance in dict.fromkeys(given)]
    return sorted(variants, key=lambda variant: variant.tolerance)


def _refuse_early(instance: Instance, goal: Goal, compare: bool, runs: int | None) -> None:
    """What would otherwise fail only after every point is solved."""
    decision.within([_not_reached(instance)], goal)
    if compare and "common_start" not in settings_for(instance._kind):
        raise InputError(
            "compare sets relaxed start beside common start, which cannot go with shifts: crews "
            "work through a stop's jobs in turn. Each row has its saving over the baseline anyway"
        )
    if compare and instance.common_start:
        raise InputError("compare sets relaxed start beside common start: turn common_start off")
    if runs is not None:
        studies.simulation.require_simulable(instance, runs)


def _best_valid(instance: Instance, results: Sequence[Result], goal: Goal) -> Result | None:
    """The best result whose plan keeps the instance's rules; of equals, the last."""
    first = {"downtime": decision.downtime, "cost": decision.cost}
    measures = [first.get(goal.objective, decision.by("expected-cost"))]
    if goal.ties != "any":
        measures.append(decision.by(goal.ties))
    left = [result for result in reversed(results) if result.plan]
    if instance.allow_late:  # How late a plan is depends on the tolerance.
        left = [dataclasses.replace(result, instance=instance) for result in left]
    while (best := decision.least(left, *measures)) and best.plan and check(instance, best.plan):
        left = [result for result in left if result is not best]
    return best


def carry_forward(done: dict[int, Result], goal: Goal) -> dict[int, Result]:
    """Give each point an earlier one's plan where that is valid and better.

    Points that ran at the same time could not start from each other.
    """
    carried: dict[int, Result] = {}
    for index, result in sorted(done.items()):
        earlier = list(carried.values())[-_LOOK_BACK:]
        best = _best_valid(result.instance, [*earlier, result], goal)
        carried[index] = _with_plan(result, best.plan) if best and best.plan else result
    return carried


def _with_plan(result: Result, plan: Plan) -> Result:
    """The result with a better plan, and as much of its proof as holds for that one."""
    if plan is result.plan:
        return result
    taken = dataclasses.replace(result, plan=plan, conflict=None)
    hours, late = decision.downtime(taken), days_late(taken)
    bound = min(result.bound_hours or 0.0, hours)
    is_as_late = result.plan is not None and late == days_late(result)
    notes = result.notes if is_as_late else ()
    if dict(plan.first_due) != dict(result.plan.first_due if result.plan else ()):
        bound, notes = 0.0, (*notes, _OTHER_FIRST_DATES)
    is_least_late = not late or (is_as_late and result.status == "optimal")
    is_proved = is_least_late and hours - bound <= PROOF_HOURS
    return dataclasses.replace(
        taken, status="optimal" if is_proved else "feasible", bound_hours=bound, notes=notes
    )


def _simulate(
    instance: Instance,
    results: Sequence[Result],
    progress: ProgressListener | None,
    cancel: Cancel | None,
    options: dict[str, Any],
) -> tuple[Simulation | None, ...]:
    """Every plan on common random numbers; none if Ctrl-C comes before the first runs."""
    began = time.monotonic()

    def report(done: int, runs: int) -> None:
        if cancel is not None and cancel.is_set():
            raise KeyboardInterrupt  # On which the simulator keeps the runs that it has.
        if progress:
            progress(Progress(f"simulated {done:,} of {runs:,} runs", time.monotonic() - began))

    plans = {str(index): result.plan for index, result in enumerate(results) if result.plan}
    try:
        found = studies.simulation.compare(
            instance, plans, crosscheck=False, progress=report, **options
        )
    except KeyboardInterrupt:
        return ()
    return tuple(found.simulations.get(str(index)) for index in range(len(results)))


def _not_reached(instance: Instance) -> Result:
    return Result(
        instance=instance,
        status="unknown",
        plan=None,
        bound_hours=None,
        seconds=0.0,
        ended_by="interrupt",
    )
